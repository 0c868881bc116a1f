import { type Schema, type SchemaInput, schemaFromStructType, storedSchema } from '@datatest/core/schema';
import { duckdbReason } from '@datatest/core/sql';
import { messageOf, UsageError } from '@datatest/system';
import type { Scratch } from './scratch.ts';

/** Whether a schema is DDL, as opposed to StructType JSON. */
export function isDdl(input: SchemaInput): input is string {
  return typeof input === 'string' && !input.trimStart().startsWith('{');
}

/** A user's schema in our terms. DDL is read by DuckDB itself, so every alias of a type works. */
export async function resolveSchema(scratch: Scratch, input: SchemaInput): Promise<Schema> {
  if (!isDdl(input)) return schemaFromStructType(typeof input === 'string' ? parseJson(input) : input, 'schema');
  const table = scratch.table();
  try {
    // Prepared, so that the text can be one column list and nothing more.
    const create = await scratch.connection.prepare(`CREATE TEMP TABLE ${table} (${input}\n)`);
    await create.run();
    create.destroySync();
  } catch (error) {
    throw new UsageError(
      `The schema ${JSON.stringify(input)} is not a valid DuckDB column list.\n${duckdbReason(error)}`,
    );
  }
  return storedSchema(scratch.connection, table);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new UsageError(`The schema is not valid JSON: ${messageOf(error)}`);
  }
}
