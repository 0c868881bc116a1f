import { clearTimeout, setTimeout } from 'node:timers';
import { setTimeout as sleep } from 'node:timers/promises';
import { Misuse, messageOf } from '@datatest/system';
import { AssertionFailure } from '../report-error.ts';
import type { RetryOptions } from './expect/expect-type.ts';
import { isUndecided, markUndecided } from './expect/undecided.ts';

const DEFAULT_INTERVALS = [100, 250, 500, 1000];

/** Rejects with `late()` if `work` takes longer than `timeout` ms. */
export async function withDeadline<T>(timeout: number, work: () => Promise<T>, timeoutError: () => Error): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  try {
    return await Promise.race([
      work(),
      new Promise<never>((_, reject) => (timer = setTimeout(() => reject(timeoutError()), timeout))),
    ]);
  } finally {
    clearTimeout(timer);
  }
}

export interface RetrySettings extends RetryOptions {
  timeout: number;
  /** Ends the tries, as the test has ended. */
  signal?: AbortSignal;
  /** Told of each failed try. */
  onFailure(error: unknown): void;
}

/** Calls `attempt` until it reports no failure. What it throws ends the tries at once. */
export async function retryUntilPassing(
  attempt: () => Promise<{ failure: unknown } | undefined>,
  options: RetrySettings,
): Promise<void> {
  const { timeout, intervals = DEFAULT_INTERVALS, signal } = options;
  const done = new AbortController();
  let last: { failure: unknown } | undefined;
  const tries = async (): Promise<void> => {
    for (let count = 0; !done.signal.aborted && !signal?.aborted; count++) {
      const outcome = await attempt();
      if (!outcome) return;
      last = outcome;
      options.onFailure(outcome.failure);
      await sleep(intervals[Math.min(count, intervals.length - 1)], undefined, { signal: done.signal });
    }
    throw last?.failure;
  };
  const timeoutError = (): Error => {
    const gaveUp = `Gave up after ${timeout}ms.`;
    if (!last) return markUndecided(new AssertionFailure(`${gaveUp} The first try had not finished.`));
    const { failure } = last;
    const message = `${messageOf(failure)}\n\n${gaveUp}`;
    if (failure instanceof Misuse) return new Misuse(message);
    const error = new AssertionFailure(message, failure instanceof AssertionFailure ? failure.table : undefined);
    return isUndecided(failure) ? markUndecided(error) : error;
  };
  try {
    await (timeout > 0 ? withDeadline(timeout, tries, timeoutError) : tries());
  } finally {
    done.abort();
  }
}
