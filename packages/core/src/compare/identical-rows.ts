// Most assertions pass, on a few flat rows written in the test. To have DuckDB read those rows as a table costs
// 1.9 ms, where a whole test of the `metastore` benchmark takes 6.3. So rows that are identical to the table's own
// skip that. They are equal under every rule, and a property test holds this file to the comparer.

import type { Field, Schema } from '@datatest/core/schema';
import { loadRowsSource, type RowsInput, type Scratch, type TableSource } from '@datatest/core/table';
import { holdsMatcher, plainChunk } from '@datatest/core/values';
import { schemasToCompare } from './compared-columns.ts';
import type { Settings } from './settings.ts';
import { readSide, type Side } from './side.ts';
import { equalCounts, type Outcome } from './verdict.ts';

/** Values of these types are the same only if `rows()` gives the same JavaScript primitive for them. */
const FLAT = /INT(EGER)?$|^(BOOLEAN|DOUBLE|DECIMAL|VARCHAR|DATE|TIMESTAMP)$/;

/** Compares a table with rows that are written in the test. */
export async function compareWithRows(
  scratch: Scratch,
  source: TableSource,
  rows: RowsInput,
  settings: Settings,
  contain = false,
): Promise<Outcome> {
  const actual = await readSide(scratch, source, await source.open(scratch), settings.limits.smallRows);
  if (areIdentical(actual, rows, settings))
    return { rows: equalCounts({ actual: rows.length, expected: rows.length }) };
  const { compareTables } = await import('./compare-tables.ts');
  const expected = rows.some((row) => holdsMatcher(row))
    ? (await import('./asymmetric/matcher-rows.ts')).matcherRowsSource(rows)
    : await loadRowsSource(rows);
  return compareTables(scratch, { actual: source, expected }, settings, contain, actual);
}

function areIdentical({ head, schema, relation }: Side, rows: RowsInput, settings: Settings): boolean {
  const { nanEqual = true, checkRowOrder } = settings.options;
  // Where the table's types were only inferred, the rows have a say in them.
  if (relation.inferredFrom || !nanEqual || head.chunkCount !== 1 || head.rowCount !== rows.length) return false;
  if (rows.length > settings.limits.smallRows || !schema.every(({ type }) => FLAT.test(type.kind))) return false;
  if (!rows.every((row) => hasColumns(row, schema))) return false;
  // This throws if the options do not suit the table.
  schemasToCompare({ actual: schema, expected: schema }, settings);
  const [own, written] = [plainChunk(head.getChunk(0)), rows.map(Object.values)].map((table) => {
    const keys = table.map((cells) => JSON.stringify(cells.map(cellKey)));
    return String(checkRowOrder ? keys : keys.sort());
  });
  return own === written;
}

function hasColumns(row: object, schema: Schema): boolean {
  const names = row?.constructor === Object ? Object.keys(row) : [];
  return names.length === schema.length && names.every((name, at) => name === (schema[at] as Field).name);
}

/** No flat type gives an object, so any object may have one key. */
function cellKey(value: unknown): string {
  return value !== null && typeof value === 'object' ? 'an object' : `${typeof value} ${String(value)}`;
}
