import type { Table } from '@datatest/core/table';
import type { AsymmetricMatchers, MatcherContext, Matchers } from 'expect';
import type { TableMatchers } from './table-matchers-type.ts';

/** How `expect.poll` and `toPass` keep trying. */
export interface RetryOptions {
  /** Milliseconds in all. 0 tries until the test's own timeout. */
  timeout?: number;
  /** Milliseconds between tries. The last one repeats. Default: `[100, 250, 500, 1000]`. */
  intervals?: readonly number[];
}

/** What a matcher of `expect.extend` gives. `message` says what is wrong, with `.not` too. */
export interface CustomMatcherResult {
  /** Whether the value matches. Do not invert it for `.not`. */
  pass: boolean;
  /** Called on a failure, to say what is wrong. */
  message: () => string;
}

/** A matcher for `expect.extend`, as in Jest. */
export type CustomMatcher = (
  this: MatcherContext,
  received: never,
  ...args: never[]
) => CustomMatcherResult | Promise<CustomMatcherResult>;

/** The matchers of `expect.extend` as they are called: without the received value. */
type CustomMatchers<Custom, Result> = {
  [Name in keyof Custom]: Custom[Name] extends (received: never, ...args: infer Args) => infer Outcome
    ? (...args: Args) => Outcome extends Promise<unknown> ? Promise<void> : Result
    : never;
};

/** Jest's matchers, your own, and the table matchers where the value may be a `Table`. */
type AllMatchers<Value, Custom, Result extends void | Promise<void>> = Matchers<Result, Value> &
  CustomMatchers<Custom, Result> &
  ([Extract<Awaited<Value>, Table>] extends [never]
    ? unknown extends Awaited<Value>
      ? TableMatchers
      : unknown
    : TableMatchers);

/** Matchers, and their opposites under `not`. */
type Negatable<Set> = Set & {
  /** Passes where the matcher would fail. Misuse is still an error. */
  not: Set;
};

/** The matchers of one value. */
export type Assertion<Value, Custom = object> = Negatable<
  AllMatchers<Value, Custom, void> & {
    /** Calls the function until it no longer throws. */
    toPass(options?: RetryOptions): Promise<void>;
  }
> & {
  /** Matches the value that the promise gives. */
  resolves: Negatable<AllMatchers<Awaited<Value>, Custom, Promise<void>>>;
  /** Matches what the promise rejects with. */
  rejects: Negatable<AllMatchers<unknown, Custom, Promise<void>>>;
};

/** Table matchers and Jest's. A table matcher must be awaited. */
export interface Expect<Custom = object> extends AsymmetricMatchers {
  /** `message` heads the failure. */
  <Value>(actual: Value, message?: string | { message?: string }): Assertion<Value, Custom>;
  /** A failure fails the test but does not stop it. */
  soft: Expect<Custom>;
  /** Calls `actual` until its result matches. */
  poll<Value>(
    actual: () => Value | Promise<Value>,
    options?: string | (RetryOptions & { message?: string }),
  ): Negatable<AllMatchers<Value, Custom, Promise<void>>>;
  /** An `expect` with more matchers. */
  extend<More extends Record<string, CustomMatcher>>(matchers: More): Expect<Custom & More>;
  /** An `expect` with other defaults. `timeout` is that of `poll`. */
  configure(defaults: { message?: string; soft?: boolean; timeout?: number }): Expect<Custom>;
  /** Asymmetric matchers that match the opposite, as in `expect.not.stringContaining('x')`. */
  not: Omit<AsymmetricMatchers, 'any' | 'anything'>;
}
