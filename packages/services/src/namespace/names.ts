import { createHash, randomInt } from 'node:crypto';
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { isAlive, tryOrUndefined } from '@datatest/system';
import { realNow } from '../real-clock.ts';

// A namespace is `datatest_<run>_<made>_<worker>_<count>`, and <run> is a machine, a process, a random part and
// a check. The name alone tells whether datatest made it and whether its run lives, on any kind of server.
const RUN = /^([0-9a-z]{6})([0-9a-z]{5})[0-9a-z]{3}([0-9a-z]{4})$/;
const NAMESPACE = /^datatest_([0-9a-z]{18})_([0-9a-z]{6})_\d+_\d+(?!\d)/;

export interface ParsedName {
  namespace: string;
  run: string;
  createdAt: Date;
}

export function newRunId(pid = process.pid, machine = thisMachine()): string {
  const id = digest(machine, 6) + digits(pid, 5) + digits(randomInt(36 ** 3), 3);
  return id + digest(id, 4);
}

export function namespaceName(run: string, workerIndex: number, count: number, now = realNow()): string {
  return `datatest_${run}_${digits(Math.floor(now / 1000), 6)}_${workerIndex}_${count}`;
}

/** The namespace that a database, topic or index belongs to, if datatest made it. */
export function parseName(name: string): ParsedName | undefined {
  const [namespace, run = '', made = ''] = NAMESPACE.exec(name) ?? [];
  if (!namespace || !stateOfRun(run)) return undefined;
  return { namespace, run, createdAt: new Date(Number.parseInt(made, 36) * 1000) };
}

/** `undefined` if this is not the id of a run. */
export function stateOfRun(run: string): 'live' | 'ended' | 'elsewhere' | undefined {
  const [, machine, pid = '', check] = RUN.exec(run) ?? [];
  if (check !== digest(run.slice(0, -4), 4)) return undefined;
  if (machine !== digest(thisMachine(), 6)) return 'elsewhere';
  return isAlive(Number.parseInt(pid, 36)) ? 'live' : 'ended';
}

let machine: string | undefined;

/** Identifies the scope of our process ids. The host name is not enough, as containers and cloned machines share it. */
function thisMachine(): string {
  machine ??= [hostname(), ...((process.platform === 'linux' && tryOrUndefined(linuxIdentity)) || [])].join(' ');
  return machine;
}

function linuxIdentity(): string[] {
  return [readFileSync('/proc/sys/kernel/random/boot_id', 'utf8'), readlinkSync('/proc/self/ns/pid')];
}

function digest(text: string, length: number): string {
  return digits(createHash('sha256').update(text).digest().readUIntBE(0, 6), length);
}

function digits(value: number, length: number): string {
  return value.toString(36).padStart(length, '0').slice(-length);
}
