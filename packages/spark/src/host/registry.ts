// Each host has a folder that only its user can open: its socket, its log, its settings and its record.
import { execFileSync } from 'node:child_process';
import {
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { isAlive, tryOrUndefined, UsageError } from '@datatest/system';

/** `host.json`. */
export interface SparkHostRecord {
  version: 1;
  pid: number;
  /** The hash of the host's spec. */
  key: string;
  rootDir: string;
  /** A warm host outlives the run that started it. */
  warm: boolean;
  description: string;
  startedAt: number;
}

export interface SparkHost extends SparkHostRecord {
  folder: string;
}

/** A socket's whole path must fit in about 100 bytes. */
const LONGEST_TEMP_DIR = 56;
const ABANDONED_AFTER_MS = 60_000;

function hostsFolder(): string {
  const uid = process.getuid?.() ?? userInfo().uid;
  const folder = join(Buffer.byteLength(tmpdir()) > LONGEST_TEMP_DIR ? '/tmp' : tmpdir(), `datatest-spark-${uid}`);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const stats = lstatSync(folder);
  if (!stats.isDirectory() || stats.uid !== uid || (stats.mode & 0o077) !== 0) {
    throw new UsageError(
      `${folder} must be a folder that only you can open. Remove it, or set TMPDIR to another place.`,
    );
  }
  return folder;
}

export function newHostFolder(): string {
  return mkdtempSync(join(hostsFolder(), 'host-'));
}

export function saveRecord(folder: string, record: SparkHostRecord): SparkHost {
  writeFileSync(join(folder, 'host.draft'), JSON.stringify(record));
  renameSync(join(folder, 'host.draft'), join(folder, 'host.json'));
  return { ...record, folder };
}

/** Gives undefined if the record is missing, or was written by a later version of datatest. */
export function readRecord(file: string): SparkHostRecord | undefined {
  const record = tryOrUndefined(() => JSON.parse(readFileSync(file, 'utf8')));
  return record?.version === 1 && Number.isSafeInteger(record.pid) && record.pid > 1 ? record : undefined;
}

/** The living warm hosts of a project, or of all. It also clears away the folders of hosts that were killed. */
export function warmHosts(rootDir?: string): SparkHost[] {
  const hosts: SparkHost[] = [];
  for (const name of readdirSync(hostsFolder()).filter((entry) => entry.startsWith('host-'))) {
    const folder = join(hostsFolder(), name);
    const record = readRecord(join(folder, 'host.json'));
    if (record && isRunning({ ...record, folder })) hosts.push({ ...record, folder });
    else if (isAbandoned(folder, record)) removeFolder(folder);
  }
  return hosts.filter((host) => host.warm && (rootDir ?? host.rootDir) === host.rootDir);
}

/** A dead host's folder is kept for a minute, as its run may still read the log. */
function isAbandoned(folder: string, record: SparkHostRecord | undefined): boolean {
  if (!record && existsSync(join(folder, 'host.json'))) return false;
  const changed = [folder, join(folder, 'log')].map((path) => lstatSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0);
  return Date.now() - Math.max(...changed) > ABANDONED_AFTER_MS;
}

/** A process id can have been given to another program since. Only our host has this folder among its arguments. */
export function isRunning({ pid, folder }: SparkHost): boolean {
  const command = (): string =>
    process.platform === 'linux'
      ? readFileSync(`/proc/${pid}/cmdline`, 'utf8')
      : execFileSync('ps', ['-ww', '-o', 'command=', '-p', String(pid)], { encoding: 'utf8' });
  return isAlive(pid) && tryOrUndefined(command)?.includes(folder) === true;
}

/** Ends a host with its engine, which is in its process group. */
export function stopHost(host: SparkHost): void {
  // The host may have just ended by itself.
  if (isRunning(host)) tryOrUndefined(() => process.kill(-host.pid, 'SIGKILL'));
  removeFolder(host.folder);
}

function removeFolder(folder: string): void {
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}
