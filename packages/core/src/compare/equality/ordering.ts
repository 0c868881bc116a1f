import { compareText, contentOf, type Datum, is, isNumeric, type Row, toNumber } from '@datatest/core/table';
import { exactKey } from './keys.ts';
import { EXACT } from './rule.ts';

/** The order in which rows are shown: by `first` columns, then by all. It does not depend on how they were stored. */
export function rowOrder(first: readonly number[] = []): (a: Row, b: Row) => number {
  return (a, b) => {
    for (const columns of [first, a.values.keys()]) {
      for (const at of columns) {
        const order = compareDatums(a.values[at] as Datum, b.values[at] as Datum);
        if (order !== 0) return order;
      }
    }
    return 0;
  };
}

function compareDatums(left: Datum, right: Datum): number {
  const [a, b] = [contentOf(left), contentOf(right)];
  if (a === b) return 0;
  if (typeof a === 'string' && typeof b === 'string') return compareText(a, b);
  if (typeof a === 'bigint' && typeof b === 'bigint') return a < b ? -1 : 1;
  if (is(a, 'misfit') && is(b, 'misfit')) return compareText(a.written, b.written);
  const [x, y] = [placeOf(a), placeOf(b)];
  if (x.rank !== y.rank) return x.rank - y.rank;
  if (x.size < y.size) return -1;
  return x.size > y.size ? 1 : compareText(exactKey(a, EXACT), exactKey(b, EXACT));
}

function placeOf(datum: Datum): { rank: number; size: number | bigint } {
  if (isNumeric(datum) && !Number.isNaN(toNumber(datum))) return { rank: 0, size: toNumber(datum) };
  if (is(datum, 'moment')) return { rank: 1, size: datum.nanos };
  return { rank: typeof datum === 'string' ? 2 : is(datum, 'misfit') ? 4 : datum === null ? 5 : 3, size: 0 };
}
