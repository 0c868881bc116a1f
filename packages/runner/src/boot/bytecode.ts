import { Script } from 'node:vm';
import { readCached, writeCached } from '../loader/cache-file.ts';

const unsaved: (() => void)[] = [];

/** Evaluates a script with the bytecode that an earlier process saved. V8 does not notice a changed source: `stamp` must. */
export function evaluateCached(
  source: string,
  filename: string,
  cacheFile: string | undefined,
  stamp: string,
): unknown {
  const fullStamp = JSON.stringify([process.version, process.arch, stamp]);
  const cachedData = readCached(cacheFile, fullStamp);
  const script = new Script(source, { filename, cachedData });
  if (!cachedData || script.cachedDataRejected)
    unsaved.push(() => writeCached(cacheFile, fullStamp, script.createCachedData()));
  return script.runInThisContext();
}

export function hasUnsavedBytecode(): boolean {
  return unsaved.length > 0;
}

/** Saves the bytecode of the functions that have run so far, so call it after the work that later processes repeat. */
export function saveBytecode(): void {
  for (const save of unsaved.splice(0)) save();
}
