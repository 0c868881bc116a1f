import { randomUUID } from 'node:crypto';
import { basename, dirname } from 'node:path';
import type { DataType, Schema } from '@datatest/core/schema';
import { duckdbReason, quoteName, quoteText } from '@datatest/core/sql';
import { type Relation, runOver, type Scratch } from '@datatest/core/table';
import { DeltaError } from '../delta-error.ts';
import type { MappingMode } from '../features.ts';
import type { TableDefinition } from '../log/snapshot.ts';
import { columnId, isVoid, physicalName } from '../table-schema.ts';
import { ColumnWriter, FAILURE_MARK } from './column.ts';
import { partitionText } from './scalar.ts';

/** A Parquet file in the scratch folder, ready to join a table. */
export interface StagedFile {
  path: string;
  rows: number;
  size: number;
  /** Physical names and values, in the order of the table's partition columns. */
  partition: [name: string, value: string | null][];
}

/** The column that holds a row's partition values, as a JSON list. No column of the user's can have its name. */
const PARTITION = `datatest_${randomUUID().slice(0, 8)}`;

/** Writes rows as the data files of `table`. The table's own folder is not touched, so a failure leaves it as it was. */
export async function stageFiles(
  scratch: Scratch,
  relation: Relation,
  given: Schema,
  table: TableDefinition,
): Promise<StagedFile[]> {
  const writer = new ColumnWriter(scratch.session, table.mapping);
  const aliases = given.map((_, index) => `datatest_column${index}`);
  const values = writer.fields(given, table.schema, (index) => aliases[index] as string);
  const byField = new Map(table.schema.map((field, index) => [field, values[index] as string]));
  const dataFields = table.schema.filter((field) => !table.partitionFields.includes(field));
  const columns = writer
    .members(
      dataFields,
      dataFields.map((field) => byField.get(field) as string),
      'it',
    )
    .map(([name, value]) => `${value} AS ${quoteName(name)}`);
  const texts = table.partitionFields.map((field) =>
    partitionText(byField.get(field) as string, field.type, writer.failAt([field.name])),
  );
  const select = (list: string[]): string =>
    `SELECT ${list.join(', ')} FROM (${relation.sql}) AS datatest_rows(${aliases.join(', ')})`;
  const ids = table.mapping === 'none' ? '' : `, FIELD_IDS {${fieldIds(dataFields, table.mapping).join(', ')}}`;
  const format = `FORMAT parquet, COMPRESSION snappy, RETURN_STATS${ids}`;
  try {
    if (texts.length === 0) return await copy(scratch, relation, select(columns), format);
    const query = select([...columns, `CAST(to_json([${texts.join(', ')}]) AS VARCHAR) AS ${PARTITION}`]);
    const names = table.partitionFields.map((field) => physicalName(field, table.mapping));
    return await copyPartitions(scratch, { ...relation, sql: query }, format, names);
  } catch (error) {
    const reason = duckdbReason(error).split(`Invalid Input Error: ${FAILURE_MARK}`)[1];
    throw reason ? new DeltaError(reason) : error;
  }
}

async function copy(scratch: Scratch, relation: Relation, query: string, options: string): Promise<StagedFile[]> {
  const result = await runOver(scratch, relation, `COPY (${query}) TO ${quoteText(scratch.path())} (${options})`);
  const files = (await result.getRows()).map(([path, rows, size]) => ({
    path: String(path),
    rows: Number(rows),
    size: Number(size),
    partition: [],
  }));
  return files.filter(({ rows }) => rows > 0);
}

/** DuckDB names folders by the values, which may be too long for that, or differ only in case. So it gets their hash. */
async function copyPartitions(
  scratch: Scratch,
  relation: Relation,
  format: string,
  names: string[],
): Promise<StagedFile[]> {
  const rows = scratch.table();
  await runOver(scratch, relation, `CREATE TEMP TABLE ${rows} AS ${relation.sql}`);
  const hashed = `SELECT * REPLACE (sha256(${PARTITION}) AS ${PARTITION}) FROM ${rows}`;
  const files = await copy(scratch, { sql: hashed }, hashed, `${format}, PARTITION_BY (${PARTITION})`);
  const found = await scratch.connection.runAndReadAll(
    `SELECT DISTINCT sha256(${PARTITION}), ${PARTITION} FROM ${rows}`,
  );
  const byFolder = new Map(found.getRows().map(([hash, json]) => [`${PARTITION}=${hash}`, String(json)]));
  return files.map((file) => {
    const values: (string | null)[] = JSON.parse(byFolder.get(basename(dirname(file.path))) as string);
    return { ...file, partition: names.map((name, index) => [name, values[index] ?? null]) };
  });
}

/** Entries of DuckDB's FIELD_IDS option. */
function fieldIds(fields: Schema, mapping: MappingMode): string[] {
  const within = (type: DataType): string[] => {
    const part = (name: string, partType: DataType): string[] => {
      const inner = within(partType);
      return inner.length > 0 ? [`${name}: {${inner.join(', ')}}`] : [];
    };
    if (type.kind === 'LIST') return part('element', type.element);
    if (type.kind === 'MAP') return [...part('key', type.key), ...part('value', type.value)];
    return 'fields' in type ? fieldIds(type.fields, mapping) : [];
  };
  return fields
    .filter((field) => !isVoid(field.type))
    .map((field) => {
      const entries = [`__duckdb_field_id: ${columnId(field)}`, ...within(field.type)];
      return `${quoteName(physicalName(field, mapping))}: {${entries.join(', ')}}`;
    });
}
