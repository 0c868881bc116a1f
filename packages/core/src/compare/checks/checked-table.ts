import { type Field, typeText } from '@datatest/core/schema';
import { COUNT, ROW_PLACE } from '@datatest/core/sql';
import {
  cellForMessage,
  cellRows,
  headOf,
  type Scratch,
  type TablePreview,
  type TableSource,
} from '@datatest/core/table';
import { counted, Misuse, withCommas } from '@datatest/system';
import type { Cause, DiffColumn, DiffRow, TableDiff } from '../diff-data.ts';
import { REPORT_ROWS } from '../findings.ts';
import { type ColumnNames, namesOf } from '../options.ts';
import { type RemoteTable, type RowTest, remoteOf, UnsupportedOnCluster } from '../remote.ts';
import { excerptOf } from '../report/excerpts.ts';
import { chooseSample, rowsToCopy } from '../report/sample.ts';
import { checkColumnNames, checkNames, isRedacted, type Settings } from '../settings.ts';
import { copyOf, readSide, type Side } from '../side.ts';
import type { Verdict } from '../verdict.ts';

/** A table whose rows are checked one by one. Its query has run once, and `side.relation` always gives those rows. */
export interface CheckedTable {
  scratch: Scratch;
  side: Side;
  settings: Settings;
  count: number;
  /** If present, `side` holds only the table's first rows, and checks must run there. */
  remote?: RemoteTable;
}

/** The rows that fail a check. */
export interface RowCheck {
  /** Gives the subject's columns, and then the row's place from 0 if `positional`. */
  query: string;
  positional?: boolean;
  /** The same for a remote table, or the name of a check that cannot run there. */
  test: RowTest | string;
  columns: readonly number[];
  /** Describes the rows that fail, after `Checked 10 rows: 2`. */
  failing: string;
  /** Describes the rows that pass, after `Checked 10 rows: all`. */
  passing: string;
  /** The share of rows that must pass. */
  mostly?: number;
  explain?(offenders: string): Promise<{ causes?: Cause[]; notes?: string[] }>;
}

export async function openCheckedTable(
  scratch: Scratch,
  source: TableSource,
  settings: Settings,
): Promise<CheckedTable> {
  const remote = remoteOf(source);
  if (remote) {
    const head = await openCheckedTable(scratch, headOf(source, settings.limits.smallRows), settings);
    return { ...head, remote, count: head.count < settings.limits.smallRows ? head.count : await remote.count() };
  }
  const opened = await source.open(scratch);
  const relation = opened.stable && !opened.params ? opened : await copyOf(scratch, opened);
  const side = await readSide(scratch, source, relation, settings.limits.smallRows);
  if (side.sql === undefined) return { scratch, side, settings, count: side.head.rowCount };
  const counting = await scratch.connection.runAndReadAll(`SELECT ${COUNT} FROM (${relation.sql})`);
  return { scratch, side, settings, count: Number(counting.value(0, 0)) };
}

export function columnNames({ side }: CheckedTable): string[] {
  return side.schema.map((field) => field.name);
}

/** The places of the columns that a matcher was given. */
export function placesOf(subject: CheckedTable, given: ColumnNames, matcher: string): number[] {
  const names = namesOf(given);
  if (!Array.isArray(names) || names.length === 0 || names.some((name) => typeof name !== 'string')) {
    throw new Misuse(`${matcher} takes a column's name, or a list of one or more names.`);
  }
  checkNames(matcher, names, columnNames(subject));
  return names.map((name) => columnNames(subject).indexOf(name));
}

/** The subject with its columns as `c0`, `c1`, ..., and then `place`. */
export function numberedRows({ side }: CheckedTable): string {
  return `(SELECT *, ${ROW_PLACE} AS place FROM (${side.relation.sql}) subject(${side.schema.map((_, at) => `c${at}`)}))`;
}

export async function runRowCheck(
  given: CheckedTable,
  check: RowCheck,
  knownColumns = columnNames(given),
): Promise<Verdict> {
  checkColumnNames(given.settings, knownColumns);
  const { count, offending, offenders } = await findOffenders(given, check);
  const subject = { ...given, count };
  if (count === 0) return onEmpty(subject);
  if ((count - offending) / count >= (check.mostly ?? 1)) {
    const passed = offending === 0 ? 'all' : `${withCommas(count - offending)} of`;
    return {
      pass: true,
      found: `Checked ${counted(count, 'row')}: ${passed === 'all' ? passed : `${passed} them`} ${check.passing}.`,
    };
  }
  const { causes = [], notes = [] } = (await check.explain?.(offenders)) ?? {};
  const summary = `Checked ${counted(count, 'row')}: ${withCommas(offending)} ${check.failing}`;
  const sample = await sampleOf(subject, offenders, check.positional);
  return { pass: false, diff: { ...checkDiff(subject, summary, offending, check.columns), sample, causes, notes } };
}

/** `offenders` is a table of all of them, or of a sample if the subject is remote. */
async function findOffenders(
  subject: CheckedTable,
  { query, test }: RowCheck,
): Promise<{ count: number; offending: number; offenders: string }> {
  const { scratch, settings, remote } = subject;
  const offenders = scratch.table();
  const store = (rows: string) => scratch.connection.runAndReadAll(`CREATE TEMP TABLE ${offenders} AS ${rows}`);
  if (!remote) return { count: subject.count, offending: Number((await store(query)).value(0, 0)), offenders };
  if (typeof test === 'string') throw new UnsupportedOnCluster(test);
  const { count, offending, sample } = await remote.offenders(
    scratch,
    test,
    settings.options.maxDiffRows ?? REPORT_ROWS,
  );
  await store(sample?.sql ?? `FROM (${subject.side.relation.sql}) LIMIT 0`);
  return { count, offending, offenders };
}

/** An empty table passes any check on each row, which is seldom what a test means to show. */
export function onEmpty(subject: CheckedTable): Verdict {
  if (subject.settings.options.allowEmpty) return { pass: true, found: 'The table is empty, which allowEmpty allows.' };
  const diff = checkDiff(subject, 'Checked 0 rows: the table is empty', 0, []);
  return {
    pass: false,
    vacuous: true,
    diff: { ...diff, notes: ['If an empty table should pass, say { allowEmpty: true }.'] },
  };
}

export function checkDiff(
  subject: CheckedTable,
  summary: string,
  offending: number,
  checked: readonly number[],
): TableDiff {
  const { side, settings, count } = subject;
  const matched = count - offending;
  const column = ({ name, type }: Field, at: number): DiffColumn => ({
    name,
    type: typeText(type, side.source.dialect),
    mismatches: 0,
    ...(checked.includes(at) && { checked: true }),
    ...(isRedacted(settings, name) && { redacted: true }),
  });
  const { maxDiffRows } = settings.options;
  return {
    kind: 'check',
    summary,
    rows: { actual: count, expected: matched, matched, changed: 0, missing: 0, unexpected: offending },
    columns: side.schema.map(column),
    sample: [],
    ...(maxDiffRows !== undefined && { maxRows: maxDiffRows }),
    causes: [],
    notes: [],
    actualRows: firstRows(subject),
  };
}

function firstRows({ side, settings, count }: CheckedTable): TablePreview {
  const rows = cellRows(side.head, side.schema, (name) => isRedacted(settings, name));
  return {
    name: settings.redact.size > 0 ? 'actual' : side.source.label,
    columns: side.schema.map(({ name, type }) => ({ name, type: typeText(type, side.source.dialect) })),
    rows: rowsToCopy(rows, settings.options.maxDiffRows ?? REPORT_ROWS, (row) => row),
    totalRows: count,
  };
}

async function sampleOf(
  { scratch, side, settings }: CheckedTable,
  offenders: string,
  positional = false,
): Promise<DiffRow[]> {
  const limit = settings.options.maxDiffRows ?? REPORT_ROWS;
  const result = await scratch.connection.run(`FROM ${offenders} LIMIT ${limit}`);
  const places = Array.from({ length: positional ? result.chunkCount : 0 }, (_, at) =>
    result.getChunk(at).getColumnValues(side.schema.length),
  ).flat();
  const rows = cellRows(result, side.schema, (name) => isRedacted(settings, name), excerptOf);
  const draw = ({ at }: { at: number; columns?: number[] }): DiffRow => ({
    kind: 'offending',
    cells: rows[at] ?? [],
    ...(positional && { position: { actual: Number(places[at]) + 1 } }),
  });
  return chooseSample([rows.map((_, at) => ({ at }))], limit, draw, (a, b) => a.at - b.at);
}

/** `id = 1, region = "EU"` for each row of a query that starts with the subject's columns. */
export async function valuesForMessage(
  { scratch, side, settings }: CheckedTable,
  columns: readonly number[],
  query: string,
): Promise<string[]> {
  const rows = cellRows(await scratch.connection.run(query), side.schema, (name) => isRedacted(settings, name));
  return rows.map((cells) =>
    columns.map((at) => `${side.schema[at]?.name} = ${cellForMessage(cells[at] ?? null)}`).join(', '),
  );
}
