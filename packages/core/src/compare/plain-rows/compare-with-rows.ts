// Most assertions pass, on a few rows written in the test. Those need one query, and none of the comparer's modules.
// Rows that are the table's own, as `rows()` gives them, are equal under every rule. All else goes to the comparer.
import type { Schema } from '../../schema/data-type.ts';
import type { Scratch } from '../../table/scratch.ts';
import type { TableSource } from '../../table/source.ts';
import type { RowsInput } from '../../table/types.ts';
import { holdsMatcher } from '../../values/asymmetric.ts';
import { plainChunk } from '../../values/plain.ts';
import { schemasToCompare } from '../compared-columns.ts';
import type { Settings } from '../settings.ts';
import { readSide, type Side } from '../side.ts';
import { equalCounts, type Outcome } from '../verdict.ts';
import { cellsOf, isPlainObject, rowSpelling, UNSPELT } from './spelling.ts';

/** Gives what `compareTables` would for these rows as the expected side. */
export async function compareWithRows(
  scratch: Scratch,
  source: TableSource,
  rows: RowsInput,
  settings: Settings,
  contain = false,
): Promise<Outcome> {
  const actual = await readSide(scratch, source, await source.open(scratch), settings.limits.smallRows);
  const count = actual.head.rowCount;
  const hasMatchers = rows.some((row) => holdsMatcher(row));
  // Where the table's types were only inferred, the rows have a say in them.
  const isPlain = !hasMatchers && !actual.relation.inferredFrom && actual.sql === undefined;
  const mayHold = isPlain && (contain ? rows.length <= count : rows.length === count);
  if (mayHold && (await holdsTheVeryRows(scratch, actual, rows, settings))) {
    return { rows: equalCounts({ actual: count, expected: rows.length }) };
  }
  const { compareTables } = await import('../compare-tables.ts');
  const expected = hasMatchers
    ? (await import('../asymmetric/matcher-rows.ts')).matcherRowsSource(rows)
    : (await import('../../table/rows-source.ts')).rowsSource(rows);
  return compareTables(scratch, { actual: source, expected }, settings, contain, actual);
}

async function holdsTheVeryRows(scratch: Scratch, actual: Side, rows: RowsInput, settings: Settings): Promise<boolean> {
  const { nanEqual = true, checkRowOrder } = settings.options;
  const columns = nanEqual ? writtenColumns(actual.schema, rows, settings) : undefined;
  if (!columns) return false;
  const spelt = (cells: unknown[][]): string[] => {
    const spellings = cells.map((row) => rowSpelling(row, columns));
    return checkRowOrder ? spellings : spellings.sort();
  };
  const own = spelt(headCells(actual, columns));
  const written = rows.map((row) => cellsOf(row, columns));
  if (followEachOther(spelt(written), own)) return true;
  // 9.5 for a DECIMAL is '9.50' to `rows()`.
  const read = (await import('./read-cells.ts')).readCells(rows, written, columns, scratch.session.timeZone);
  return read !== undefined && followEachOther(spelt(read), own);
}

/** The table's columns that the rows name, if those are the compared columns of both sides. */
function writtenColumns(schema: Schema, rows: RowsInput, settings: Settings): Schema | undefined {
  const names = new Set<string>();
  for (const row of rows) {
    if (!isPlainObject(row)) return undefined;
    for (const name of Object.keys(row)) names.add(name);
  }
  const written = rows.length === 0 ? schema : [...names].flatMap((name) => schema.filter((one) => one.name === name));
  if (written.length === 0 || written.length < names.size) return undefined;
  const { actual, expected } = schemasToCompare({ actual: schema, expected: written }, settings);
  if (actual.length !== written.length || expected.length !== written.length) return undefined;
  return settings.options.checkColumnOrder && actual.some((field, at) => field !== written[at]) ? undefined : written;
}

function headCells({ head, schema }: Side, columns: Schema): unknown[][] {
  const places = columns.map((column) => schema.indexOf(column));
  const rows: unknown[][] = [];
  for (let chunk = 0, count = head.chunkCount; chunk < count; chunk++) {
    for (const cells of plainChunk(head.getChunk(chunk))) rows.push(places.map((place) => cells[place]));
  }
  return rows;
}

/** Whether each of `wanted` is among `own`, after the one before it. */
function followEachOther(wanted: string[], own: string[]): boolean {
  let found = 0;
  for (const spelling of own) if (spelling === wanted[found] && !spelling.includes(UNSPELT)) found++;
  return found === wanted.length;
}
