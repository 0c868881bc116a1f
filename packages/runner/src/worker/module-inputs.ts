// Follows what the user's JavaScript reads, for `--watch` and `--only-changed`. A read counts for the module that made
// it and not just for the running test, as a module may keep what it has read for the tests that follow.
import { subscribe } from 'node:diagnostics_channel';
import { createRequire } from 'node:module';
import { resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isFolder, isInside } from '@datatest/system';
import { callingFiles } from '../api/call-site.ts';
import { importsOf } from '../loader/load.ts';
import { isOwnFile, isProjectFile } from '../loader/resolve.ts';
import { maybeRunningTest } from './context.ts';
import { beforeCalls, type Call, sharedBuiltin } from './intercept.ts';

const READERS = ['readFile', 'readdir', 'opendir', 'copyFile', 'cp', 'createReadStream', 'openAsBlob'];
const PROBES = ['exists', 'access', 'stat', 'lstat'];
const SYSTEM_FILE = /^\/(proc|sys|dev)\//;
/** The loader's compiler searches every folder up to the root for a tsconfig, and those folders are no test's inputs. */
const COMPILER = /[\\/]node_modules[\\/]esbuild-register[\\/]/;
/** Past this many files, a module's inputs count as unknown. */
const MAX_FILES = 1000;
/** Stands for every module, where the one that asked is not known. */
const EVERY_MODULE = '';

const loadedModules = createRequire(import.meta.url).cache;
const filesByModule = new Map<string, Set<string>>();
const modulesWithUnknownInputs = new Set<string>();

/** Starts to follow reads. Reads in `runDir` are ignored, as no later run has that folder. */
export function followModuleInputs(runDir: string): void {
  const onRead = ({ args, callers }: Call, isProbe = false): void => {
    // Most reads are Node's own, of installed modules.
    if (typeof args[0] === 'string' && args[0].includes(`${sep}node_modules${sep}`)) return;
    const path = pathOf(args[0]);
    if (!path || !isProjectFile(path) || SYSTEM_FILE.test(path) || isInside(path, runDir)) return;
    // A check that a folder exists does not make the folder's files inputs.
    if (!(isProbe && isFolder(path))) noteRead(path, callers());
  };
  const withSync = (names: string[]): string[] => names.flatMap((name) => [name, `${name}Sync`]);
  for (const fs of ['node:fs', 'node:fs/promises'].map(sharedBuiltin)) {
    beforeCalls(fs, withSync(READERS), onRead);
    beforeCalls(fs, withSync(PROBES), (call) => onRead(call, true));
    beforeCalls(fs, withSync(['open']), (call) => /^[wa]/.test(String(call.args[1])) || onRead(call));
    beforeCalls(fs, withSync(['glob']), noteUnseenReader);
  }
  beforeCalls(process, ['loadEnvFile'], ({ args: [path = '.env'], callers }) => onRead({ args: [path], callers }));
  beforeCalls(sharedBuiltin('node:child_process'), ['spawnSync', 'execSync', 'execFileSync'], noteUnseenReader);
  const onStart = (): void => noteUnseenReader({ callers: () => callingFiles(onStart) });
  for (const channel of ['child_process', 'worker_threads']) subscribe(channel, onStart);
  // An addon loads once, and any module may use it from then on. DuckDB's is followed through its SQL.
  beforeCalls(process, ['dlopen'], ({ args: [, file], callers }) => {
    if (!/duckdb/.test(String(file)) && callers().some(isProjectFile)) modulesWithUnknownInputs.add(EVERY_MODULE);
  });
}

/** Notes that the calling code starts something whose reads cannot be seen, such as another program. */
export function noteUnseenReader({ callers }: Pick<Call, 'callers'>): void {
  const caller = callers().find((file) => isOwnFile(file) || isProjectFile(file));
  if (caller !== undefined && isOwnFile(caller)) return;
  modulesWithUnknownInputs.add(moduleOf(caller));
}

/** What these loaded modules and their imports have read so far. It gives nothing if that is not known. */
export function filesReadBy(entries: readonly string[]): string[] | undefined {
  if (filesByModule.size + modulesWithUnknownInputs.size === 0) return [];
  const modules = [EVERY_MODULE, ...entries.flatMap(importsOf)];
  if (modules.some((module) => modulesWithUnknownInputs.has(module))) return undefined;
  return modules.flatMap((module) => [...(filesByModule.get(module) ?? [])]);
}

function noteRead(path: string, callers: readonly string[]): void {
  // The reader is Node itself, or datatest, which reports its own inputs.
  if (callers[0] === undefined || isOwnFile(callers[0]) || COMPILER.test(callers[0])) return;
  const module = moduleOf(callers.find(isProjectFile));
  const files = filesByModule.get(module) ?? new Set();
  if (files.size < MAX_FILES) filesByModule.set(module, files.add(path));
  else modulesWithUnknownInputs.add(module);
}

/** The module to charge with a read. A module with top-level await runs from another file, which no test imports. */
function moduleOf(caller: string | undefined): string {
  return caller !== undefined && caller in loadedModules ? caller : (maybeRunningTest()?.info.file ?? EVERY_MODULE);
}

/** Gives nothing for a file descriptor, whose path was seen when it was opened. */
function pathOf(given: unknown): string | undefined {
  if (given instanceof URL) return given.protocol === 'file:' ? fileURLToPath(given) : undefined;
  return typeof given === 'string' || Buffer.isBuffer(given) ? resolve(String(given)) : undefined;
}
