import { join, relative } from 'node:path';
import { isTextMisused, nullColumnsHint, nullTextColumns } from '@datatest/core/table';
import type { DuckDBConnection } from '@duckdb/node-api';
import type { FixtureTableSet } from './fixture-table-set.ts';
import { CatalogListing } from './locate.ts';
import { MAIN_CATALOG, quoteTable } from './names.ts';
import { tablesReadBy } from './read-tables.ts';

const MISSING_TABLE =
  /Table with name .* does not exist|Catalog ".*" does not exist|Schema with name .* does not exist|Table ".*" could not be found/;
const MOST_NAMES = 40;

export const AWAIT_HINT = 'Is an await missing? forEach does not wait for an async callback: use for…of.';

/** A DuckDB error in the user's names, with the fixture tables listed where one is missing. */
export function explainDuckDBError(
  message: string,
  sets: readonly FixtureTableSet[] | undefined,
  baseDir: string,
): string {
  const named = message.replaceAll(`${MAIN_CATALOG}.main.`, '').replaceAll(MAIN_CATALOG, 'main');
  if (!sets || !MISSING_TABLE.test(message)) return named;
  // DuckDB's guess is often one of its own system views.
  return `${named.replace(/\nDid you mean "(pg_|sqlite_|duckdb_|information_schema\.).*/, '')}\n\n${describeFixtureTables(sets, baseDir)}`;
}

/** A DuckDB error without its excerpt of a first line, which in datatest's own queries is SQL that the user never wrote. */
export function withoutOwnSql(message: string): string {
  return message.replace(/\n+LINE 1: .*\n *\^/, '');
}

/** Says which fixture tables a test has and where they came from. */
export function describeFixtureTables(
  sets: readonly Pick<FixtureTableSet, 'folders' | 'tables'>[],
  baseDir: string,
): string {
  const shown = (path: string): string => relative(process.cwd(), path) || '.';
  const folders = sets.flatMap((set) => set.folders).map(shown);
  if (folders.length === 0) {
    return `This test has no fixture tables: there is no folder ${shown(join(baseDir, 'tables'))}, and the option \`tables\` names none.`;
  }
  const names = [...new Set(sets.flatMap((set) => set.tables.map((table) => table.nameParts.join('.'))))].sort();
  const more = names.length > MOST_NAMES ? `, and ${names.length - MOST_NAMES} more` : '';
  return `Fixture tables, from ${folders.join(' and ')}: ${names.slice(0, MOST_NAMES).join(', ') || 'none'}${more}`;
}

/** A hint for an error of `sql` that a column causes by being text for want of values. It never rejects. */
export async function explainNullColumns(connection: DuckDBConnection, sql: string, message: string): Promise<string> {
  const columns: string[] = [];
  try {
    for (const table of isTextMisused(message) ? tablesReadBy(sql, await CatalogListing.read(connection)) : [])
      if (!table.viewSql)
        columns.push(...(await nullTextColumns(connection, sql, { sql: `FROM ${quoteTable(table)}` })));
  } catch {
    // A failed transaction refuses these queries, and the error stands without a hint.
  }
  return nullColumnsHint(columns);
}
