import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileSource } from '@datatest/core/formats';
import { rowsSource, type TableSource } from '@datatest/core/table';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { compareTables } from './compare-tables.ts';
import { compareWithRows } from './identical-rows.ts';
import type { CompareOptions } from './options.ts';
import { settingsOf } from './settings.ts';
import { comparing } from './testing/comparing.ts';
import { SEARCH } from './testing/model.ts';

const db = comparing('Europe/Berlin');
const dir = mkdtempSync(join(tmpdir(), 'datatest-untyped-'));
afterAll(() => rmSync(dir, { recursive: true }));

let files = 0;
function file(extension: string, lines: string[]): TableSource {
  const path = join(dir, `${++files}.${extension}`);
  writeFileSync(path, `${lines.join('\n')}\n`);
  return fileSource(path);
}

const rowsOf = (values: unknown[]) => values.map((v, id) => ({ id, v }));
const csvCell = (v: unknown) =>
  v === null ? '' : `"${(typeof v === 'string' ? v : JSON.stringify(v)).replaceAll('"', '""')}"`;
const code = (...values: unknown[]) => rowsSource(rowsOf(values));
const json = (...values: unknown[]) =>
  file(
    'ndjson',
    rowsOf(values).map((row) => JSON.stringify(row)),
  );
const csv = (...values: unknown[]) => file('csv', ['id,v', ...values.map((v, id) => `${id},${csvCell(v)}`)]);

const compare = (actual: TableSource, expected: TableSource, options?: CompareOptions) =>
  db.inScratch((scratch) => compareTables(scratch, { actual, expected }, settingsOf(options)));
/** How many rows are equal, one way round and the other. */
const matched = async (a: TableSource, b: TableSource, options?: CompareOptions) => [
  (await compare(a, b, options)).rows.matched,
  (await compare(b, a, options)).rows.matched,
];

// biome-ignore format: a table
test.each<[string, TableSource, TableSource, number]>([
  ['a JSON number and its text', json(7), json('7'), 0],
  ['a boolean and its text', code(true), json('true'), 0],
  ['a float and its text', code(1.5), code('1.5'), 0],
  ['a number and its text inside a value', json({ a: [7] }), code({ a: ['7'] }), 0],
  ['a list and its text', json([1]), json('[1]'), 0],
  ['a number and its text in a map', code(new Map([['a', 7]])), json({ a: '7' }), 0],
  ['a number and its text, among other text', json(7, 'x'), json('7', 'x'), 1],
  ['numbers, one of which became text', json(1, 2, 3), json(1, 'n/a', 3), 2],
  ['the same mix of numbers and text', json(7, 'x', [1]), code(7, 'x', [1]), 3],
  ['a CSV cell and a number', csv(7), json(7), 1],
  ['a CSV cell and text', csv(7), json('7'), 1],
  ['a code and a number', csv('007'), csv(7), 0],
  ['JSON in a CSV cell', csv([1, 2]), json([1, 2]), 1],
  ['whole numbers and floats', csv(1, 2), json(1, 2.5), 1],
  ['a date and its midnight', json('2024-01-01'), csv('2024-01-01 00:00:00'), 1],
  ['dates, one of which became text', json('2024-01-01', '2024-01-02'), json('2024-01-01', 'soon'), 1],
  ['an instant and its local time', code(new Date('2024-01-01T11:00:00Z')), json('2024-01-01 12:00:00'), 1],
  ['a key that is left out and a NULL', json({ a: 1 }), json({ a: 1, b: null }), 1],
  ['a map and an object', code(new Map([['a', 1]])), json({ a: 1 }), 1],
  ['only NULLs and some numbers', json(null, null), json(null, 1), 1],
])('%s', async (_, a, b, equal) => {
  expect(await matched(a, b)).toEqual([equal, equal]);
});

test('a tolerance reaches whole numbers where the other side has floats', async () => {
  expect(await matched(csv(4), json(4.0001), { atol: 0.001 })).toEqual([1, 1]);
});

test('numbers are no text in files large enough for the bulk reader', async () => {
  const large = (v: unknown) => file('ndjson', Array(100).fill(JSON.stringify({ v, pad: 'x'.repeat(2000) })));
  expect(await matched(large(7), large('7'))).toEqual([0, 0]);
});

test('a number that no type holds equals itself, and not its text', async () => {
  const digits = `0.${'123456789'.repeat(5)}`;
  const long = (v: string) => file('ndjson', [`{"v": ${v}}`]);
  expect(await matched(long(digits), long(digits))).toEqual([1, 1]);
  expect(await matched(long(digits), long(`"${digits}"`))).toEqual([0, 0]);
});

test('plain rows take no short cut past the rule', async () => {
  const { diff } = await db.inScratch((scratch) => compareWithRows(scratch, json(7), rowsOf(['7']), settingsOf()));
  expect(diff?.rows).toMatchObject({ changed: 1, matched: 0 });
});

test('swapping two untyped tables changes no verdict and no count', { timeout: 3_600_000 }, () => {
  // Within each group, values could be taken for each other.
  const groups: unknown[][] = [
    [7, '7', '7.0', ' 7', '007', 7.5, '7.5'],
    [true, 'true', 'TRUE', 1, '1'],
    ['2024-01-01', '2024-01-01 00:00:00', '2024-01-01T00:00:00+01:00', new Date('2023-12-31T23:00:00Z'), 20240101],
    [null, '', 'null', 'NaN', [], {}],
    [[7], ['7'], '[7]', [7.5], [null], []],
    [{ a: 7 }, { a: '7' }, { A: 7 }, { a: 7, b: null }, '{"a":7}', { a: null }, {}],
  ];
  const pair = fc.constantFrom(...groups).chain((group) => {
    const value = fc.constantFrom(...group);
    return fc.oneof(
      fc.tuple(value, value),
      value.map((same) => [same, same]),
    );
  });
  const format = fc.constantFrom(code, json, csv);
  return fc.assert(
    fc.asyncProperty(fc.array(pair, { minLength: 1, maxLength: 2 }), format, format, async (pairs, first, second) => {
      const [a, b] = [first(...pairs.map(([v]) => v)), second(...pairs.map(([, v]) => v))];
      const [one, other] = [await compare(a, b), await compare(b, a)];
      expect([!one.diff, one.rows.matched]).toEqual([!other.diff, other.rows.matched]);
    }),
    { ...SEARCH, numRuns: SEARCH.numRuns * 6 },
  );
});
