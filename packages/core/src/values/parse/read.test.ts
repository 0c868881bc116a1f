import { parseTypeName } from '@datatest/core/schema';
import { LazyTable, rowsSource, withScratch } from '@datatest/core/table';
import { dateValue, decimalValue } from '@duckdb/node-api';
import { describe, expect, test } from 'vitest';
import { columnsOf, FileBench } from '../../formats/testing/file-bench.ts';
import { plainRows } from '../duckdb/plain.ts';
import { Misfit } from '../raw-value.ts';
import { readerOf } from './read.ts';

const bench = new FileBench();

function read(written, type: string, timeZone = 'UTC') {
  try {
    return readerOf(parseTypeName(type), { syntax: 'js', types: 'fitted', timeZone })(written);
  } catch (error) {
    if (error instanceof Misfit) return `misfit: ${error.reason}`;
    throw error;
  }
}

test.each([
  [1, 'DECIMAL(5,2)', '1.00'],
  ['1.100', 'DECIMAL(5,2)', '1.10'],
  [1e-7, 'DECIMAL(9,9)', '0.000000100'],
  [decimalValue(150n, 5, 2), 'DOUBLE', 1.5],
  ['9007199254740993', 'BIGINT', 9007199254740993n],
  [0.1, 'FLOAT', 0.1],
  [Math.fround(0.1), 'FLOAT', 0.1],
  ['0.10000000000000001', 'DOUBLE', 0.1],
  [new Date('2024-01-08'), 'DATE', '2024-01-08'],
  [dateValue(0), 'TIMESTAMP', '1970-01-01T00:00:00'],
  ['2024-01-08 12:00+02', 'TIMESTAMPTZ', '2024-01-08T10:00:00Z'],
  ['2024-01-08T10:00:00.000Z', 'TIMESTAMP', '2024-01-08T10:00:00'],
  ['12:05 am', 'TIME', '00:05:00'],
  ['P1Y2DT1.5S', 'INTERVAL', '1 year 2 days 00:00:01.5'],
  [{ a: [1] }, 'JSON', '{"a":[1]}'],
  [{ 1: 'a' }, 'MAP(INTEGER, VARCHAR)', new Map([[1, 'a']])],
  [{ a: undefined }, 'STRUCT(a INTEGER, b INTEGER)', { a: null, b: null }],
])('%o is read as %s', (written, type, value) => {
  expect(read(written, type)).toEqual(value);
});

test.each([
  [1.5, 'INTEGER', 'has a fraction'],
  [128, 'TINYINT', 'is outside the range'],
  [2 ** 53, 'BIGINT', 'too large for a JavaScript number'],
  [Number.NaN, 'INTEGER', 'is not a finite number'],
  ['007', 'INTEGER', 'leading zeros'],
  ['', 'INTEGER', 'is not a number'],
  ['0x10', 'DOUBLE', 'is not a number'],
  [true, 'INTEGER', 'is not a number'],
  [1, 'BOOLEAN', 'is not true or false'],
  [1, 'VARCHAR', 'is not text'],
  [0.1 + 0.2, 'DECIMAL(10,2)', 'more than 2 digits after the point'],
  [16777217, 'FLOAT', 'more digits than a FLOAT keeps'],
  [9007199254740993n, 'DOUBLE', 'more digits than a DOUBLE keeps'],
  ['1e-400', 'DOUBLE', 'is out of range'],
  ['2023-02-29', 'DATE', 'is not a date'],
  ['2024-01-08T10:00:00', 'DATE', 'has a time of day'],
  ['2024-01-08T10:00:00+02:00', 'TIMESTAMP', 'has an offset'],
  ['2024-01-08T10:00:00.0000001', 'TIMESTAMP', 'more than 6 digits'],
  ['1.5 months', 'INTERVAL', 'is not an interval'],
  [[1], 'INTEGER[2]', 'does not have 2 elements'],
  [{ a: 1, b: 2 }, 'STRUCT(a INTEGER)', 'has a field too many'],
  [new Set([1]), 'STRUCT(a INTEGER)', 'is not an object'],
])('%o does not fit %s', (written, type, reason) => {
  expect(read(written, type)).toMatch(new RegExp(`^misfit: .*${reason}`));
});

test("a time without an offset is in the session's zone, unless its clocks make that a guess", () => {
  const inPrague = (text: string, type = 'TIMESTAMPTZ') => read(text, type, 'Europe/Prague');
  expect(inPrague('2024-07-01 12:00')).toBe('2024-07-01T10:00:00Z');
  expect(inPrague('2024-03-31 02:30')).toMatch('is skipped');
  expect(inPrague('2024-10-27 02:30')).toMatch('happens twice');
  expect(inPrague('2024-07-01T12:00:00Z', 'TIMESTAMP')).toMatch('has an offset');
});

describe('rows in code', () => {
  const table = (rows, schema?) => new LazyTable(bench.session, rowsSource(rows, schema));

  test('get their types from all rows', async () => {
    const rows = [
      { a: 1, b: '123', c: '2024-01-08', d: new Map(), e: [], f: 1n },
      { a: 0.5, c: '2024-01-08T10:00:00', d: new Map([[1, new Date()]]), e: [{ x: true }], f: 2n ** 64n },
    ];
    expect(await columnsOf(table(rows))).toBe(
      'a DOUBLE, b VARCHAR, c TIMESTAMP, d MAP(BIGINT, TIMESTAMPTZ), e STRUCT(x BOOLEAN)[], f HUGEINT',
    );
  });

  test("are read as another table's types, with what does not fit kept as written", () =>
    withScratch(bench.session, async (scratch) => {
      const target = [{ name: 'N', type: { kind: 'INTEGER' } }];
      const { sql, misfitColumn } = await rowsSource([{ n: 1, extra: 'x' }, { n: 1.5 }]).openAs(scratch, target);
      expect(await plainRows(await scratch.connection.run(sql))).toEqual([
        { n: 1, extra: 'x', [misfitColumn]: null },
        { n: null, extra: null, [misfitColumn]: new Map([['n', '1.5']]) },
      ]);
    }));

  test(`may be arrays, and hold the driver's values`, async () => {
    const rows = await table([[dateValue(1)], { day: null }], 'day DATE').rows();
    expect(rows).toEqual([{ day: '1970-01-02' }, { day: null }]);
  });

  test('are refused where they are no rows', async () => {
    const loop = {};
    loop.self = loop;
    await expect(table([[1]]).rows()).rejects.toThrow('needs a schema to name its columns');
    await expect(table([[1]], 'a INT, b INT').rows()).rejects.toThrow('it has 1 values for the 2 columns');
    await expect(table([null]).rows()).rejects.toThrow('rows, row 1: a row is an object');
    await expect(table([{ a: () => 1 }]).rows()).rejects.toThrow('is no value that a table can hold');
    await expect(table([loop]).rows()).rejects.toThrow('nested more than 100 deep');
    expect(() => table(Promise.resolve([]))).toThrow('await it first');
  });
});
