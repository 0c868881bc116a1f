// The environments of `datatest spark install`: <cache>/spark/python/<engine>-<version>/{env,finished}.
// The link <cache>/spark/python/<engine> points at the environment that was installed last.
import { existsSync, mkdirSync, readlinkSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { buildOnce, createVenv, type PythonEnvironment, UsageError, userCachePath } from '@datatest/system';
import type { EngineName, Requirements } from '../engine.ts';
import { probePySpark } from './environment.ts';

export interface PrivateEnvironment {
  version: string;
  python: string;
  finished: boolean;
}

export function installCommand(engine: EngineName, version?: string): string {
  const flags = [engine !== 'jvm' && `--engine ${engine}`, version && `--pyspark ${version}`];
  return ['npx datatest spark install', ...flags].filter(Boolean).join(' ');
}

export function privateEnvironment(engine: EngineName): PrivateEnvironment | undefined {
  if (!existsSync(folderOf(engine))) return undefined;
  const name = readlinkSync(folderOf(engine));
  const [python, finished] = [folderOf(name, 'env/bin/python'), existsSync(folderOf(name, 'finished'))];
  return { version: name.slice(engine.length + 1), python, finished };
}

/** Makes the environment unless it is there and works. */
export async function installPrivateEnvironment(
  engine: EngineName,
  requirements: Requirements,
  progress: (message: string) => void,
): Promise<PythonEnvironment> {
  const name = `${engine}-${requirements.version}`;
  const python = folderOf(name, 'env/bin/python');
  mkdirSync(folderOf(name), { recursive: true });
  if (!privateEnvironment(engine)?.finished) setDefault(engine, name);
  const before = await probePySpark(python);
  if ('failure' in before || !before.moduleDir) rmSync(folderOf(name, 'finished'), { recursive: true, force: true });
  await buildOnce(folderOf(name, 'finished'), () => createVenv(folderOf(name, 'env'), requirements, 'Spark', progress));
  setDefault(engine, name);
  const after = await probePySpark(python);
  if ('failure' in after) throw new UsageError(`The new environment's Python does not run: ${after.failure}`);
  return after;
}

function folderOf(...parts: string[]): string {
  return userCachePath('spark', 'python', ...parts);
}

function setDefault(engine: EngineName, name: string): void {
  const draft = folderOf(`${engine}.${process.pid}`);
  rmSync(draft, { force: true });
  symlinkSync(name, draft);
  renameSync(draft, folderOf(engine));
}
