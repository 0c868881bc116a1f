// The rule for negation: only a verdict can be inverted. Whatever else a matcher throws fails with and without `.not`.
import { Misuse } from '@datatest/system';

const undecided = new WeakSet<object>();

/** Remembers that an assertion failed without reaching a verdict, and gives the error back. */
export function markUndecided<Thrown>(error: Thrown): Thrown {
  if (typeof error === 'object' && error !== null) undecided.add(error);
  return error;
}

/** Whether the error shows neither that an assertion holds, nor that its opposite does. */
export function isUndecided(error: unknown): boolean {
  return error instanceof Misuse || undecided.has(error as object);
}
