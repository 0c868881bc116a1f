// What must be known of an existing file to add rows to it.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import type { Schema } from '@datatest/core/schema';
import { conform, type DescribedRelation, type Scratch, schemaOfRelation } from '@datatest/core/table';
import { fieldFinder } from '@datatest/core/values';
import { csvTable } from '../csv/csv-table.ts';
import { fileSource } from '../file-source.ts';
import { refuseFile } from '../files.ts';
import type { FileSettings } from '../read-options.ts';
import { readOptionsFile, readSchemaFile, sidecarsOf } from '../sidecars.ts';
import { readTextFile } from '../text/text-file.ts';
import type { Output } from './text.ts';

/** The rows as the columns of the Parquet file or folder at `path`, and a query for the rows that it has. */
export async function fitToParquet(
  scratch: Scratch,
  rows: DescribedRelation,
  path: string,
): Promise<Output & { old: string }> {
  const old = await fileSource(path, { format: 'parquet' }).open(scratch);
  const schema = await schemaOfRelation(scratch, old);
  return { relation: await conform(scratch, rows, schema), schema, old: old.sql };
}

/** The rows as the columns of a text file, and that file's text. It must be in the spelling that we write. */
export async function fitToText(
  scratch: Scratch,
  rows: DescribedRelation,
  path: string,
  format: 'csv' | 'ndjson',
): Promise<Output & { before: Buffer; separator?: string }> {
  const { observer } = scratch.session;
  const { schemaPath, optionsPath } = sidecarsOf(path, observer);
  const settings: FileSettings = optionsPath ? await readOptionsFile(optionsPath, observer) : {};
  const file = await readTextFile(path, settings.encoding, observer);
  const stored = readFileSync(path);
  const before = stored[0] === 0x1f ? gunzipSync(stored) : stored;
  const refuse = (why: string): never => refuseFile(path, `cannot be appended to, as ${why}.`);
  if (!before.subarray(-file.bytes.length).equals(file.bytes) && file.bytes.length > 0) refuse('it is not in UTF-8');
  if (settings.decimal === ',' || settings.nullText !== undefined || settings.footerRows)
    refuse('its options would change what is written');
  const declared = schemaPath ? await readSchemaFile(schemaPath, observer) : undefined;
  if (format === 'ndjson') {
    if (/^\s*\[/.test(file.bytes.toString('utf8', 0, 1000))) refuse('it is one JSON array');
    return { ...(await fitted(scratch, rows, declared ?? rows.columns)), before };
  }
  const { header, dialect } = csvTable(file, { settings, schema: declared, isPart: false });
  if (dialect.backslashes || dialect.separator === ';') refuse('it is not in the dialect that datatest writes');
  const known = declared ?? rows.columns;
  const indexOf = fieldFinder(known);
  const names = header?.keys ?? refuse('it has no header');
  const schema = names.map((name) => known[indexOf(name) ?? -1] ?? { name, type: { kind: 'VARCHAR' as const } });
  return { ...(await fitted(scratch, rows, schema)), before, separator: dialect.separator };
}

async function fitted(scratch: Scratch, rows: DescribedRelation, schema: Schema): Promise<Output> {
  return { relation: await conform(scratch, rows, schema), schema };
}
