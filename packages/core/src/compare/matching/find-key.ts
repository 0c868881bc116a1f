import { isFloatKind, isIntegerKind } from '@datatest/core/schema';
import type { Datum, Row } from '@datatest/core/table';
import { type Both, SIDES } from '../both.ts';
import type { ComparedColumn } from '../compared-columns.ts';
import { exactKey } from '../equality/keys.ts';

/** Among fewer rows than this, a column may well be unique by chance. */
const ENOUGH_ROWS = 20;
const NAMED_AS_KEY = /(^|[_\s])(id|key|uuid|pk)$|[a-z](Id|ID|Key)$|^(ID|Id)$|_(ID|KEY)$/;

/** The columns in which no value of either side repeats, with those that look most like a key first. */
export function uniqueColumns(columns: readonly ComparedColumn[], rows: Both<Row[]>): number[] {
  const isUnique = (at: number): boolean =>
    SIDES.every((side) => {
      const { rule } = columns[at] as ComparedColumn;
      const seen = new Set<string>();
      return rows[side].every((row) => seen.size < seen.add(exactKey(row.values[at] as Datum, rule)).size);
    });
  return byKeyRank(columns, [...columns.keys()].filter(isUnique));
}

/** These places among `columns`, with those that look most like a key first. */
export function byKeyRank(columns: readonly ComparedColumn[], places: readonly number[]): number[] {
  const rank = (at: number): number => keyRank(columns[at] as ComparedColumn, at);
  return places.toSorted((a, b) => rank(a) - rank(b) || a - b);
}

/** The first of the unique columns, if there is reason to think that it names the rows. */
export function likelyKey(
  columns: readonly ComparedColumn[],
  unique: readonly number[],
  rows: Both<Row[]>,
): number | undefined {
  const [best] = unique;
  if (best === undefined || columns.length < 2) return undefined;
  const rank = keyRank(columns[best] as ComparedColumn, best);
  const size = Math.max(rows.actual.length, rows.expected.length);
  return rank === 0 || (rank === 1 && size > 1) || (rank < 4 && size >= ENOUGH_ROWS) ? best : undefined;
}

export function mayBeKey({ type, rule }: ComparedColumn): boolean {
  return !rule.tolerant && !/^(LIST|MAP|STRUCT|UNION|JSON|VARIANT)$/.test(type.actual.kind);
}

function keyRank(column: ComparedColumn, place: number): number {
  const {
    name,
    type: { actual: type },
  } = column;
  const measures = isFloatKind(type.kind) || type.kind === 'BOOLEAN' || (type.kind === 'DECIMAL' && type.scale > 0);
  if (measures || !mayBeKey(column)) return 4;
  if (NAMED_AS_KEY.test(name)) return 0;
  return place === 0 ? 1 : isIntegerKind(type.kind) ? 2 : 3;
}
