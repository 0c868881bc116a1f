import type { DuckDBConnection } from '@duckdb/node-api';
import { nullColumnsHint, nullTextColumns } from '../table/null-columns.ts';
import { CatalogListing } from './locate.ts';
import { quoteTable } from './names.ts';
import { tablesReadBy } from './read-tables.ts';

/** Explains the columns that `sql` names and that are text only because they hold no value. It never rejects. */
export async function explainNullColumns(connection: DuckDBConnection, sql: string): Promise<string> {
  const explain = async (): Promise<string[]> => {
    const columns: string[] = [];
    for (const table of tablesReadBy(sql, await CatalogListing.read(connection)))
      if (!table.viewSql)
        columns.push(...(await nullTextColumns(connection, sql, { sql: `FROM ${quoteTable(table)}` })));
    return columns;
  };
  return nullColumnsHint(await explain().catch(() => []));
}
