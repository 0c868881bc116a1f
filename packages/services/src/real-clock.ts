import { runInNewContext } from 'node:vm';

let now: (() => number) | undefined;

/** `Date.now()`, whatever `mock.clock` has set. This module may load after the mock, so it takes `Date` from a new realm. */
export function realNow(): number {
  now ??= runInNewContext('Date.now') as () => number;
  return now();
}
