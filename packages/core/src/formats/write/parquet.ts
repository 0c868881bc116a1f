import { randomUUID } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { typeSql } from '@datatest/core/schema';
import { quoteName, quoteText } from '@datatest/core/sql';
import { runOver, type Scratch } from '@datatest/core/table';
import { isIgnoredName } from '../extensions.ts';
import { writeSql } from '../parquet/column.ts';
import { SCHEMA_NOTE, schemaNote, storedType } from '../parquet/stored-schema.ts';
import { addToFolder, replaceWith } from './replace.ts';
import type { Output } from './text.ts';

/** Data files, and the markers and checksums that Spark and Databricks write beside them. */
const OF_THE_TABLE = /^[^._].*\.parquet$|^\..+\.crc$|^_(SUCCESS|(common_)?metadata|(started|committed)_\w+)$/i;

export async function writeParquetFile(scratch: Scratch, output: Output, path: string): Promise<void> {
  await replaceWith(path, (draft) => copy(scratch, output, draft, []));
}

/** A folder as Spark writes one. With `append` all files that are there stay, and without it all but the table's. */
export async function writeParquetFolder(
  scratch: Scratch,
  output: Output,
  path: string,
  partitionBy: readonly string[],
  append: boolean,
): Promise<void> {
  const fill = async (folder: string): Promise<void> => {
    mkdirSync(folder);
    // The time keeps appended files in their order.
    const name = `part-${Date.now()}-${randomUUID().slice(0, 8)}`;
    const options = [
      `PARTITION_BY (${partitionBy.map((key) => quoteName(key)).join(', ')})`,
      `FILENAME_PATTERN '${name}-{i}'`,
    ];
    if (partitionBy.length > 0) await copy(scratch, output, folder, options, partitionBy);
    // Without rows there is no partition, and a file must still hold the columns.
    if (readdirSync(folder).length === 0 && !(append && partitionBy.length > 0)) {
      await copy(scratch, output, join(folder, `${name}.parquet`), []);
    }
    writeFileSync(join(folder, '_SUCCESS'), '');
    if (!append && existsSync(path) && statSync(path).isDirectory()) copyOtherFiles(path, folder);
  };
  await (append ? addToFolder : replaceWith)(path, fill);
}

/** Readers pass over such entries as `.gitignore` and `_notes.txt`, which must outlast the table around them. */
function copyOtherFiles(from: string, to: string): void {
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    const [source, target] = [join(from, entry.name), join(to, entry.name)];
    const isHidden = isIgnoredName(entry.name);
    if (!isHidden && entry.name.includes('=') && !entry.isFile()) {
      if (entry.isDirectory()) copyOtherFiles(source, target);
    } else if (entry.isDirectory() || !OF_THE_TABLE.test(entry.name)) {
      cpSync(source, target, { recursive: true, verbatimSymlinks: true, preserveTimestamps: true });
    }
  }
}

async function copy(
  scratch: Scratch,
  output: Output,
  target: string,
  options: string[],
  partitionBy: readonly string[] = [],
): Promise<void> {
  const { relation, schema } = output;
  const hugeAsText = await overflowsDecimal(scratch, output);
  const columns = schema.map(({ name, type }) => {
    const value = writeSql(quoteName(name), type);
    return `CAST(${value} AS ${partitionBy.includes(name) ? 'VARCHAR' : typeSql(storedType(type, hugeAsText))}) AS ${quoteName(name)}`;
  });
  // The note is read as a BLOB literal, which takes only ASCII and its own escapes.
  const note = Buffer.from(schemaNote(schema))
    .toString('latin1')
    .replace(/[^ -~]|\\/g, (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, '0')}`);
  const all = [
    'FORMAT parquet',
    `KV_METADATA { ${quoteName(SCHEMA_NOTE)}: CAST(${quoteText(note)} AS BLOB) }`,
    ...options,
  ];
  await runOver(
    scratch,
    relation,
    `COPY (SELECT ${columns.join(', ')} FROM (${relation.sql})) TO ${quoteText(target)} (${all.join(', ')})`,
  );
}

/** Whether a 128-bit integer, at any depth, has 39 digits. */
async function overflowsDecimal(scratch: Scratch, { relation, schema }: Output): Promise<boolean> {
  const huge = schema.filter(({ type }) => typeSql(storedType(type, true)) !== typeSql(storedType(type, false)));
  if (huge.length === 0) return false;
  const tests = huge.map(({ name }) => `regexp_matches(CAST(${quoteName(name)} AS VARCHAR), '[0-9]{39}')`);
  return (
    (await runOver(scratch, relation, `SELECT 1 FROM (${relation.sql}) WHERE ${tests.join(' OR ')} LIMIT 1`)).rowCount >
    0
  );
}
