import { quoteName, quoteText } from '@datatest/core/sql';
import { UsageError } from '@datatest/system';
import type { DuckDBConnection } from '@duckdb/node-api';
import type { Offset } from './stream-source.ts';

/** Where a stream is after a batch: `done` rows into those that its source gained between two marks. */
export interface Position {
  batchId: number;
  source: string;
  from?: Offset;
  to: Offset;
  done: number;
  total: number;
}

const VERSION = 1;

/** A schema for each checkpoint keeps it out of the user's tables, and two streams' transactions out of conflict. */
function schemaOf(name: string): string {
  return `datatest_checkpoint_${name.toLowerCase()}`;
}

/** Part of the transaction that is open on `connection`. */
export async function saveCheckpoint(
  connection: DuckDBConnection,
  catalog: string,
  name: string,
  position: Position,
): Promise<void> {
  const schema = quoteName(catalog, schemaOf(name));
  await connection.run(
    `CREATE SCHEMA IF NOT EXISTS ${schema};
     CREATE OR REPLACE TABLE ${schema}.progress AS SELECT ${quoteText(JSON.stringify({ version: VERSION, ...position }))} AS state`,
  );
}

/** The latest position under this name. Each catalog that a batch wrote has one. */
export async function loadCheckpoint(connection: DuckDBConnection, name: string): Promise<Position | undefined> {
  const holders = await connection.runAndReadAll(
    `SELECT database_name FROM duckdb_tables() WHERE schema_name = ${quoteText(schemaOf(name))}`,
  );
  let latest: Position | undefined;
  for (const [catalog] of holders.getRows()) {
    const stored = await connection.runAndReadAll(`FROM ${quoteName(String(catalog), schemaOf(name), 'progress')}`);
    const position: Position & { version: number } = JSON.parse(String(stored.value(0, 0)));
    if (position.version !== VERSION)
      throw new UsageError(`The checkpoint "${name}" was written by a newer version of datatest.`);
    if (!latest || position.batchId > latest.batchId) latest = position;
  }
  return latest;
}
