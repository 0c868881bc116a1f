import { readFileSync, writeFileSync } from 'node:fs';
import { errorCode, messageOf, UsageError } from '@datatest/system';

export const TIMINGS_FILE = 'datatest-timings.json';
const TIMINGS_VERSION = 1;

/** Milliseconds by test id. */
export type Timings = ReadonlyMap<string, number>;

/** Gives nothing if there is no such file, as on a pipeline's first run. */
export function readTimings(path: string): Timings | undefined {
  const unusable = (why: string): UsageError =>
    new UsageError(`Cannot use the timings file ${path}: ${why}. "datatest merge-reports" writes such a file.`);
  let stored: { version?: unknown; tests?: unknown } | null;
  try {
    stored = JSON.parse(readFileSync(path, 'utf8').replace(/^\ufeff/, ''));
  } catch (fault) {
    if (errorCode(fault) === 'ENOENT') return undefined;
    throw unusable(messageOf(fault));
  }
  const { version, tests } = stored ?? {};
  if (typeof version === 'number' && version > TIMINGS_VERSION) {
    throw unusable(`it has version ${version}, which needs a newer datatest`);
  }
  if (version !== TIMINGS_VERSION || typeof tests !== 'object' || tests === null || Array.isArray(tests)) {
    throw unusable('it is not of the form { "version": 1, "tests": { "<id>": <milliseconds> } }');
  }
  const timings = new Map(Object.entries(tests));
  for (const [id, time] of timings) {
    if (!Number.isFinite(time) || time < 0) throw unusable(`the time of test ${id} is ${JSON.stringify(time)}`);
  }
  return timings;
}

/** Sorted, with a test on each line, so that a committed file has small diffs. */
export function writeTimings(path: string, timings: Timings): void {
  const tests = Object.fromEntries([...timings].sort(([a], [b]) => (a < b ? -1 : 1)));
  try {
    writeFileSync(path, `${JSON.stringify({ version: TIMINGS_VERSION, tests }, undefined, 2)}\n`);
  } catch (fault) {
    throw new UsageError(`Cannot write the timings file ${path}: ${messageOf(fault)}`);
  }
}
