import type { Verdict } from '@datatest/core/compare/verdict';
import type { LazyTable } from '@datatest/core/table/lazy-table';
import type { RunningTest } from '../worker/context.ts';

export interface MatcherContext {
  test: RunningTest;
  isNot: boolean;
  /** Made at the assertion, for a matcher that fails the test without throwing. */
  caller?: Error;
}

/**
 * `expect` deals with `.not`, `soft`, steps and a missing `await`. A matcher waits for streams, gives its
 * verdict whatever `isNot` is, and throws on misuse or unreadable input.
 */
export type TableMatcher = (context: MatcherContext, actual: LazyTable, ...args: never[]) => Promise<Verdict>;
