import { closeSync, mkdtempSync, openSync, readSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { quoteName, quoteText } from '@datatest/core/sql';
import { removeTree } from '@datatest/system';
import { type DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';

/** The format that every DuckDB 1.x reads, by its name and by its number in a file's header. */
const OLD_FORMAT = { name: 'v1.0.0', number: 64n };

const DEFINITIONS = `
  SELECT schema_name, sql FROM (
    SELECT database_name, schema_name, 'schema ' || schema_name AS sql FROM duckdb_schemas()
    UNION ALL SELECT database_name, schema_name, sql FROM duckdb_tables()
    UNION ALL SELECT database_name, schema_name, sql FROM duckdb_views()
    UNION ALL SELECT database_name, schema_name, sql FROM duckdb_indexes()
    UNION ALL SELECT database_name, schema_name, sql FROM duckdb_sequences()
    UNION ALL SELECT database_name, schema_name, 'type ' || type_name FROM duckdb_types() WHERE NOT internal
    UNION ALL SELECT database_name, schema_name, concat('macro ', function_name, parameters::TEXT, parameter_types::TEXT, macro_definition)
      FROM duckdb_functions() WHERE NOT internal)
  WHERE database_name = $1`;

/** Replaces a detached catalog's file by a copy in the old format. If that would lose anything, it throws instead. */
export async function rewriteInOldFormat(catalog: string, path: string, scratchDir: string): Promise<void> {
  if (formatNumberOf(path) === OLD_FORMAT.number) return;
  const dir = mkdtempSync(join(scratchDir, 'old-format-'));
  const copy = join(dir, 'copy.duckdb');
  // The metastore's own instance has no current catalog while its files are lent.
  const instance = await DuckDBInstance.create(':memory:', { temp_directory: join(dir, 'spill'), threads: '1' });
  const connection = await instance.connect();
  try {
    await copyCatalog(connection, catalog, path, copy);
    renameSync(copy, path);
  } finally {
    connection.closeSync();
    instance.closeSync();
    removeTree(dir);
  }
}

async function copyCatalog(connection: DuckDBConnection, catalog: string, from: string, to: string): Promise<void> {
  const name = quoteName(catalog);
  const definitionsIn = async (path: string): Promise<string[]> => {
    await connection.run(`ATTACH ${quoteText(path)} AS ${name} (READ_ONLY)`);
    const rows = (await connection.runAndReadAll(DEFINITIONS, [catalog])).getRows();
    return rows.map(([schema, sql]) => `${sql} (in the schema ${schema})`);
  };
  const wanted = await definitionsIn(from);
  await connection.run(`
    ATTACH ${quoteText(to)} AS old_format (STORAGE_VERSION '${OLD_FORMAT.name}');
    COPY FROM DATABASE ${name} TO old_format;
    CHECKPOINT old_format; DETACH old_format; DETACH ${name}`);
  // Some of what the format lacks is left out without an error, which shows only when the file is read again.
  const kept = new Set(await definitionsIn(to));
  await connection.run(`DETACH ${name}`);
  const lost = wanted.find((definition) => !kept.has(definition));
  if (lost !== undefined) throw new Error(`its format cannot hold ${lost}`);
}

/** The storage format's number, which follows a checksum and the letters DUCK in the header. */
function formatNumberOf(path: string): bigint {
  const header = Buffer.alloc(20);
  const file = openSync(path, 'r');
  try {
    readSync(file, header);
  } finally {
    closeSync(file);
  }
  return header.readBigUInt64LE(12);
}
