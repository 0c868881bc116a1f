// Cache keys for files and folders, which change whenever the contents do.
import { createHash } from 'node:crypto';
import { type BigIntStats, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode } from '@datatest/system';
import { isIgnoredName } from './extensions.ts';

/** A larger file cannot be written, parsed and written again within one tick of the file system's clock. */
const MOST_HASHED_BYTES = 2 ** 20;
/** The coarsest tick of a common file system. */
const TICK_MS = 2000;

/** The digests of files that were older than a tick when they were read, so that any later write changes their times. */
const settled = new Map<string, { stamp: string; digest: string }>();

/** Differs after any write to the file, even one that keeps its size and modification time. */
export function fileFingerprint(path: string, stats: BigIntStats = statSync(path, { bigint: true })): string {
  const stamp = `${stats.ino} ${stats.size} ${stats.mtimeNs} ${stats.ctimeNs}`;
  if (!stats.isFile() || stats.size > MOST_HASHED_BYTES) return stamp;
  const known = settled.get(path);
  if (known?.stamp === stamp) return `${stamp} ${known.digest}`;
  // A test may have mocked `Date`.
  const isSettled = performance.timeOrigin + performance.now() - Number(stats.ctimeMs) > TICK_MS;
  const digest = createHash('sha256').update(readFileSync(path)).digest('base64');
  if (isSettled) settled.set(path, { stamp, digest });
  return `${stamp} ${digest}`;
}

/** Differs after any file in the folder, at any depth, is written, added, removed or renamed. Links are followed. */
export function folderFingerprint(folder: string): string {
  const lines: string[] = [];
  const visit = (path: string, ancestors: readonly string[]): void => {
    try {
      const stats = statSync(path, { bigint: true });
      lines.push(path, stats.isDirectory() ? '' : fileFingerprint(path, stats));
      const id = `${stats.dev} ${stats.ino}`;
      if (!stats.isDirectory() || ancestors.includes(id)) return;
      for (const name of readdirSync(path).sort())
        if (!isIgnoredName(name)) visit(join(path, name), [...ancestors, id]);
    } catch (error) {
      // The reader of the folder reports what cannot be read.
      lines.push(path, String(errorCode(error)));
    }
  };
  visit(folder, []);
  return createHash('sha256').update(lines.join('\0')).digest('base64');
}
