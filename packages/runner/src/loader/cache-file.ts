import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findUp } from './find-up.ts';

/** Where compiled code is kept for the files in `dir`. Outside an installed project there is no such place. */
export function cacheFileFor(dir: string, name: string): string | undefined {
  // Under Yarn's Plug'n'Play, the only node_modules on disk is the one that datatest is unpacked in.
  const modules = findUp(process.versions.pnp ? fileURLToPath(new URL('.', import.meta.url)) : dir, ['node_modules']);
  return modules && join(modules, '.cache/datatest', name);
}

/** Reads what {@link writeCached} stored. A file with another stamp, or a truncated one, gives `undefined`. */
export function readCached(file: string | undefined, stamp: string): Buffer | undefined {
  try {
    const stored = readFileSync(file ?? '');
    const content = stored.subarray(stored.indexOf('\n') + 1);
    return stored.toString('utf8', 0, stored.length - content.length) === headOf(stamp, content) ? content : undefined;
  } catch {
    return undefined;
  }
}

export function writeCached(file: string | undefined, stamp: string, content: string | Buffer): void {
  if (!file) return;
  try {
    mkdirSync(join(file, '..'), { recursive: true });
    writeFileSync(`${file}.${process.pid}`, Buffer.concat([Buffer.from(headOf(stamp, content)), Buffer.from(content)]));
    renameSync(`${file}.${process.pid}`, file);
  } catch {
    // A read-only checkout only loses the cache.
  }
}

function headOf(stamp: string, content: string | Buffer): string {
  return `// ${Buffer.byteLength(content)} ${stamp}\n`;
}
