import { AsyncLocalStorage } from 'node:async_hooks';

type Deferred = () => void | Promise<void>;

/** One call of `toPass` or `expect.poll`. */
export interface RetryLoop {
  /** The try of the loop around this one. */
  readonly outer: Try | undefined;
  /** The loop is `.not.toPass`, or inside one. */
  readonly isNegated: boolean;
  /** The loop has waited its full time for the table to match, so `-u` may now rewrite a snapshot. */
  mayUpdate: boolean;
}

/** One run of a loop's function. */
export interface Try {
  readonly loop: RetryLoop;
  /** Work that is done only if the whole try passes. What it throws fails the try. */
  readonly onPass: Deferred[];
  /** A snapshot that `-u` would rewrite has failed this try. */
  wantsUpdate?: boolean;
}

/** The innermost try around the code that is running. */
export const currentTry = new AsyncLocalStorage<Try>();

/** Does `work` now or, inside loops, once the outermost try has passed. */
export async function whenTryPasses(work: Deferred, within: Try | undefined): Promise<void> {
  if (within) within.onPass.push(() => whenTryPasses(work, within.loop.outer));
  else await work();
}
