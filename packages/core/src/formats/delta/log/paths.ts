import { existsSync, readFileSync, statSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { duckdbReason } from '@datatest/core/sql';
import { shortPath } from '@datatest/system';
import { unsupportedParquet } from '../../parquet/damage.ts';
import { DeltaError } from '../delta-error.ts';

const REMOTE = /^(?!file:)[a-z][a-z0-9+.-]+:\//i;

/** One spelling for each file, as the log may add a file by one URI and remove it by another. */
export function canonicalPath(folder: string, uri: string): string {
  if (REMOTE.test(uri)) return uri;
  try {
    return /^file:\//i.test(uri) ? fileURLToPath(uri) : resolve(folder, decodeURIComponent(uri));
  } catch {
    throw new DeltaError(`its log holds the path ${JSON.stringify(uri)}, which is not a valid URI of a file.`);
  }
}

/** Checks that a file which the log names is on this machine. */
export function requireFile(root: string, path: string, what: string): void {
  if (!isAbsolute(path)) throw new DeltaError(`the ${what} ${path} is not on this machine. Only local files are read.`);
  if (!existsSync(path)) throw new DeltaError(`the ${what} ${shortPath(root, path)} is in its log, but is missing.`);
}

/** The refusal for a Parquet file that DuckDB could not read. */
export function unreadableParquet(root: string, path: string, what: string, error: unknown): DeltaError {
  const stats = statSync(path);
  const isPointer =
    stats.isFile() && stats.size < 1024 && readFileSync(path, 'utf8').startsWith('version https://git-lfs');
  const reason = isPointer
    ? 'is a Git LFS pointer. Run git lfs pull.'
    : (unsupportedParquet(duckdbReason(error)) ?? `is damaged, cut off or not Parquet. ${duckdbReason(error)}`);
  return new DeltaError(`the ${what} ${shortPath(root, path)} ${reason}`);
}
