// Multiset matching. Items are grouped by a key that equal ones share. Without a tolerance, counting each group is
// enough. With one, a group is tried in its given order, then in sorted order, and then by maximum-matching.ts.

import { compareText } from '@datatest/core/table';
import { UsageError } from '@datatest/system';
import { type Both, both, SIDES } from '../both.ts';
import type { Coordinate } from '../equality/keys.ts';
import { type Budget, maximumMatching, type Point } from './maximum-matching.ts';

/** How rows, list elements or map entries are compared. See `keys.ts` for what the keys promise. */
export interface Equivalence<T> {
  tolerant: boolean;
  exactKey(item: T): string;
  shapeKey(item: T): string;
  coordinates(item: T): Coordinate[];
  equal(actual: T, expected: T): boolean;
}

/** How many candidate pairs one matching may try. */
const WORK_LIMIT = 100_000_000;

/** Pairs as many equal items as can be, in any order, and gives those that are left over. */
export function matchItems<T>(actual: T[], expected: T[], equivalence: Equivalence<T>, limit = WORK_LIMIT): Both<T[]> {
  const left: Both<T[]> = { actual: [], expected: [] };
  const budget = { left: limit };
  for (const group of groupBy({ actual, expected }, equivalence.shapeKey).values()) {
    const paired = Math.min(group.actual.length, group.expected.length);
    const rest =
      equivalence.tolerant && paired > 0
        ? matchWithTolerance(group, equivalence, budget)
        : both((side) => group[side].slice(paired));
    if (budget.left < 0) throw tooMuchWork(`${limit.toLocaleString('en-US')} candidate pairs`);
    for (const side of SIDES) for (const item of rest[side]) left[side].push(item);
  }
  return left;
}

export function tooMuchWork(limit: string): UsageError {
  return new UsageError(
    `So many rows are within the tolerance of each other that pairing them passed the work limit of ${limit}. ` +
      'Give a key that tells the rows apart, and keep the tolerance off it: { key: "id", columns: { id: { atol: 0, rtol: 0 } } }. ' +
      'Or narrow the tolerance, or use checkRowOrder. A matcher such as expect.any() counts as a tolerance on its column.',
  );
}

export function groupBy<T>(items: Both<T[]>, keyOf: (item: T) => string): Map<string, Both<T[]>> {
  const groups = new Map<string, Both<T[]>>();
  for (const side of SIDES) {
    for (const item of items[side]) {
      const key = keyOf(item);
      let group = groups.get(key);
      if (!group) {
        group = { actual: [], expected: [] };
        groups.set(key, group);
      }
      group[side].push(item);
    }
  }
  return groups;
}

/** Runs `work` with the sides in an order that their contents decide, so that swapping them mirrors the result. */
export function symmetrically<T, R>(
  sorted: Both<T[]>,
  order: (a: T, b: T) => number,
  work: (first: T[], second: T[]) => Both<R>,
): Both<R> {
  const { actual, expected } = sorted;
  let lead = actual.length - expected.length;
  for (let at = 0; lead === 0 && at < actual.length; at++) lead = order(actual[at] as T, expected[at] as T);
  if (lead <= 0) return work(actual, expected);
  const swapped = work(expected, actual);
  return { actual: swapped.expected, expected: swapped.actual };
}

function matchWithTolerance<T>(group: Both<T[]>, { equal, ...keys }: Equivalence<T>, budget: Budget): Both<T[]> {
  const pairwiseEqual = (a: T[], e: T[]): boolean =>
    a.length === e.length && a.every((item, at) => equal(item, e[at] as T));
  if (pairwiseEqual(group.actual, group.expected)) return { actual: [], expected: [] };
  if (group.actual.length === 1 && group.expected.length === 1) return group;

  const points = both((side) =>
    group[side]
      .map((item) => ({ item, key: keys.exactKey(item), coordinates: keys.coordinates(item) }))
      .sort(pointOrder),
  );
  const sorted = both((side) => points[side].map((point) => point.item));
  if (pairwiseEqual(sorted.actual, sorted.expected)) return { actual: [], expected: [] };
  return symmetrically(points, pointOrder, (first, second) => maximumMatching(first, second, equal, budget));
}

function pointOrder<T>(a: Point<T>, b: Point<T>): number {
  for (let at = 0; at < a.coordinates.length; at++) {
    const apart = (a.coordinates[at] as Coordinate).at - (b.coordinates[at] as Coordinate).at;
    if (apart !== 0) return apart;
  }
  return compareText(a.key, b.key);
}
