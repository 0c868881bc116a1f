import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { LazyTable, rowsSource } from '@datatest/core/table';
import { decimalText, shortestFloat } from '@datatest/core/values';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { intervalText } from '../values/intervals.ts';
import { plainInteger } from '../values/numbers.ts';
import { columnsOf, FileBench } from './testing/file-bench.ts';

const bench = new FileBench();
const RUNS = { seed: Number(process.env.PROPERTY_SEED ?? 5), numRuns: Number(process.env.PROPERTY_RUNS ?? 40) };

const TRICKY = [
  '',
  ' ',
  'null',
  'NULL',
  '"',
  "'",
  '\\',
  '\\"',
  ',',
  ';',
  '\n',
  '\r',
  '\0',
  '\ufeff',
  '[',
  '{',
  '=',
  ')',
  '1',
  'é',
  '😀',
];
const text = fc.array(fc.constantFrom(...TRICKY), { maxLength: 3 }).map((pieces) => pieces.join(''));
const names = fc.uniqueArray(fc.constantFrom('a', 'B b', 'c,d', 'é"', "it's", '__proto__', 'select', 'x.y', '\\'), {
  minLength: 1,
  maxLength: 3,
});
const iso = fc
  .date({ min: new Date('0001-01-01'), max: new Date('9999-12-30'), noInvalidDate: true })
  .map((date) => date.toISOString());
const dateTime = iso.map((stamp) => stamp.replace(/\.?0*Z$/, ''));

const SCALARS = Object.entries({
  BOOLEAN: fc.boolean(),
  INTEGER: fc.integer(),
  HUGEINT: fc.bigInt({ min: -(2n ** 127n), max: 2n ** 127n - 1n }).map(plainInteger),
  BIGNUM: fc.bigInt().map(plainInteger),
  FLOAT: fc.float().map(shortestFloat),
  DOUBLE: fc.double(),
  'DECIMAL(38,10)': fc.bigInt({ min: 1n - 10n ** 38n, max: 10n ** 38n - 1n }).map((value) => decimalText(value, 10)),
  VARCHAR: text,
  JSON: fc.json({ maxDepth: 1 }),
  BLOB: fc.uint8Array({ maxLength: 4 }).map((bytes) => new Uint8Array(bytes)),
  UUID: fc.uuid(),
  DATE: iso.map((stamp) => stamp.slice(0, 10)),
  TIME: dateTime.map((stamp) => stamp.slice(11)),
  TIMETZ: dateTime.map((stamp) => `${stamp.slice(11)}-03:30`),
  TIMESTAMP: dateTime,
  TIMESTAMPTZ: dateTime.map((stamp) => `${stamp}Z`),
  INTERVAL: fc
    .record({ months: fc.integer(), days: fc.integer(), micros: fc.bigInt(-(2n ** 62n), 2n ** 62n) })
    .map(intervalText),
  "ENUM('a', 'null', '')": fc.constantFrom('a', 'null', ''),
}).map(([sql, values]) => ({ sql, values }));

const orNull = ({ values }) => fc.option(values, { freq: 4 });
const fieldsSql = (fields) => fields.map(([name, { sql }]) => `"${name.replaceAll('"', '""')}" ${sql}`).join(', ');
const objects = (fields) =>
  fc
    .tuple(...fields.map(([, type]) => orNull(type)))
    .map((values) => Object.fromEntries(fields.map(([name], at) => [name, values[at]])));
const fieldsOf = (depth: number) =>
  names.chain((all) => fc.tuple(...all.map((name) => fc.tuple(fc.constant(name), typeOf(depth)))));

function typeOf(depth: number) {
  const scalar = fc.constantFrom(...SCALARS);
  if (depth === 0) return scalar;
  const key = fc.constantFrom(
    ...SCALARS.filter(({ sql }) => /^(INTEGER|VARCHAR|DATE|TIMESTAMPTZ|UUID|BOOLEAN)$/.test(sql)),
  );
  const entries = (keys, item) =>
    fc.uniqueArray(fc.tuple(keys.values, orNull(item)), { maxLength: 2, selector: ([one]) => one });
  return fc.oneof(
    { weight: 3, arbitrary: scalar },
    typeOf(depth - 1).map((item) => ({ sql: `${item.sql}[]`, values: fc.array(orNull(item), { maxLength: 2 }) })),
    typeOf(depth - 1).map((item) => ({ sql: `${item.sql}[1]`, values: fc.tuple(orNull(item)) })),
    fc.tuple(key, typeOf(depth - 1)).map(([keys, item]) => ({
      sql: `MAP(${keys.sql}, ${item.sql})`,
      values: entries(keys, item).map((all) => new Map(all)),
    })),
    fieldsOf(depth - 1).map((fields) => ({ sql: `STRUCT(${fieldsSql(fields)})`, values: objects(fields) })),
    fieldsOf(0).map((fields) => ({
      sql: `UNION(${fieldsSql(fields)})`,
      values: fc.oneof(...fields.map((field) => objects([field]))),
    })),
  );
}

const tables = fieldsOf(2).chain((fields) =>
  fc.record({ ddl: fc.constant(fieldsSql(fields)), rows: fc.array(objects(fields), { maxLength: 4 }) }),
);

test.each(['t.ndjson', 't.csv', 't.parquet'])('a random table comes back from %s', (name) =>
  fc.assert(
    fc.asyncProperty(tables, async ({ ddl, rows }) => {
      const table = new LazyTable(bench.session, rowsSource(rows, ddl));
      const path = join(bench.folder(), name);
      await table.writeTo(path);
      const back = bench.read(path, name === 't.csv' ? { schema: ddl } : {});
      expect(await back.rows()).toEqual(rows);
      expect(await columnsOf(back)).toBe(await columnsOf(table));
    }),
    RUNS,
  ),
);

test('a Parquet file with version 1 of our note gives its types back', async () => {
  const table = bench.read(fileURLToPath(new URL('parquet/samples/note-v1.parquet', import.meta.url)));
  expect(await columnsOf(table)).toBe('total HUGEINT, wait INTERVAL, choice UNION(n INTEGER)');
  expect(await table.rows()).toEqual([{ total: 2n ** 100n, wait: '-00:00:00.000001', choice: { n: null } }]);
});
