import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findUp } from './find-up.ts';

/** Where compiled code is kept for the files in `dir`. Outside an installed project there is no such place. */
export function cacheFileFor(dir: string, name: string): string | undefined {
  const modules = findUp(dir, ['node_modules']);
  return modules && join(modules, '.cache/datatest', name);
}

/** What {@link writeCached} stored with this very stamp. */
export function readCached(file: string | undefined, stamp: string): Buffer | undefined {
  if (!file || !existsSync(file)) return undefined;
  const [content, head] = [readFileSync(file), Buffer.from(`// ${stamp}\n`)];
  return content.subarray(0, head.length).equals(head) ? content.subarray(head.length) : undefined;
}

export function writeCached(file: string | undefined, stamp: string, content: string | Buffer): void {
  if (!file) return;
  try {
    mkdirSync(join(file, '..'), { recursive: true });
    writeFileSync(`${file}.${process.pid}`, Buffer.concat([Buffer.from(`// ${stamp}\n`), Buffer.from(content)]));
    renameSync(`${file}.${process.pid}`, file);
  } catch {
    // A read-only checkout only loses the cache.
  }
}
