// A column of only NULLs is inferred as VARCHAR, which explains errors such as `sum(VARCHAR)`.

import { identifiersIn, quoteName } from '@datatest/core/sql';
import type { BoundParams } from '@datatest/core/values';
import type { DuckDBConnection } from '@duckdb/node-api';

/** Whether DuckDB refused a query for using text as something else, as in `sum(VARCHAR)`. */
export function isTextMisused(message: string): boolean {
  return /^(Failed to \w+ \w+: )?Binder Error: [^\n]*\bVARCHAR\b/.test(message);
}

/** The text columns of `rows` that `sql` names, and in which every value is NULL. */
export async function nullTextColumns(
  connection: DuckDBConnection,
  sql: string,
  { sql: rows, params }: { sql: string; params?: BoundParams },
): Promise<string[]> {
  const named = identifiersIn(sql);
  const head = await connection.run(`FROM (${rows}) LIMIT 0`, params?.values, params?.types);
  const columns = head
    .columnNames()
    .filter((name, at) => named.has(name.toLowerCase()) && `${head.columnType(at)}` === 'VARCHAR');
  if (columns.length === 0) return [];
  const counts = columns.map((name) => `system.main.count(${quoteName(name)})`).join(', ');
  const result = await connection.runAndReadAll(`SELECT ${counts} FROM (${rows})`, params?.values, params?.types);
  return columns.filter((_, at) => result.value(at, 0) === 0n);
}

/** A paragraph to end an error with, or nothing if there are no such columns. */
export function nullColumnsHint(columns: readonly string[]): string {
  if (columns.length === 0) return '';
  const names = [...new Set(columns)].map((name) => JSON.stringify(name)).join(', ');
  return (
    `\n\nThere is no value but NULL in ${names}. Where no schema states its type, such a column is VARCHAR. ` +
    'Give the table a schema: a schema file beside a fixture, or the last argument of db.create or db.rows.'
  );
}
