import { runInNewContext } from 'node:vm';

let now: (() => number) | undefined;

/** `Date.now()`, whatever `mock.clock` has set. This module may be loaded after that, so it asks a new realm. */
export function realNow(): number {
  now ??= runInNewContext('Date.now') as () => number;
  return now();
}
