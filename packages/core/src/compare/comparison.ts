import type { Schema } from '@datatest/core/schema';
import { type Datum, is, MISFITS, type Row, type Scratch, vectorReader } from '@datatest/core/table';
import type { DuckDBMaterializedResult } from '@duckdb/node-api';
import { type Both, both, otherSide, type SideName } from './both.ts';
import type { ComparedColumn } from './compared-columns.ts';
import { rowEquivalence } from './equality/equal.ts';
import type { EqualityRule } from './equality/rule.ts';
import { matchItems } from './matching/match-items.ts';
import { namesOf } from './options.ts';
import { columnRule, isRedacted, type Settings } from './settings.ts';
import type { Side } from './side.ts';

/** What is compared, and how. */
export interface Comparison {
  scratch: Scratch;
  sides: Both<Side>;
  settings: Settings;
  columns: ComparedColumn[];
  rules: EqualityRule[];
  /** The user's key, as indexes into `columns`. */
  key: number[];
  /** The actual table may have further rows. */
  contain: boolean;
}

export function comparisonOf(
  scratch: Scratch,
  sides: Both<Side>,
  compared: Both<Schema>,
  settings: Settings,
  contain: boolean,
): Comparison {
  const columns = compared.actual.flatMap(({ name, type }): ComparedColumn[] => {
    const other = compared.expected.find((field) => field.name === name);
    if (!other) return [];
    const index = both((side) => sides[side].schema.findIndex((field) => field.name === name));
    const own = columnRule(name, type, other.type, settings);
    const hasMatchers = sides.expected.source.matchers?.has(name);
    const rule = hasMatchers ? { ...own, tolerant: true, patterns: true } : own;
    return [{ name, type: { actual: type, expected: other.type }, index, rule, redacted: isRedacted(settings, name) }];
  });
  return {
    scratch,
    sides,
    settings,
    columns,
    rules: columns.map(({ rule }) => rule),
    key: keyAmong(columns, settings),
    contain,
  };
}

/** The key's columns, or none if a table lacks one of them. */
export function keyAmong(columns: readonly { name: string }[], { options }: Settings): number[] {
  const key = [...new Set(namesOf(options.key))].map((name) => columns.findIndex((column) => column.name === name));
  return key.includes(-1) ? [] : key;
}

/** Where a result has one side's compared columns, and its misfits if it has any. */
export interface Layout {
  places: readonly number[];
  misfits?: number;
  /** Where it has each row's place in its table, if that is not the row's place in the result. */
  origin?: number;
}

/** The rows of a side's head. */
export function headRows(comparison: Comparison, side: SideName): Row[] {
  const { head, schema, relation } = comparison.sides[side];
  const places = comparison.columns.map((column) => column.index[side]);
  return readRows(comparison, side, head, { places, misfits: relation.misfitColumn ? schema.length : undefined });
}

export function readRows(
  comparison: Comparison,
  side: SideName,
  result: DuckDBMaterializedResult,
  layout: Layout,
): Row[] {
  const { timeZone } = comparison.scratch.session;
  const readers = comparison.columns.map(({ type }) => vectorReader(type[side], type[otherSide(side)], timeZone));
  const { matchers } = comparison.sides[side].source;
  const rows: Row[] = [];
  for (let at = 0; at < result.chunkCount; at++) {
    const chunk = result.getChunk(at);
    const cells = readers.map((reader, column) => reader(chunk.getColumnVector(layout.places[column] as number)));
    const misfits =
      layout.misfits === undefined
        ? undefined
        : vectorReader(MISFITS, MISFITS, timeZone)(chunk.getColumnVector(layout.misfits));
    const origins = layout.origin === undefined ? undefined : chunk.getColumnValues(layout.origin);
    for (let index = 0, count = chunk.rowCount; index < count; index++) {
      const values = cells.map((cell) => cell(index));
      if (misfits) markMisfits(values, misfits(index), comparison.columns);
      matchers?.putInto(values, Number(origins?.[index] ?? rows.length), comparison.columns);
      rows.push({ values, position: rows.length });
    }
  }
  return rows;
}

function markMisfits(values: Datum[], misfits: Datum, columns: ComparedColumn[]): void {
  for (const [name, written] of is(misfits, 'map') ? misfits.entries : []) {
    const column = columns.findIndex((one) => one.name === name);
    if (column >= 0) values[column] = { kind: 'misfit', written: written as string };
  }
}

/** The rows that a largest possible pairing of equal ones leaves over. */
export function matchRows({ rules, key }: Comparison, rows: Both<Row[]>): Both<Row[]> {
  return matchItems(rows.actual, rows.expected, rowEquivalence(rules, [...new Set([...key, ...rules.keys()])]));
}
