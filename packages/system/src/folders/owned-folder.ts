import {
  chmodSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  realpathSync,
  rmdirSync,
  statSync,
  unlinkSync,
} from 'node:fs';
import { isAbsolute, join, posix, relative, sep } from 'node:path';
import { errorCode, UsageError } from '../errors/usage-error.ts';
import { isAlive } from '../processes/tether.ts';
import {
  appendToRecord,
  entriesFor,
  RECORD_FILE,
  type RecordEntry,
  readRecord,
  stampOf,
  startRecord,
} from './folder-record.ts';
import { relativePath } from './paths.ts';

/** The folders that this process has claimed, each with the listener that releases it on exit. */
const claimed = new Map<string, () => void>();

const WRITE_FAULTS: Record<string, string> = {
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  ENOTDIR: 'a part of its path is a file',
};

/** Whether `path` is `folder` or lies in it. Both are absolute. */
export function isInside(path: string, folder: string): boolean {
  const route = relative(folder, path);
  return route !== '..' && !route.startsWith(`..${sep}`) && !isAbsolute(route);
}

export interface ClaimOptions {
  rootDir: string;
  /** Names the folder in errors. */
  what: string;
  /** Says what to do about a folder that cannot be written. */
  remedy?: string;
}

/**
 * Readies an output folder: removes what its record says that earlier runs wrote, and nothing else. It gives the names
 * that are left. A folder that holds the project, or that has files and was never ours, is refused.
 */
export function claimFolder(dir: string, options: ClaimOptions): string[] {
  try {
    return claim(dir, options);
  } catch (error) {
    const code = errorCode(error);
    if (code === undefined) throw error;
    const why = Object.hasOwn(WRITE_FAULTS, code) ? WRITE_FAULTS[code] : (error as Error).message;
    throw new UsageError(`${options.what} ${dir} cannot be written: ${why}. ${options.remedy ?? ''}`.trimEnd());
  }
}

/** Notes that a file or a folder is about to be written. On release, all that is there counts as ours. */
export function reservePath(dir: string, path: string): void {
  appendToRecord(dir, [{ reserved: relativePath(dir, path) }]);
}

/** Reserves a path if it lies in a folder that this process has claimed. */
export function reserveIfClaimed(path: string): void {
  for (const dir of claimed.keys()) if (isInside(path, dir)) reservePath(dir, path);
}

/** Notes that all that is now at `path` is ours. */
export function recordWritten(dir: string, path: string): void {
  appendToRecord(dir, entriesFor(dir, path));
}

/** Notes that we are done writing to a claimed folder. Exiting does this too. */
export function releaseFolder(dir: string): void {
  const listener = claimed.get(dir);
  if (!listener) return;
  claimed.delete(dir);
  process.off('exit', listener);
  const reserved = new Set((readRecord(dir) ?? []).flatMap((entry) => ('reserved' in entry ? entry.reserved : [])));
  const written = [...reserved].flatMap((name) => entriesFor(dir, join(dir, name)));
  if (existsSync(join(dir, RECORD_FILE))) appendToRecord(dir, [...written, { pid: process.pid, running: false }]);
}

function claim(dir: string, { rootDir, what }: ClaimOptions): string[] {
  const refuse = (why: string): never => {
    throw new UsageError(`${what} ${dir} ${why}. Choose a new or empty one.`);
  };
  if (existsSync(dir) && !statSync(dir).isDirectory()) refuse('is a file');
  if (existsSync(dir) && isInside(realpathSync(rootDir), realpathSync(dir))) refuse('holds the project');
  mkdirSync(dir, { recursive: true });
  releaseFolder(dir);
  const names = (): string[] => readdirSync(dir).filter((name) => name !== RECORD_FILE);
  const record = readRecord(dir);
  const first = names().find((name) => name !== '.DS_Store' && !name.startsWith('.git'));
  if (!record && first) refuse(`holds files that datatest did not make, such as ${first}`);

  const start = { pid: process.pid, running: true };
  if (record && isInUse(record)) appendToRecord(dir, [start]);
  else startRecord(dir, [...removeRecorded(dir, record ?? []), start]);
  const listener = (): void => releaseFolder(dir);
  claimed.set(dir, listener);
  process.once('exit', listener);
  return names();
}

/** Whether another run is still writing to the folder. */
function isInUse(record: readonly RecordEntry[]): boolean {
  const runs = new Map(record.flatMap((entry) => ('pid' in entry ? [[entry.pid, entry.running] as const] : [])));
  return [...runs].some(([pid, running]) => running && pid !== process.pid && isAlive(pid));
}

/**
 * Removes the recorded files that are unchanged, and the recorded folders that this leaves empty. It walks the disk and
 * not the record, so no entry or link can lead outside `dir`. It gives the entries of the folders that had to stay.
 */
function removeRecorded(dir: string, record: readonly RecordEntry[]): RecordEntry[] {
  /** A reserved path has no stamp, as its run was killed. */
  const files = new Map<string, string | undefined>();
  const folders = new Set<string>();
  for (const entry of record) {
    if ('pid' in entry) {
      // A run that ended has stamped all that it wrote, so its other reservations were never used.
      if (!entry.running) for (const [name, stamp] of files) if (stamp === undefined) files.delete(name);
      continue;
    }
    const name = String('file' in entry ? entry.file : 'folder' in entry ? entry.folder : entry.reserved);
    if (!('folder' in entry)) files.set(name, 'stamp' in entry ? entry.stamp : undefined);
    let folder = 'file' in entry ? posix.dirname(name) : name;
    for (; !folders.has(folder); folder = posix.dirname(folder)) folders.add(folder);
  }
  const kept: RecordEntry[] = [];
  const visit = (name: string): void => {
    const path = join(dir, name);
    const stats = lstatSync(path, { throwIfNoEntry: false });
    if (!stats) return;
    if (!stats.isDirectory()) {
      if (files.has(name) && [undefined, stampOf(stats)].includes(files.get(name))) unlinkSync(path);
    } else if (folders.has(name)) {
      // A test may have made its folder read-only.
      if ((stats.mode & 0o700) !== 0o700) chmodSync(path, stats.mode | 0o700);
      for (const entry of readdirSync(path)) visit(`${name}/${entry}`);
      if (readdirSync(path).length === 0) rmdirSync(path);
      else kept.push({ folder: name });
    }
  };
  for (const name of readdirSync(dir)) {
    try {
      visit(name);
    } catch (error) {
      // Another run that starts at this moment removes the same files.
      if (errorCode(error) !== 'ENOENT') throw error;
    }
  }
  return kept;
}
