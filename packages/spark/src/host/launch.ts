import { type SpawnOptions, spawn } from 'node:child_process';
import { closeSync, existsSync, mkdirSync, openSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { spawnTethered, UsageError } from '@datatest/system';
import { assetPath, shortHash } from '../assets.ts';
import type { SparkHostSpec } from '../engine.ts';
import { Connection, ConnectionClosed } from './connection.ts';
import { logTail, readLog } from './log.ts';
import type { Requests } from './protocol.ts';
import { isRunning, newHostFolder, type SparkHost, saveRecord } from './registry.ts';

const START_LIMIT_MS = 300_000;
/** Long enough for the run that started a host to claim it. */
const UNCLAIMED_SECONDS = 5;

/** Starts a host. Unless it is `warm`, it ends with this process: at once, or when it has cleaned up a cluster. */
export function launchHost(spec: SparkHostSpec, rootDir: string, warm: boolean): SparkHost {
  const folder = newHostFolder();
  mkdirSync(join(folder, 'tmp'));
  const engine = JSON.parse(JSON.stringify(spec.engine).replaceAll('{host}', JSON.stringify(folder).slice(1, -1)));
  const idleSeconds = idleSecondsOf(spec, warm);
  writeFileSync(join(folder, 'settings.json'), JSON.stringify({ engine, idleSeconds }));
  const log = openSync(join(folder, 'log'), 'a');
  const options: SpawnOptions = { cwd: folder, env: environment(spec, folder), stdio: ['ignore', log, log] };
  const args = ['-m', 'datatest_spark', folder];
  const child = idleSeconds
    ? spawn(spec.python, args, { ...options, detached: true })
    : spawnTethered(spec.python, args, options);
  closeSync(log);
  child.on('error', () => {}).unref();
  if (child.pid === undefined) throw new UsageError(`Could not start ${spec.python}.`);
  const { description } = spec;
  const record = { pid: child.pid, key: shortHash(spec), rootDir, warm, description, startedAt: Date.now() };
  return saveRecord(folder, { version: 1, ...record });
}

/** After how long without a run a host ends by itself. Null for a host that is killed with its run. */
function idleSecondsOf(spec: SparkHostSpec, warm: boolean): number | null {
  if (warm) return Number(process.env.DATATEST_SPARK_IDLE_SECONDS) || 3600;
  // Only the host that made a scratch schema knows that it is ours, and that its test is dead.
  return spec.engine.name === 'remote' ? UNCLAIMED_SECONDS : null;
}

function environment(spec: SparkHostSpec, folder: string): NodeJS.ProcessEnv {
  const own = { ...spec.env, DATATEST_SHARED: join(folder, 'test') };
  const all = {
    ...process.env,
    ...own,
    DATATEST_HOST_VARIABLES: JSON.stringify(Object.keys(own)),
    PYTHONPATH: [assetPath('python'), process.env.PYTHONPATH].filter(Boolean).join(delimiter),
  };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value !== null));
}

/** Waits until the host is ready, and claims it if no other run has. The claim lasts until the connection closes. */
export async function claimHost(
  host: SparkHost,
  keep: (connection: Connection) => void,
): Promise<Requests['claim'][1]> {
  const deadline = Date.now() + START_LIMIT_MS;
  while (!existsSync(join(host.folder, 'socket')) && isRunning(host) && Date.now() < deadline) await sleep(10);
  const connection = new Connection(host.folder);
  keep(connection);
  // A host that has long been up answers at once, or after it has cleaned up behind a killed run.
  const limit = Math.max(host.startedAt + START_LIMIT_MS - Date.now(), 30_000);
  try {
    return await connection.within(limit, connection.request('claim', {}));
  } catch (error) {
    if (!(error instanceof ConnectionClosed)) throw error;
    const problem = Date.now() < deadline ? 'Spark did not start' : `Spark did not start in ${START_LIMIT_MS / 1000} s`;
    throw new UsageError(`${problem}. The end of its log:\n${logTail(readLog(host.folder), 25)}`);
  }
}

export async function stateOf(host: SparkHost): Promise<Requests['status'][1] | 'not answering'> {
  const connection = new Connection(host.folder);
  try {
    return await connection.within(5000, connection.request('status', {}));
  } catch {
    return existsSync(join(host.folder, 'socket')) ? 'not answering' : 'starting';
  } finally {
    connection.close();
  }
}
