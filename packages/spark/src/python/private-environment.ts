// The environments of `datatest spark install`: <cache>/spark/python/<engine>-<version>/{env,finished}.
// The link <cache>/spark/python/<engine> leads to the one that was asked for last.
import { existsSync, mkdirSync, readlinkSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { UsageError } from '@datatest/core/errors/usage-error';
import { buildOnce } from '@datatest/core/processes/once';
import { userCachePath } from '@datatest/core/processes/user-cache';
import type { EngineName, Requirements } from '../engine.ts';
import { lastLines, runProgram } from '../programs.ts';
import { type PythonEnvironment, probePython } from './environment.ts';

export interface PrivateEnvironment {
  version: string;
  python: string;
  finished: boolean;
}

/** The lines of pip's output that come before a long wait. */
const PIP_STAGE = /^\s*(Downloading \S+ \([\d.]+ MB\)|Building wheel for \S+|Installing collected packages)/m;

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

/** Makes the environment unless it is there and works. It is made in place, as one cannot be moved. */
export async function installPrivateEnvironment(
  engine: EngineName,
  { version, packages, withoutDependencies }: Requirements,
  progress: (message: string) => void,
): Promise<PythonEnvironment> {
  const name = `${engine}-${version}`;
  const python = folderOf(name, 'env/bin/python');
  mkdirSync(folderOf(name), { recursive: true });
  if (!privateEnvironment(engine)?.finished) choose(engine, name);
  const before = await probePython(python);
  if ('failure' in before || !before.pysparkDir) rmSync(folderOf(name, 'finished'), { recursive: true, force: true });
  await buildOnce(folderOf(name, 'finished'), async () => {
    await run([await basePython(), '-m', 'venv', '--clear', folderOf(name, 'env')], 'make a Python environment');
    const pip = [python, '-m', 'pip', 'install', '--disable-pip-version-check'];
    const print = (text: string): void => {
      const stage = PIP_STAGE.exec(text)?.[1];
      if (stage) progress(`pip: ${stage}`);
    };
    await run([...pip, ...packages], `install ${packages.join(', ')}`, print);
    if (!withoutDependencies) return;
    await run([...pip, '--no-deps', ...withoutDependencies], `install ${withoutDependencies.join(', ')}`, print);
  });
  choose(engine, name);
  const after = await probePython(python);
  if ('failure' in after) throw new UsageError(`The new environment's Python does not run: ${after.failure}`);
  return after;
}

function folderOf(...parts: string[]): string {
  return userCachePath('spark', 'python', ...parts);
}

function choose(engine: EngineName, name: string): void {
  const draft = folderOf(`${engine}.${process.pid}`);
  rmSync(draft, { force: true });
  symlinkSync(name, draft);
  renameSync(draft, folderOf(engine));
}

async function basePython(): Promise<string> {
  for (const command of ['python3', 'python', 'python3.13', 'python3.12', 'python3.11', 'python3.10']) {
    const python = await probePython(command);
    if (!('failure' in python) && python.version[0] === 3 && python.version[1] >= 10) return python.executable;
  }
  throw new UsageError(
    'Spark needs Python 3.10 or later, and none is on PATH.\n' +
      'To mend it: sudo apt-get install python3 python3-venv (Debian, Ubuntu), or brew install python (macOS)',
  );
}

async function run(argv: string[], purpose: string, print?: (text: string) => void): Promise<void> {
  const { exitCode, output } = await runProgram(argv, print);
  if (exitCode !== 0) throw new UsageError(`Could not ${purpose}:\n${lastLines(output, 12)}`);
}
