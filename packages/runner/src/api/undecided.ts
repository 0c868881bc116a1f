// The rule for negation: only a verdict can be inverted. Whatever else a matcher throws fails with and without `.not`.
import { MatcherMisuse } from '@datatest/core/compare/verdict';
import { messageOf } from '@datatest/core/errors/usage-error';
import type { Rule } from '../config/rules.ts';

const undecided = new WeakSet<object>();

/** Remembers that an assertion failed without reaching a verdict, and gives the error back. */
export function markUndecided<Thrown>(error: Thrown): Thrown {
  if (typeof error === 'object' && error !== null) undecided.add(error);
  return error;
}

/** Whether the error shows neither that an assertion holds, nor that its opposite does. */
export function isUndecided(error: unknown): boolean {
  return error instanceof MatcherMisuse || undecided.has(error as object);
}

/** Applies a rule of the config's to an assertion's argument. */
export function checkArgument(rule: Rule, value: unknown, path: string): void {
  try {
    rule(value, path);
  } catch (error) {
    throw new MatcherMisuse(messageOf(error));
  }
}
