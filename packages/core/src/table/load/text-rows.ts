import type { Schema } from '@datatest/core/schema';
import { quoteName, quoteText } from '@datatest/core/sql';
import { castSql } from '@datatest/core/values';
import { appenderTarget, type Scratch } from '../scratch.ts';

/** A row's cells as `castableText` gives them. */
export type TextRow = (string | null)[];

// Up to here, rows inside the query cost less than a table that must be made and dropped.
const INLINE_CELLS = 200;
const INLINE_CHARACTERS = 20_000;

/** Puts rows of `width` cells where a query can read them, in their order, and gives what to select them from. */
export async function stageTextRows(scratch: Scratch, width: number, rows: Iterable<TextRow>): Promise<string> {
  const names = Array.from({ length: width }, (_, index) => `c${index}`);
  const rest = rows[Symbol.iterator]();
  const first: TextRow[] = [];
  for (let cells = 0, characters = 0; cells <= INLINE_CELLS && characters <= INLINE_CHARACTERS; cells += names.length) {
    const { done, value: row } = rest.next();
    if (done) {
      const tuples = (first.length > 0 ? first : [names.map(() => null)]).map(tupleSql).join(', ');
      return `(VALUES ${tuples}) AS raw(${names.join(', ')})${first.length > 0 ? '' : ' WHERE false'}`;
    }
    first.push(row);
    for (const cell of row) characters += cell?.includes('\0') ? Infinity : (cell?.length ?? 0);
  }
  const table = scratch.table();
  await scratch.connection.run(`CREATE TEMP TABLE ${table} (${names.map((name) => `${name} VARCHAR`).join(', ')})`);
  await appendAll(scratch, table, [first, { [Symbol.iterator]: () => rest }]);
  return `${table} AS raw`;
}

/** The query that gives the first cells of staged rows as the schema's columns. */
export function selectStaged(staged: string, schema: Schema): string {
  const casts = schema.map((field, index) => `${castSql(`raw.c${index}`, field.type)} AS ${quoteName(field.name)}`);
  return `SELECT ${casts.join(', ')} FROM ${staged}`;
}

function tupleSql(row: TextRow): string {
  return `(${row.map((cell) => (cell === null ? 'NULL' : quoteText(cell))).join(', ')})`;
}

async function appendAll(scratch: Scratch, table: string, runs: Iterable<TextRow>[]): Promise<void> {
  const appender = await scratch.connection.createAppender(...appenderTarget(table));
  try {
    for (const rows of runs) {
      for (const row of rows) {
        for (const cell of row) cell === null ? appender.appendNull() : appender.appendVarchar(cell);
        appender.endRow();
      }
    }
  } finally {
    appender.closeSync();
  }
}
