import {
  type Both,
  both,
  type EqualityRule,
  EXACT,
  type Offenders,
  type RowTest,
  type SideName,
} from '@datatest/core/compare';
import type { Field } from '@datatest/core/schema';
import { areEqual, keyOf, tuple } from './equality.ts';
import type { ColumnPart } from './scalar-equality.ts';
import type { TableView, TempViews } from './temp-views.ts';

/** The checked table is `actual`. `expected` is its parent, or itself. */
type Tables = Both<TableView>;

/** Counts the rows and the offending rows in one query, so that both counts come from one reading of the table. */
export async function findOffenders(
  views: TempViews,
  tables: Tables,
  test: RowTest,
  sampleSize: number,
): Promise<Offenders> {
  const { from, offends, order = '' } = queryOf(tables, test);
  const [count = 0, offending = 0] = await views.counts(`SELECT count(*), count_if(${offends}) FROM ${from}`);
  const columns = tables.actual.schema.map((_, at) => `c${at}`).join(', ');
  if (offending === 0) return { count, offending };
  const sample = await views.fetch(`SELECT ${columns} FROM ${from} WHERE ${offends} ${order}`, sampleSize);
  return { count, offending, sample };
}

function queryOf(tables: Tables, test: RowTest): { from: string; offends: string; order?: string } {
  const from = tables.actual.view;
  switch (test.kind) {
    case 'any':
      return { from, offends: 'true' };
    case 'null':
      return { from, offends: test.columns.map((at) => `c${at} IS NULL`).join(' OR ') };
    case 'untrue':
      return { from, offends: `NOT (c${test.column} <=> true)` };
    case 'unequal': {
      const values = both((side) => `c${test.columns[side]}`);
      return { from, offends: `NOT ${areEqual(values, partOf(tables, test.columns, test.rule))}` };
    }
    case 'repeated': {
      const columns = both(() => test.columns);
      const keyed = `SELECT *, ${rowKey(tables, columns, 'actual')} AS k FROM ${from}`;
      const counted = `(SELECT *, count(*) OVER (PARTITION BY k) AS copies FROM (${keyed}))`;
      return { from: counted, offends: 'copies > 1', order: 'ORDER BY copies DESC, k' };
    }
    case 'orphan': {
      const parents = `SELECT DISTINCT ${rowKey(tables, test.columns, 'expected')} AS parent FROM ${tables.expected.view}`;
      const isWhole = test.columns.actual.map((at) => `c${at} IS NOT NULL`).join(' AND ');
      const joined = `${from} LEFT JOIN (${parents}) ON ${rowKey(tables, test.columns, 'actual')} = parent`;
      return { from: joined, offends: `parent IS NULL AND ${isWhole}` };
    }
  }
}

function rowKey(tables: Tables, columns: Both<readonly number[]>, side: SideName): string {
  const placesAt = (at: number): Both<number> => both((one) => columns[one][at] as number);
  return tuple(columns[side].map((place, at) => keyOf(`c${place}`, partOf(tables, placesAt(at), EXACT), side)));
}

function partOf(tables: Tables, places: Both<number>, rule: EqualityRule): ColumnPart {
  const fields = both((side) => tables[side].schema[places[side]] as Field);
  return { column: fields.actual.name, type: both((side) => fields[side].type), rule };
}
