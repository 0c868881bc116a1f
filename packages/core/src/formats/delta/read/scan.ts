import { type Field, sparkTypeName, typeSql } from '@datatest/core/schema';
import { quoteName } from '@datatest/core/sql';
import type { Relation, Session } from '@datatest/core/table';
import { shortPath } from '@datatest/system';
import { scanOf } from '../../parquet/scan.ts';
import { DeltaError, showsValuesOf } from '../delta-error.ts';
import type { DataFile, Snapshot } from '../log/snapshot.ts';
import { findField, physicalName, userSchema } from '../table-schema.ts';
import { ColumnReader } from './column.ts';
import { deletedRows } from './deletion-vector.ts';
import { type Footer, readFooters } from './footers.ts';
import { partitionValueSql } from './partition-value.ts';

export interface Scan {
  relation: Relation;
  rowCount: number;
}

type ScannedFile = DataFile & Footer;
/** Neighbouring files with one layout. */
type Run = [ScannedFile, ...ScannedFile[]];

/** DuckDB finds a bit by a 32-bit index. */
const MOST_ROWS_UNDER_VECTORS = 2 ** 31 - 8;
const FILE_NUMBER = 'CAST(file_index AS BIGINT) + 1';

/**
 * The rows of these files as one query that needs no working table, file after file.
 * With `sorted`, that order holds even on a connection that has `preserve_insertion_order` off.
 */
export async function scanFiles(
  session: Session,
  table: Snapshot,
  files: readonly DataFile[],
  sorted = false,
): Promise<Scan> {
  for (const { path } of files) session.observer.fileUsed(path);
  const footers = await readFooters(
    session.connection,
    table.root,
    files.map(({ path }) => path),
  );
  const scanned = files.map((file, index) => ({ ...file, ...(footers[index] as Footer) }));
  const queries = runsOf(scanned).map((run, index) => {
    const columns = columnsOf(session, table, run);
    if (sorted) columns.push(`${index} AS datatest_run, file_index AS datatest_file, file_row_number AS datatest_row`);
    const aliases = run[0].layout.columns.map((_, column) => ColumnReader.alias(column));
    const from = `${scanOf(run.map(({ path }) => path))} AS datatest_files(${aliases.join(', ')})`;
    return `SELECT ${columns.join(', ')} FROM ${from}${withoutDeleted(session, table.root, run)}`;
  });
  const order = 'datatest_run ASC, datatest_file ASC, datatest_row ASC';
  const names = table.schema.map(({ name }) => quoteName(name));
  const nulls = table.schema.map(({ type }, index) => `CAST(NULL AS ${typeSql(type)}) AS ${names[index]}`);
  let sql = `SELECT ${nulls.join(', ')} WHERE false`;
  if (queries.length > 0)
    sql = sorted ? `SELECT ${names.join(', ')} FROM (${unionOf(queries)}) ORDER BY ${order}` : unionOf(queries);
  return {
    relation: { sql, stable: true, declaredSchema: async () => userSchema(table.schema) },
    rowCount: scanned.reduce((sum, { rows, add }) => sum + rows - (add.deletionVector?.cardinality ?? 0), 0),
  };
}

function runsOf(files: readonly ScannedFile[]): Run[] {
  const runs: Run[] = [];
  for (const file of files) {
    const run = runs.at(-1);
    if (run?.[0].layout === file.layout) run.push(file);
    else runs.push([file]);
  }
  return runs;
}

/** Joins the queries as a balanced tree, as a long chain would pass DuckDB's limit on depth. */
function unionOf(queries: readonly string[]): string {
  if (queries.length === 1) return queries[0] as string;
  const half = queries.length >> 1;
  return `(${unionOf(queries.slice(0, half))}) UNION ALL (${unionOf(queries.slice(half))})`;
}

function columnsOf(session: Session, table: Snapshot, run: Run): string[] {
  const reader = new ColumnReader(run[0].layout, table.mapping, shortPath(table.root, run[0].path));
  return table.schema.map((field) => {
    const isPartition = table.partitionFields.includes(field);
    const sql = isPartition
      ? byFile(run.map((file) => partitionValue(session, table, file, field)))
      : reader.column(field);
    return `${sql} AS ${quoteName(field.name)}`;
  });
}

/** The log alone has the say: not the name of the file's folder, nor a like-named column in the file. */
function partitionValue(session: Session, table: Snapshot, file: DataFile, field: Field): string {
  const values = Object.entries(file.add.partitionValues ?? {}).map(([name, text]) => ({ name, text }));
  const text = findField(values, physicalName(field, table.mapping))?.text;
  const sql = partitionValueSql(text, field.type, session.timeZone);
  if (sql !== undefined) return `CAST(${sql} AS ${typeSql(field.type)})`;
  const value = showsValuesOf(session, field.name)
    ? ` ${JSON.stringify(text)} of ${shortPath(table.root, file.path)}`
    : '';
  throw new DeltaError(
    `the partition value${value} in column "${field.name}" is not a valid ${sparkTypeName(field.type)}.`,
  );
}

function byFile(values: readonly string[]): string {
  return values.every((value) => value === values[0])
    ? (values[0] as string)
    : `[${values.join(', ')}][${FILE_NUMBER}]`;
}

/** The run's deletion vectors as one string of bits. Unlike a join, a look-up keeps the rows in order. */
function withoutDeleted(session: Session, root: string, run: Run): string {
  const vectors: Buffer[] = [];
  let bits = 0;
  const starts = run.map((file) => {
    const vector = file.add.deletionVector;
    if (!vector) return 'NULL';
    if (file.rows < 0 || bits + file.rows > MOST_ROWS_UNDER_VECTORS) {
      throw new DeltaError(`its files with deletion vectors hold more than ${MOST_ROWS_UNDER_VECTORS} rows.`);
    }
    const start = bits;
    vectors.push(deletedRows(session.observer, root, file, vector, file.rows));
    bits += Math.ceil(file.rows / 8) * 8;
    return String(start);
  });
  if (bits === 0) return '';
  const deleted = `CAST(from_base64('${Buffer.concat(vectors).toString('base64')}') AS BIT)`;
  return ` WHERE get_bit(${deleted}, CAST(${byFile(starts)} + file_row_number AS INTEGER)) IS DISTINCT FROM 1`;
}
