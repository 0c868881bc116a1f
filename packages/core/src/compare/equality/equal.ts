// The one equality rule. The SQL of large comparisons only ever proves what this would say.

import {
  contentOf,
  type Datum,
  type Decimal,
  type Float,
  is,
  isNumeric,
  numberKey,
  type Row,
  sortedFields,
  toDecimal,
  withinExactly,
} from '@datatest/core/table';
import { type Equivalence, matchItems } from '../matching/match-items.ts';
import { addCoordinates, type Coordinate, exactKey, foldText, shapeKey } from './keys.ts';
import type { EqualityRule } from './rule.ts';

export function equal(actual: Datum, expected: Datum, rule: EqualityRule): boolean {
  const [a, e] = [contentOf(actual), contentOf(expected)];
  // Matching may swap the sides.
  if (is(e, 'pattern')) return e.accepts(a);
  if (is(a, 'pattern')) return a.accepts(e);
  if (typeof a === 'string' && typeof e === 'string') return a === e || foldText(a, rule) === foldText(e, rule);
  if (isNumeric(a) && isNumeric(e)) return equalNumbers(a, e, rule);
  if (typeof a !== 'object' || typeof e !== 'object' || a === null || e === null) return a === e;
  if (a.kind === 'list' && e.kind === 'list' && rule.ordered)
    return pairwise(a.items, e.items, (x, y) => equal(x, y, rule));
  if (!rule.tolerant) return exactKey(a, rule) === exactKey(e, rule);
  if (a.kind === 'moment' && e.kind === 'moment' && rule.millis) {
    const inMillis = (units: bigint): Decimal => ({ kind: 'decimal', units, scale: 6 });
    return a.family === e.family && withinExactly(inMillis(a.nanos), inMillis(e.nanos), rule.millis, 0);
  }
  if (a.kind === 'list' && e.kind === 'list') return sameBag(a.items.map(alone), e.items.map(alone), [rule]);
  if (a.kind === 'struct' && e.kind === 'struct') {
    return pairwise(sortedFields(a), sortedFields(e), (x, y) => x[0] === y[0] && equal(x[1], y[1], rule));
  }
  if (a.kind === 'map' && e.kind === 'map') return sameBag(a.entries, e.entries, [rule, rule]);
  return exactKey(a, rule) === exactKey(e, rule);
}

/** Rows under a rule for each column. `columns` are the ones that count, with those to sort by first. */
export function rowEquivalence(
  rules: readonly EqualityRule[],
  columns: readonly number[] = [...rules.keys()],
): Equivalence<Row> {
  const joined =
    (key: typeof exactKey) =>
    ({ values }: Row): string =>
      columns.map((at) => key(values[at] as Datum, rules[at] as EqualityRule)).join('');
  return {
    tolerant: columns.some((at) => rules[at]?.tolerant),
    exactKey: joined(exactKey),
    shapeKey: joined(shapeKey),
    coordinates: ({ values }) =>
      columns.reduce<Coordinate[]>(
        (into, at) => addCoordinates(values[at] as Datum, rules[at] as EqualityRule, into),
        [],
      ),
    equal: (a, e) =>
      columns.every((at) => equal(a.values[at] as Datum, e.values[at] as Datum, rules[at] as EqualityRule)),
  };
}

function equalNumbers(a: bigint | Float | Decimal, e: bigint | Float | Decimal, rule: EqualityRule): boolean {
  if (is(a, 'float') && is(e, 'float')) {
    const [x, y] = [a.value, e.value];
    if (x === y) return true;
    if (!Number.isFinite(x) || !Number.isFinite(y)) return rule.nanEqual && Number.isNaN(x) && Number.isNaN(y);
    const { atol = 0, rtol = 0 } = rule.floats ?? {};
    return Math.abs(x - y) <= Math.max(atol, rtol * Math.max(Math.abs(x), Math.abs(y)));
  }
  const float = is(a, 'float') ? a : is(e, 'float') ? e : undefined;
  if (float && !Number.isFinite(float.value)) return false;
  if (a === e || numberKey(a) === numberKey(e)) return true;
  const tolerance = float && rule.mixedNumbers ? rule.floats : rule.exactNumbers;
  return tolerance !== undefined && withinExactly(toDecimal(a), toDecimal(e), tolerance.atol, tolerance.rtol);
}

function pairwise<T>(a: T[], e: T[], same: (a: T, e: T) => boolean): boolean {
  return a.length === e.length && a.every((item, index) => same(item, e[index] as T));
}

const alone = (item: Datum): Datum[] => [item];

/** Whether two lists of tuples pair one to one, in any order. */
function sameBag(a: Datum[][], e: Datum[][], rules: EqualityRule[]): boolean {
  const rows = (tuples: Datum[][]): Row[] => tuples.map((values, position) => ({ values, position }));
  return a.length === e.length && matchItems(rows(a), rows(e), rowEquivalence(rules)).expected.length === 0;
}
