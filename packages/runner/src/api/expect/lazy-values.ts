// A Table or a promise shows none of its content to Jest's matchers, so a comparison with one could never fail.

import { isTable } from '@datatest/core/table';
import { Misuse } from '@datatest/system';

/** Matchers that say something true of a Table or a promise itself. `toBeNil` is jest-extended's. */
export const IDENTITY_MATCHERS = /^toBe(InstanceOf|Defined|Undefined|Null|Nil)?$/;
/** Matchers that search a mock's calls, where a Table or a promise is one argument among others. */
const MOCK_MATCHERS = /Called|Returned/;

function isLazy(value: unknown): boolean {
  return isTable(value) || value instanceof Promise;
}

/** Throws if `value` is a Table or a promise. */
export function refuseLazy(name: string, value: unknown): void {
  if (value instanceof Promise) throw new Misuse(`${name} was given a promise. Await it first, or use .resolves.`);
  if (!isTable(value)) return;
  throw new Misuse(
    `A Table is lazy, so ${name} cannot see its rows. Use a table matcher such as toEqualTable, or compare \`await table.rows()\`.`,
  );
}

/** Throws if a matcher of Jest's would look into a lazy value on either side. */
export function refuseLazyOperands(name: string, actual: unknown, args: unknown[]): void {
  if (IDENTITY_MATCHERS.test(name)) return;
  refuseLazy(name, actual);
  if (MOCK_MATCHERS.test(name) || name === 'toHaveProperty' || !args.some(isLazy)) return;
  // A list of Tables can be searched for one of them.
  const isSearched = (Array.isArray(actual) || actual instanceof Set) && [...actual].some(isLazy);
  if (!isSearched || !name.startsWith('toContain')) for (const arg of args) refuseLazy(name, arg);
}

/** Jest's equality for a pair of values at any depth, of which one may be lazy. */
export function lazyEquality(name: string, a: unknown, b: unknown): boolean | undefined {
  if (!isLazy(a) && !isLazy(b)) return undefined;
  if (a === b) return true;
  if (a instanceof Promise && b instanceof Promise) return false;
  const isAbsent = [a, b].some((value) => value === undefined || value === null);
  if (isAbsent || (MOCK_MATCHERS.test(name) && !(isTable(a) && isTable(b)))) return false;
  for (const value of [a, b]) refuseLazy(name, value);
  return false;
}
