import { statSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { tryOrUndefined } from '../errors/usage-error.ts';

/** A path from `dir`, with forward slashes, as events and records have it. */
export function relativePath(dir: string, path: string): string {
  return relative(dir, path).replaceAll(sep, '/');
}

/** False also for a path that cannot be looked at. */
export function isFile(path: string): boolean {
  return tryOrUndefined(() => statSync(path, { throwIfNoEntry: false }))?.isFile() ?? false;
}

/** False also for a path that cannot be looked at. */
export function isFolder(path: string): boolean {
  return tryOrUndefined(() => statSync(path, { throwIfNoEntry: false }))?.isDirectory() ?? false;
}
