import {
  everyField,
  type Field,
  type Schema,
  schemaFromStructType,
  schemaOfResult,
  typeName,
  typeSql,
  typesWithin,
} from '@datatest/core/schema';
import { duckdbReason, quoteName } from '@datatest/core/sql';
import { type Relation, type Scratch, typedRelation } from '@datatest/core/table';
import { castableText, plainRows } from '@datatest/core/values';
import { shown, tryOrUndefined } from '@datatest/system';
import type { DataFile } from '../dataset.ts';
import { refuseFile } from '../files.ts';
import { otherThanFolder, partitionTable, valueByFile } from '../partitions.ts';
import { type FilePlan, warnOf } from '../raw-files.ts';
import { checkNames, nanosecondsWarning } from './checks.ts';
import { readSql, typeOfStored } from './column.ts';
import { parquetFault, watchForDamage } from './damage.ts';
import { periodWarnings, sparkUnits, withUnits } from './durations.ts';
import { type Footer, readFooter } from './footers.ts';
import { calendarOf } from './old-calendar.ts';
import { scanOf } from './scan.ts';
import { parseSchemaNote, SCHEMA_NOTE, SPARK_SCHEMA_NOTE } from './stored-schema.ts';
import { type StoredField, storedFields } from './stored-type.ts';

/** Neighbouring files that one scan can read. */
interface FileGroup {
  files: DataFile[];
  footer: Footer;
  stored: StoredField[];
  /** As the footer's note has it, partition columns included, or else as the columns are stored. */
  schema: Schema;
}

/** A Parquet file or folder. The plan's schema gives the types of partition columns, and is for the caller to apply. */
export async function openParquet(scratch: Scratch, plan: FilePlan): Promise<Relation> {
  const { files } = plan.dataset;
  const groups = await groupsOf(scratch, plan);
  watchForDamage(
    scratch,
    files.map(({ path }) => path),
    (path, reason) => `${shown(path)} ${parquetFault(reason)}`,
  );
  const inFiles = mergedSchema(groups);
  warnOf(plan, await partitionWarnings(scratch, groups), scratch.session.observer);
  const partitions = await partitionColumns(scratch, files, [...(plan.schema ?? []), ...inFiles], groups);
  const schema = [
    ...inFiles.map((field) => find(partitions, field.name)?.field ?? field),
    ...partitions.flatMap(({ field }) => (find(inFiles, field.name) ? [] : field)),
  ];
  let first = 0;
  const queries = groups.map((run) => {
    const range = [first, first + run.files.length] as const;
    first = range[1];
    const columns = schema.map((field) => {
      const texts = find(partitions, field.name)?.texts.slice(...range);
      const sql = texts
        ? valueByFile(texts, field.type)
        : columnSql(run, field, plan.settings.truncateNanoseconds === true);
      return `CAST(${sql} AS ${typeSql(field.type)}) AS ${quoteName(field.name)}`;
    });
    return `SELECT ${columns.join(', ')} FROM ${groupScan(run)}`;
  });
  const isNoted = groups.length === 1 && schema.some((field) => field.nullable !== undefined);
  return { sql: queries.join(' UNION ALL '), stable: true, declaredSchema: isNoted ? async () => schema : undefined };
}

/** Its columns are `c0`, `c1` and so on. */
function groupScan({ files, stored }: FileGroup): string {
  return `${scanOf(files.map(({ path }) => path))} AS parquet(${stored.map((_, index) => `c${index}`).join(', ')})`;
}

function find<T extends { name: string }>(named: readonly T[], name: string): T | undefined {
  return named.find((one) => one.name === name) ?? named.find((one) => one.name.toLowerCase() === name.toLowerCase());
}

async function groupsOf({ connection, session }: Scratch, plan: FilePlan): Promise<FileGroup[]> {
  const groups: FileGroup[] = [];
  for (const file of plan.dataset.files) {
    session.observer.fileUsed(file.path);
    const footer = await readFooter(connection, file.path);
    if (groups.at(-1)?.footer.layout === footer.layout) groups.at(-1)?.files.push(file);
    else {
      const asRead = await connection
        .run(`FROM ${scanOf([file.path])} LIMIT 0`)
        .then((result) => storedFields(schemaOfResult(result), footer.elements))
        .catch((error) => refuseFile(file.path, parquetFault(duckdbReason(error))));
      checkNames(file.path, asRead);
      const sparks = sparkSchema(footer.notes.get(SPARK_SCHEMA_NOTE));
      const units = new Map([...footer.units, ...sparkUnits(sparks)].filter(([name]) => !isReadAsCount(plan, name)));
      const stored = asRead.map((field) => ({ ...field, type: withUnits(field.type, units.get(field.name)) }));
      const nanoseconds = plan.settings.truncateNanoseconds
        ? []
        : nanosecondsWarning(file.path, footer.elements, footer.notes);
      warnOf(plan, [...nanoseconds, ...periodWarnings(file.path, units)], session.observer);
      groups.push({ files: [file], footer, stored, schema: schemaOfFile(file.path, footer, stored, sparks) });
    }
  }
  return groups;
}

/** A schema that has no INTERVAL for a column of durations asks for the integers as they are stored. */
function isReadAsCount({ schema = [] }: FilePlan, column: string): boolean {
  const declared = find(schema, column);
  const types = declared && everyField([declared]).flatMap(({ field }) => typesWithin(field.type));
  return types?.every(({ kind }) => kind !== 'INTERVAL') ?? false;
}

function schemaOfFile(path: string, { notes }: Footer, stored: readonly StoredField[], sparks: Schema): Schema {
  const ours = notes.get(SCHEMA_NOTE);
  const noted = ours === undefined ? undefined : parseSchemaNote(ours, path);
  // Another program may have changed the columns and kept the note.
  if (noted && stored.every(({ name }) => find(noted, name))) return noted;
  return stored.map(({ name, type: storedAs }) => {
    const [type, known] = [typeOfStored(storedAs), find(sparks, name)];
    return known && typeSql(known.type) === typeSql(type) ? known : { name, type };
  });
}

function sparkSchema(note: string | undefined): Schema {
  if (note === undefined) return [];
  // A damaged note can be ignored, as it only adds nullability and metadata to what the file's own schema says.
  return tryOrUndefined(() => schemaFromStructType(JSON.parse(note), SPARK_SCHEMA_NOTE)) ?? [];
}

/** Later files may have more columns, as in Spark's `mergeSchema`, but never another type. */
function mergedSchema(groups: readonly FileGroup[]): Schema {
  const merged: (Field & { path: string })[] = [];
  for (const { schema, files } of groups) {
    const { path } = files[0] as DataFile;
    for (const field of schema) {
      const known = groups.length > 1 ? find(merged, field.name) : undefined;
      if (!known) merged.push({ ...field, path });
      else if (typeSql(known.type) !== typeSql(field.type)) {
        const other = `${shown(known.path)} has it as ${typeName(known.type)}`;
        refuseFile(path, `has the column ${JSON.stringify(field.name)} as ${typeName(field.type)}, but ${other}.`);
      }
    }
  }
  return merged.map(({ path, ...field }) => field);
}

function columnSql({ stored, footer, files }: FileGroup, { name, type }: Field, truncatesNanos: boolean): string {
  const column = find(stored, name);
  const place = `Column "${name}" of ${shown((files[0] as DataFile).path)}`;
  return column
    ? readSql(`c${stored.indexOf(column)}`, column.type, type, {
        calendar: calendarOf(footer.notes),
        place,
        truncatesNanos,
      })
    : 'NULL';
}

/** The columns that only folder names hold, each with its text for every file. */
async function partitionColumns(
  scratch: Scratch,
  files: readonly DataFile[],
  known: Schema,
  groups: readonly FileGroup[],
): Promise<{ name: string; field: Field; texts: (string | null)[] }[]> {
  const keys = (files[0]?.partition ?? []).map(([key]) => key);
  const columns = [];
  for (const [place, name] of keys.entries()) {
    if (groups.every(({ stored }) => find(stored, name))) continue;
    const table = partitionTable(files.map((file) => ({ ...file, partition: file.partition.slice(place, place + 1) })));
    const declared = find(known, name);
    const { sql, schema } = await typedRelation(scratch, table, declared && [declared]);
    const field = schema[0] as Field;
    const values = await plainRows(await scratch.connection.run(sql));
    const texts = values.map((row) => castableText(row[field.name] ?? null, field.type));
    columns.push({ name, field, texts });
  }
  return columns;
}

/** One warning for each partition column that all files hold too, with a value other than their folders' names. */
async function partitionWarnings({ connection }: Scratch, groups: readonly FileGroup[]): Promise<string[]> {
  const warnings: string[] = [];
  for (const [place, [name]] of (groups[0]?.files[0]?.partition ?? []).entries()) {
    if (!groups.every(({ stored }) => find(stored, name))) continue;
    for (const group of groups) {
      const field = find(group.schema, name) as Field;
      const texts = group.files.map(({ partition }) => partition[place]?.[1] ?? null);
      const folder = valueByFile(texts, { kind: 'VARCHAR' });
      // Empty text has the folder of NULL.
      const sql = `SELECT file, CAST(value AS VARCHAR) AS text
        FROM (SELECT file_index AS file, ${columnSql(group, field, true)} AS value, ${folder} AS folder FROM ${groupScan(group)})
        WHERE value IS DISTINCT FROM TRY_CAST(folder AS ${typeSql(field.type)}) AND (folder IS NOT NULL OR text <> '') LIMIT 1`;
      // The read itself reports a file that is damaged.
      const [row] = await connection.run(sql).then(plainRows, () => []);
      if (!row) continue;
      const { path, partition } = group.files[Number(row.file)] as DataFile;
      const value = row.text === null ? 'NULL' : JSON.stringify(row.text);
      warnings.push(otherThanFolder(shown(path), partition[place] as DataFile['partition'][number], value));
      break;
    }
  }
  return warnings;
}
