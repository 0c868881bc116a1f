import { existsSync, statSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import type { Schema } from '@datatest/core/schema';
import {
  type DescribedRelation,
  describeRelation,
  materialized,
  type Relation,
  type Scratch,
  silentObserver,
  type WriteOptions,
} from '@datatest/core/table';
import { fieldFinder, showRaw } from '@datatest/core/values';
import {
  oneOrMany,
  shown,
  UsageError,
  unknownName,
  type Validator,
  validateOptionsOf,
  validator,
} from '@datatest/system';
import { datasetAt, isTableFolder } from './dataset.ts';
import { parseFileName } from './extensions.ts';
import { entriesOf, refuseFile } from './files.ts';
import { fitToParquet, fitToText } from './write/append.ts';
import { writeParquetFile, writeParquetFolder } from './write/parquet.ts';
import { finishWritesIn } from './write/replace.ts';
import { type Output, writeCsv, writeNdjson } from './write/text.ts';

type WrittenFormat = NonNullable<WriteOptions['format']>;

const choice = (...choices: string[]): Validator =>
  validator(`'${choices.join("' or '")}'`, (value) => choices.includes(value as string));

const VALIDATORS: Record<keyof WriteOptions, Validator> = {
  format: choice('ndjson', 'csv', 'parquet', 'delta'),
  mode: choice('overwrite', 'append'),
  partitionBy: validator(
    'a column, or a list of columns',
    oneOrMany((key) => typeof key === 'string'),
  ),
};

/** Writes a relation to the absolute `path`, in its order. On an error, what was there stays. */
export async function writeTable(
  scratch: Scratch,
  relation: Relation,
  path: string,
  options: WriteOptions,
): Promise<void> {
  validateOptionsOf('writeTo', options, VALIDATORS, showRaw);
  const format = options.format ?? formatOf(path);
  const { mode } = options;
  const keys = [options.partitionBy ?? []].flat();
  if (format === 'delta')
    return (await import('./delta/write.ts')).writeDelta(scratch, relation, path, {
      mode,
      partitionBy: options.partitionBy === undefined ? undefined : keys,
    });
  if (keys.length > 0 && format !== 'parquet')
    throw new UsageError(`partitionBy is for Delta and Parquet, not ${format}.`);
  finishWritesIn(dirname(path));
  const exists = existsSync(path);
  if (exists && !mode) refuseFile(path, `already exists. To write to it, set mode to 'overwrite' or 'append'.`);
  const isFolder = exists && statSync(path).isDirectory();
  if (isFolder) checkReplaceable(path, format);
  const described = await describeRelation(scratch, relation, `The table for ${shown(path)}`);
  const rows = await materialized(scratch, described);
  const output = { relation: rows, schema: (await relation.declaredSchema?.()) ?? rows.columns };
  const append = exists && mode === 'append';
  if (format === 'parquet') return writeParquet(scratch, rows, output, { path, keys, append, isFolder });
  const old = append && statSync(path).size > 0 ? await fitToText(scratch, rows, path, format) : undefined;
  const target = { path, before: old?.before };
  if (format === 'ndjson')
    return writeNdjson(scratch, old ?? output, target, mode === 'overwrite' || old !== undefined);
  return writeCsv(scratch, old ?? output, target, old?.separator ?? (/\.tsv(\.gz)?$/i.test(path) ? '\t' : ','));
}

function formatOf(path: string): WrittenFormat {
  const format = parseFileName(basename(path))?.format;
  if (format === 'json') return 'ndjson';
  if (format === 'csv' || format === 'parquet') return format;
  if (/^(\.delta)?$/i.test(extname(path))) return 'delta';
  return refuseFile(
    path,
    'has no extension that can be written: .ndjson, .csv, .parquet, or none for Delta. Set "format".',
  );
}

/** A folder that is not a Parquet table may hold anything. */
function checkReplaceable(path: string, format: WrittenFormat): void {
  if (existsSync(join(path, '_delta_log')))
    refuseFile(path, `is a Delta table, and ${format} cannot be written to it.`);
  const entries = entriesOf(path);
  const isOurs = (folder: string): boolean =>
    entriesOf(folder).every(({ name, path: inner, isFolder }) =>
      isFolder ? name.includes('=') && isOurs(inner) : /^_|\.parquet$/i.test(name),
    );
  if (format !== 'parquet' || (entries.length > 0 && !(isTableFolder(entries) && isOurs(path)))) {
    refuseFile(path, `is a folder that holds other things than a ${format} table, so it is left alone.`);
  }
}

async function writeParquet(
  scratch: Scratch,
  rows: DescribedRelation,
  fresh: Output,
  { path, keys, append, isFolder }: { path: string; keys: string[]; append: boolean; isFolder: boolean },
): Promise<void> {
  const [first] = append ? datasetAt(path, 'parquet', silentObserver).files : [];
  const output = first ? await fitToParquet(scratch, rows, path) : { ...fresh, old: undefined };
  const existing =
    first &&
    partitionKeys(
      output.schema,
      first.partition.map(([key]) => key),
    );
  const wanted = partitionKeys(output.schema, keys);
  if (existing && wanted.length > 0 && wanted.join() !== existing.join()) {
    refuseFile(path, `is partitioned by ${existing.join(', ') || 'nothing'}, not by ${wanted.join(', ')}.`);
  }
  if (wanted.length > 0 || isFolder) return writeParquetFolder(scratch, output, path, existing ?? wanted, append);
  const sql = output.old ? `(${output.old}) UNION ALL (${output.relation.sql})` : output.relation.sql;
  return writeParquetFile(scratch, { ...output, relation: { sql: `FROM (${sql})` } }, path);
}

function partitionKeys(schema: Schema, keys: readonly string[]): string[] {
  const indexOf = fieldFinder(schema);
  const names = schema.map((field) => field.name);
  if (new Set(keys.map(indexOf)).size === schema.length)
    throw new UsageError('partitionBy must leave a column for the files.');
  return keys.map((key) => {
    const field = schema[indexOf(key) ?? -1];
    if (!field) throw new UsageError(`partitionBy: ${unknownName('column', key, names)}`);
    if (/^(LIST|MAP|STRUCT|UNION|VARIANT|BLOB)$/.test(field.type.kind)) {
      throw new UsageError(`partitionBy: "${field.name}" is a ${field.type.kind}, which cannot name a folder.`);
    }
    return field.name;
  });
}
