// Expected rows with asymmetric matchers are read like any others, with a stand-in for each matcher: NULL, or the
// sample of one such as `arrayContaining`, which so gets its column's type. Read back, each stand-in gives way to a
// `Pattern`. To the matching, a pattern is like a tolerance: it equals many values, and rows still pair one to one.

import { type DataType, LIMITS, typeName } from '@datatest/core/schema';
import { contentOf, type Datum, is, type RowsInput, rowsSource } from '@datatest/core/table';
import { asObject, holdsMatcher, isMatcher } from '@datatest/core/values';
import { Misuse } from '@datatest/system';
import type { ComparedColumn } from '../compared-columns.ts';
import type { SideSource } from '../side.ts';
import { type MatcherPlace, patternOf, sampleOf } from './patterns.ts';

/** The cells of expected rows that hold matchers, as they were written. */
class MatcherCells {
  /** By the column's name in lower case, as rows may spell it in any, and then by row. */
  private readonly columns = new Map<string, Map<number, unknown>>();

  has(column: string): boolean {
    return this.columns.has(column.toLowerCase());
  }

  add(row: number, column: string, written: unknown): void {
    const key = column.toLowerCase();
    this.columns.set(key, (this.columns.get(key) ?? new Map()).set(row, written));
  }

  /** Puts patterns in the places of the stand-ins among a row's values. */
  putInto(values: Datum[], row: number, columns: readonly ComparedColumn[]): void {
    for (const [at, { name, type, rule }] of columns.entries()) {
      const written = rule.patterns ? this.columns.get(name.toLowerCase())?.get(row) : undefined;
      if (written === undefined) continue;
      const cell = { where: placeOf(row, name), id: `${row}:${at}`, rule };
      const standIn = values[at] as Datum;
      if (is(standIn, 'misfit')) {
        throw new Misuse(
          `${cell.where}: what is written in or around the matcher cannot be read as ${typeName(type.expected)}.`,
        );
      }
      values[at] = withPatterns(standIn, written, type.actual, cell);
    }
  }
}

/** Rows that hold matchers, as the expected side of a comparison. */
export function matcherRowsSource(rows: RowsInput): SideSource {
  const matchers = new MatcherCells();
  const standIns = rows.map((row, place) => {
    if (isMatcher(row)) {
      throw new Misuse(
        `rows, row ${place + 1}: a matcher stands for a value, not for a whole row. ` +
          'To compare only some columns, pass { partial: true }.',
      );
    }
    if (!holdsMatcher(row)) return row;
    return mapParts(row, (cell, column) => {
      if (holdsMatcher(cell)) matchers.add(place, String(column), cell);
      return standInFor(cell, placeOf(place, String(column)));
    }) as object;
  });
  return { ...rowsSource(standIns), matchers };
}

function placeOf(row: number, column: string): string {
  return `rows, row ${row + 1}, column ${JSON.stringify(column)}`;
}

function standInFor(written: unknown, where: string, depth = 0): unknown {
  if (depth > LIMITS.depth) throw new Misuse(`${where}: the value is nested more than ${LIMITS.depth} deep.`);
  if (isMatcher(written)) return standInFor(sampleOf(written, where), where, depth + 1);
  if (!holdsMatcher(written)) return written;
  return mapParts(written, (part, key) => {
    if (holdsMatcher(key)) throw new Misuse(`${where}: a matcher cannot be the key of a Map.`);
    return standInFor(part, where, depth + 1);
  });
}

function mapParts(written: unknown, change: (part: unknown, key: unknown) => unknown): unknown {
  if (Array.isArray(written)) return Array.from(written, change);
  if (written instanceof Map) return new Map([...written].map(([key, part]) => [key, change(part, key)]));
  return Object.fromEntries(Object.entries(written as object).map(([key, part]) => [key, change(part, key)]));
}

/** The value that was read for `written`, with its matchers. `type` is absent inside JSON and VARIANT. */
function withPatterns(standIn: Datum, written: unknown, type: DataType | undefined, cell: MatcherPlace): Datum {
  if (isMatcher(written)) {
    const sample = withPatterns(standIn, sampleOf(written, cell.where), type, cell);
    return patternOf(written, contentOf(sample), type, cell);
  }
  if (!holdsMatcher(written)) return standIn;
  const part = (value: Datum, given: unknown, partType: DataType | undefined, at: number): Datum =>
    withPatterns(value, given, partType, { ...cell, id: `${cell.id}.${at}` });
  if (is(standIn, 'document')) return { ...standIn, content: withPatterns(standIn.content, written, undefined, cell) };
  if (is(standIn, 'list') && Array.isArray(written)) {
    const element = type?.kind === 'LIST' ? type.element : undefined;
    return { ...standIn, items: standIn.items.map((item, at) => part(item, written[at], element, at)) };
  }
  if (is(standIn, 'map')) {
    const [given, valueType] = [mapValues(written), type?.kind === 'MAP' ? type.value : undefined];
    return {
      ...standIn,
      entries: standIn.entries.map(([key, item], at) => [key, part(item, given[at], valueType, at)]),
    };
  }
  if (is(standIn, 'struct') && asObject(written)) {
    const given = new Map(Object.entries(written as object));
    const types = new Map(type && 'fields' in type ? type.fields.map((field) => [field.name, field.type]) : []);
    const fields = standIn.fields.map(([name, item], at): [string, Datum] => [
      name,
      part(item, given.get(name), types.get(name), at),
    ]);
    return { ...standIn, fields };
  }
  throw new Misuse(`${cell.where}: a matcher inside a value needs a list, a struct, a map or JSON there.`);
}

/** A map is written as a `Map`, as an object, or as a list of pairs or of `{ key, value }`. */
function mapValues(written: unknown): unknown[] {
  if (written instanceof Map) return [...written.values()];
  if (!Array.isArray(written)) return Object.values(written as object);
  return written.map((entry) => (Array.isArray(entry) ? entry[1] : entry.value));
}
