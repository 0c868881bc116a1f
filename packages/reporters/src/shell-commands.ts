import { isAbsolute, relative, resolve } from 'node:path';
import type { Attempt } from './records.ts';

/** The folder that a run's paths are relative to, and the user's current folder. */
export interface Folders {
  rootDir: string;
  cwd: string;
}

/** A path of an event, as seen from the current folder. */
export function pathFromCwd(path: string, { rootDir, cwd }: Folders): string {
  if (rootDir === cwd && !isAbsolute(path)) return path;
  return relative(cwd, resolve(rootDir, path)).replaceAll(process.platform === 'win32' ? '\\' : '/', '/') || '.';
}

/** One argument, safe to paste into a shell. */
export function shellWord(word: string): string {
  if (/^[\w./:@+-][\w./:@+=,-]*$/.test(word)) return word;
  if (!/["$`\\!]/.test(word)) return `"${word}"`;
  // PowerShell doubles a quote, where POSIX shells step outside the quotes for it.
  return `'${word.replaceAll("'", process.platform === 'win32' ? "''" : "'\\''")}'`;
}

/** A path as an argument, which must not be taken for a flag. */
export function pathWord(path: string, folders: Folders): string {
  return shellWord(pathFromCwd(path, folders).replace(/^-/, './-'));
}

/** The command that opens the metastore that a failed attempt left. */
export function inspectCommand({ keptMetastore, suggestedQuery }: Attempt, folders: Folders): string | undefined {
  if (keptMetastore === undefined) return undefined;
  const query = suggestedQuery === undefined ? '' : ` ${shellWord(suggestedQuery)}`;
  return `npx datatest query ${pathWord(keptMetastore, folders)}${query}`;
}
