import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

/** A path in the cache that outlives runs: Python environments, jars and servers. */
export function userCachePath(...parts: string[]): string {
  const { DATATEST_CACHE, XDG_CACHE_HOME } = process.env;
  return resolve(DATATEST_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'datatest'), ...parts);
}
