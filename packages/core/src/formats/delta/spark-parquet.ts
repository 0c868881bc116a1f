// Moves rows between DuckDB and Spark as Parquet files. Delta's reader and writer convert them, so every type is exact.

import { renameSync } from 'node:fs';
import { dirname } from 'node:path';
import { type DataType, type Schema, type StructType, toStructType } from '@datatest/core/schema';
import { quoteName } from '@datatest/core/sql';
import { type Relation, type Scratch, schemaOfRelation } from '@datatest/core/table';
import { UsageError } from '@datatest/system';
import { DeltaError } from './delta-error.ts';
import type { Snapshot } from './log/snapshot.ts';
import { scanFiles } from './read/scan.ts';
import { parseTableSchema } from './table-schema.ts';
import { stageFiles } from './write/data-files.ts';

/** Parquet files whose columns are named `c0`, `c1` and so on, with the schema that they stand for. */
export interface ParquetFiles {
  files: string[];
  schema: StructType;
}

/** Gives a query over the files that Spark wrote. */
export function readParquet(
  scratch: Scratch,
  { files, schema: struct }: ParquetFiles,
  label: string,
): Promise<Relation> {
  return refusing(`Cannot read ${label}`, async () => {
    const schema = schemaOf(struct, label);
    const table = { ...layoutOf(schema), root: dirname(files[0] ?? '.') };
    const added = files.map((path) => ({ path, add: { path } })) as Snapshot['files'];
    const { relation } = await scanFiles(scratch.session, table, added);
    const columns = schema.map(({ name }, index) => `c${index} AS ${quoteName(name)}`);
    return {
      sql: `SELECT ${columns.join(', ')} FROM (${relation.sql})`,
      stable: true,
      declaredSchema: async () => schema,
    };
  });
}

/** Writes rows for Spark, to files that last as long as the test: a DataFrame may read them at any time. */
export function writeParquet(scratch: Scratch, relation: Relation, label: string): Promise<ParquetFiles> {
  return refusing(`Cannot give ${label} to Spark`, async () => {
    const schema = await schemaOfRelation(scratch, relation);
    const table = layoutOf(schema);
    const staged = await stageFiles(scratch, relation, table.schema, table);
    for (const { path } of staged) renameSync(path, `${path}.parquet`);
    return { files: staged.map(({ path }) => `${path}.parquet`), schema: toStructType(schema) };
  });
}

export function schemaOf(struct: StructType, label: string): Schema {
  const names = struct.fields.map(({ name }) => name.toLowerCase());
  const twice = struct.fields.find((_, index) => names.indexOf(names[index] as string) < index);
  if (twice) throw new UsageError(`${label} has two columns named "${twice.name}". Rename or drop one.`);
  return parseTableSchema(JSON.stringify(struct));
}

function layoutOf(schema: Schema): Snapshot {
  const columns = schema.map((field, index) => ({ ...field, name: `c${index}`, type: portable(field.type) }));
  return { schema: columns, partitionFields: [], mapping: 'none' } as unknown as Snapshot;
}

/** Matches the Spark host's `PARQUET_SUBSTITUTES`: a calendar interval is stored as text, and void as an integer. */
function portable(type: DataType): DataType {
  if (type.kind === 'LIST') return { ...type, element: portable(type.element) };
  if (type.kind === 'MAP') return { ...type, key: portable(type.key), value: portable(type.value) };
  if ('fields' in type)
    return { ...type, fields: type.fields.map((field) => ({ ...field, type: portable(field.type) })) };
  return 'sparkName' in type && /^(interval|void|null)$/.test(type.sparkName ?? '') ? { kind: type.kind } : type;
}

async function refusing<T>(heading: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof DeltaError ? new UsageError(`${heading}: ${error.message}`) : error;
  }
}
