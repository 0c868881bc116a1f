import { type DataType, type Field, type Schema, schemaOfResult, typeSql } from '@datatest/core/schema';
import { quoteName } from '@datatest/core/sql';
import {
  type Datum,
  type FittedRelation,
  frozenSource,
  runOver,
  type Scratch,
  type TableSource,
} from '@datatest/core/table';
import type { DuckDBMaterializedResult } from '@duckdb/node-api';
import type { ComparedColumn } from './compared-columns.ts';

export interface SideSource extends TableSource {
  /** Only on expected rows that hold asymmetric matchers, for which the query has stand-ins. */
  matchers?: {
    has(column: string): boolean;
    /** Replaces the stand-ins among the values of the row at this place. */
    putInto(values: Datum[], row: number, columns: readonly ComparedColumn[]): void;
  };
}

/** One table of a comparison. All of its rows come from one evaluation of its query. */
export interface Side {
  source: SideSource;
  relation: FittedRelation;
  schema: Schema;
  /** The source states its types, so they were neither inferred nor taken from the other table. */
  statesTypes: boolean;
  /** The table's first rows. The column of misfits, if there is one, follows those of `schema`. */
  head: DuckDBMaterializedResult;
  /** Absent if `head` is the whole table. Otherwise a query that always gives the same rows, in the same order. */
  sql?: string;
}

/** A query's result is held in memory up to this size, so that it need not run again to be copied. */
const HELD_ROWS = 100_000;

/** Reads a table whole if it has at most `smallRows` rows. A larger one is copied, unless it cannot change. */
export async function readSide(
  scratch: Scratch,
  source: TableSource,
  relation: FittedRelation,
  smallRows: number,
): Promise<Side> {
  const isStable = relation.stable && !relation.params;
  // A sequence moves on with each evaluation, so the first must be the one that is kept.
  const query = !isStable && /\bnextval\b/i.test(relation.sql) ? await copyOf(scratch, relation) : relation;
  const limit = isStable || query !== relation ? smallRows : Math.max(smallRows, HELD_ROWS);
  const head = await runOver(scratch, query, `FROM (${query.sql}) LIMIT ${limit + 1}`);
  const columns = schemaOfResult(head).map(withFieldNames);
  const side = { source, relation, schema: relation.misfitColumn ? columns.slice(0, -1) : columns, statesTypes: true };
  if (head.rowCount <= smallRows) return { ...side, head };
  if (isStable || query !== relation) return { ...side, head, sql: query.sql };
  const { sql } = await (head.rowCount <= limit ? storeRows(scratch, source, head) : copyOf(scratch, relation));
  return { ...side, sql, head: await scratch.connection.run(`FROM (${sql}) LIMIT ${smallRows + 1}`) };
}

/** The side's rows as a query that may run many times. */
export async function stableSql(scratch: Scratch, side: Side): Promise<string> {
  const { sql, relation, source, head } = side;
  return sql ?? (relation.stable && !relation.params ? relation : await storeRows(scratch, source, head)).sql;
}

/** Evaluates a relation once, into a table with the same column names. */
export async function copyOf(scratch: Scratch, relation: FittedRelation): Promise<FittedRelation> {
  const table = scratch.table();
  const columns = schemaOfResult(await runOver(scratch, relation, `FROM (${relation.sql}) LIMIT 0`));
  const storable = columns.map((column, at) => {
    const type = typeSql(withFieldNames(column).type);
    return type === typeSql(column.type) ? `#${at + 1}` : `CAST(#${at + 1} AS ${type})`;
  });
  const list = storable.map((value, at) => `${value} AS ${quoteName(columns[at]?.name ?? '')}`).join(', ');
  await runOver(scratch, relation, `CREATE TEMP TABLE ${table} AS SELECT ${list} FROM (${relation.sql})`);
  return { sql: `FROM ${table}`, stable: true };
}

function storeRows(scratch: Scratch, source: TableSource, rows: DuckDBMaterializedResult): Promise<FittedRelation> {
  return frozenSource(source, rows, schemaOfResult(rows).map(withFieldNames)).open(scratch);
}

/** The fields of `row(1, 2)` have no names, and no table can hold such a value. So they are named by their place. */
function withFieldNames(field: Field, place = 0): Field {
  return { name: field.name || `v${place + 1}`, type: named(field.type) };
}

function named(type: DataType): DataType {
  if (type.kind === 'LIST') return { ...type, element: named(type.element) };
  if (type.kind === 'MAP') return { ...type, key: named(type.key), value: named(type.value) };
  return 'fields' in type ? { ...type, fields: type.fields.map(withFieldNames) } : type;
}
