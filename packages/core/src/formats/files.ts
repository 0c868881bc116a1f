import { closeSync, openSync, readdirSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode, messageOf, shown, UsageError } from '@datatest/system';
import { isIgnoredName } from './extensions.ts';

export interface Entry {
  name: string;
  path: string;
  isFolder: boolean;
}

export function refuseFile(path: string, message: string): never {
  throw new UsageError(`${shown(path)} ${message}`);
}

/** Runs `work`, and turns a file system's error into a plain one. */
export function withFile<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const code = errorCode(error) ?? '';
    if (code === 'ENOENT') refuseFile(path, 'does not exist.');
    if (/^E[A-Z]+$/.test(code)) refuseFile(path, `cannot be used: ${messageOf(error).replace(/, \w+ '.*/s, '')}.`);
    throw error;
  }
}

export function sizeOf(path: string): number {
  return withFile(path, () => statSync(path).size);
}

/** What a folder holds, in order of name, with links followed and ignored names left out. */
export function entriesOf(folder: string): Entry[] {
  return withFile(folder, () => readdirSync(folder, { withFileTypes: true }))
    .filter(({ name }) => !isIgnoredName(name))
    .map((entry) => {
      const path = join(folder, entry.name);
      const target = entry.isSymbolicLink() ? statSync(path, { throwIfNoEntry: false }) : entry;
      return { name: entry.name, path, isFolder: target?.isDirectory() ?? false };
    })
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** Up to `length` bytes from the start of a file, and as many from its end. */
export function endsOf(path: string, length: number): [head: Buffer, tail: Buffer] {
  return withFile(path, () => {
    const { size } = statSync(path);
    const [head, tail] = [Buffer.alloc(Math.min(length, size)), Buffer.alloc(Math.min(length, size))];
    const file = openSync(path, 'r');
    try {
      readSync(file, head, 0, head.length, 0);
      readSync(file, tail, 0, tail.length, size - tail.length);
    } finally {
      closeSync(file);
    }
    return [head, tail];
  });
}

export function refuseLfsPointer(path: string, head: Buffer): void {
  if (head.toString('latin1', 0, 40).startsWith('version https://git-lfs.github.com/spec')) {
    refuseFile(path, 'is a Git LFS pointer, not the data. Run "git lfs pull" to fetch it.');
  }
}
