import type { CustomMatcher } from './expect-type.ts';

export type CustomMatchers = ReadonlyMap<string, CustomMatcher>;

/** How a matcher was reached, as in `expect(actual).resolves.not`. */
export interface Chain {
  actual: unknown;
  isNot: boolean;
  promise?: 'resolves' | 'rejects';
  /** The matchers of the `expect` that `extend` gave. */
  own: CustomMatchers;
}
