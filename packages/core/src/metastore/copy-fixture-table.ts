import { createTable, storedSchema } from '@datatest/core/schema';
import type { DuckDBConnection } from '@duckdb/node-api';
import type { FixtureTable, FixtureTableSet } from './fixture-table-set.ts';
import { quoteTable } from './names.ts';

/** The name under which a parsed fixture table's catalog file is attached for reading. */
export function templateAlias(set: FixtureTableSet, table: FixtureTable): string {
  return `datatest_${set.key}_${table.name.catalog}`;
}

/** A parsed fixture table's quoted name, once its catalog file is attached. */
export function templateTable(set: FixtureTableSet, table: FixtureTable): string {
  return quoteTable({ ...table.name, catalog: templateAlias(set, table) });
}

/** Copies a parsed fixture table to its own name, whose catalog and schema must exist. */
export async function copyFixtureTable(
  connection: DuckDBConnection,
  set: FixtureTableSet,
  table: FixtureTable,
): Promise<void> {
  const [from, to] = [templateTable(set, table), quoteTable(table.name)];
  await createTable(connection, to, await storedSchema(connection, from));
  await connection.run(`INSERT INTO ${to} FROM ${from}`);
}
