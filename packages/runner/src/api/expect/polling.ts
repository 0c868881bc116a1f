// `expect.poll` and `toPass`.

import { isTable } from '@datatest/core/table';
import { checkFunction, listOf, Misuse, messageOf, milliseconds, object } from '@datatest/system';
import { AssertionFailure } from '../../report-error.ts';
import { maybeRunningTest } from '../../worker/context.ts';
import { refuseGenerator } from '../generators.ts';
import { retryUntilPassing } from '../retry.ts';
import type { Chain } from './chain.ts';
import type { RetryOptions } from './expect-type.ts';
import { currentTry, type RetryLoop, type Try } from './tries.ts';
import { isUndecided } from './undecided.ts';

export const RETRY_VALIDATORS = { timeout: milliseconds, intervals: listOf(milliseconds) };

type TryResult = { failure: unknown } | undefined;

/** Calls the chain's function until `match` accepts its result. */
export function poll(chain: Chain, match: (polled: Chain) => unknown, options: RetryOptions): Promise<void> {
  const attempt = async (): Promise<TryResult> => {
    const polled = { ...chain, actual: await (chain.actual as () => unknown)() };
    try {
      await match(polled);
      return undefined;
    } catch (failure) {
      if (failure instanceof Misuse) throw failure;
      return { failure };
    }
  };
  return retry(attempt, { ...options, timeout: options.timeout ?? pollTimeout() }, false);
}

/** Calls the chain's function until it returns or, under `.not`, until it throws. */
export async function toPass({ actual, isNot }: Chain, given: RetryOptions = {}): Promise<void> {
  checkFunction(actual, 'The value before toPass()');
  refuseGenerator(actual, 'The value before toPass()');
  object(RETRY_VALIDATORS)(given, 'toPass()');
  const attempt = async (): Promise<TryResult> => {
    let result: unknown;
    try {
      result = (actual as () => unknown)();
      await result;
    } catch (failure) {
      if (isNot && failure instanceof Misuse) throw failure;
      return isNot && !isUndecided(failure) ? undefined : { failure };
    }
    refuseGenerator(result, 'The value before toPass()');
    if (isTable(result)) {
      throw new Misuse(
        'The function before toPass() only makes a Table, which is lazy. Read it, or give it to a table matcher.',
      );
    }
    return isNot ? { failure: new AssertionFailure('The function passed, and was expected to throw.') } : undefined;
  };
  const options = { ...maybeRunningTest()?.expectConfig.toPass, ...given };
  await retry(attempt, { ...options, timeout: options.timeout ?? 0 }, isNot);
}

function pollTimeout(): number {
  return maybeRunningTest()?.expectConfig.timeout ?? 5000;
}

/**
 * An early try may see unfinished data, so `-u` rewrites a snapshot only after the loop has waited its timeout for a
 * match. A loop without a timeout waits as long as `expect.poll` would.
 */
async function retry(
  attempt: () => Promise<TryResult>,
  options: RetryOptions & { timeout: number },
  isNot: boolean,
): Promise<void> {
  const test = maybeRunningTest();
  const outer = currentTry.getStore();
  const loop: RetryLoop = { outer, isNegated: isNot || (outer?.loop.isNegated ?? false), mayUpdate: false };
  const startedAt = performance.now();
  let wantsUpdate = false;
  let isOver = false;
  let lastFailure: string | undefined;
  test?.explainTimeout(() => lastFailure && `The last try failed with: ${lastFailure}`);

  const oneTry = async (): Promise<TryResult> => {
    if (options.timeout === 0 && performance.now() - startedAt >= pollTimeout()) loop.mayUpdate = true;
    const thisTry: Try = { loop, onPass: [] };
    const result = await currentTry.run(thisTry, attempt);
    wantsUpdate = thisTry.wantsUpdate ?? false;
    // A try that outlasts the loop must not write.
    return result ?? (isOver ? undefined : await commit(thisTry));
  };
  const tries = (): Promise<void> => {
    const onFailure = (error: unknown): string => (lastFailure = messageOf(error));
    const run = (): Promise<void> => retryUntilPassing(oneTry, { ...options, signal: test?.signal, onFailure });
    return test ? test.retrying(run) : run();
  };
  try {
    await tries();
  } catch (error) {
    if (!wantsUpdate || test?.signal.aborted) throw error;
    loop.mayUpdate = true;
    await tries();
  } finally {
    isOver = true;
    lastFailure = undefined;
  }
}

async function commit({ onPass }: Try): Promise<TryResult> {
  try {
    for (const work of onPass) await work();
    return undefined;
  } catch (failure) {
    return { failure };
  }
}
