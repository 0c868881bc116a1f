import { LazyTable, rowsSource, type Session, withStandaloneSession } from '@datatest/core/table';
import { describe, expect, test } from 'vitest';
import { bindParams } from './params.ts';

const query = (session: Session, sql: string, params?) =>
  new LazyTable(session, { label: 'query', open: async () => ({ sql, params: bindParams(params) }) });
const rowsOf = (sql: string, params?) => withStandaloneSession({}, (session) => query(session, sql, params).rows());

describe('rows()', () => {
  test.each([
    ['9007199254740991', 9007199254740991],
    ['9007199254740993', 9007199254740993n],
    ['5::HUGEINT', 5],
    ['1.10', '1.10'],
    ['-0.05::DECIMAL(38,3)', '-0.050'],
    ['0.1::FLOAT', 0.1],
    [`DATE '0001-01-01'`, '0001-01-01'],
    [`DATE 'infinity'`, 'infinity'],
    [`TIMESTAMP '2024-01-08 11:00:00.000001'`, '2024-01-08T11:00:00.000001'],
    [`TIMESTAMP '1969-12-31 23:59:59.5'`, '1969-12-31T23:59:59.5'],
    [`TIMESTAMPTZ '2024-01-08 13:00:00+02'`, '2024-01-08T11:00:00Z'],
    [`TIMETZ '10:00:00-03:30'`, '10:00:00-03:30'],
    [`INTERVAL '14 months 1 day 90 minutes'`, '1 year 2 months 1 day 01:30:00'],
    [`'\\xFF'::BLOB`, new Uint8Array([255])],
    [`[chr(65279) || 'a']`, ['\ufeffa']],
    [`MAP {DATE '2024-01-08': [1.5]}`, new Map([['2024-01-08', ['1.5']]])],
    ['union_value(n := 1)', { n: 1 }],
    ['row(1, 2)', [1, 2]],
    [`{a: [2.50], b: 'x'}::VARIANT`, { a: [2.5], b: 'x' }],
    [`'POINT (1 2)'::GEOMETRY`, 'POINT (1 2)'],
  ])('gives %s', async (sql, value) => {
    expect(await rowsOf(`SELECT ${sql} AS x`)).toStrictEqual([{ x: value }]);
  });

  test('keeps a column and a field named __proto__', async () => {
    const rows = await rowsOf(`SELECT {'__proto__': 1} AS "__proto__"`);
    expect(JSON.stringify(rows)).toBe('[{"__proto__":{"__proto__":1}}]');
  });

  test('refuses two columns of one name', async () => {
    await expect(rowsOf('SELECT 1 AS a, 2 AS a')).rejects.toThrow('two columns named "a"');
  });

  test.each([1, 80])("is accepted back for the extremes of all DuckDB's types, %i times over", (times) =>
    withStandaloneSession({}, async (session) => {
      const all = query(session, `SELECT t.* EXCLUDE (bignum, large_enum) FROM test_all_types() t, range(${times})`);
      const rows = await all.rows();
      const back = new LazyTable(session, rowsSource(rows, await all.schema()));
      expect(await back.rows()).toStrictEqual(rows);
      const asText = (table) => table.select('COLUMNS(*)::VARCHAR').rows();
      expect(await asText(back)).toEqual(await asText(all));
    }),
  );
});

describe('parameters', () => {
  test.each([
    [1, 1],
    [2n ** 130n, 2n ** 130n],
    [1e300, 1e300],
    [
      [1, 2.5, null],
      [1, 2.5, null],
    ],
    [[], []],
    [new Date('2024-01-08T11:00:00.123Z'), '2024-01-08T11:00:00.123Z'],
    [
      [{ a: 1 }, { b: 'x' }],
      [
        { a: 1, b: null },
        { a: null, b: 'x' },
      ],
    ],
    [new Map([[1, new Uint8Array([1])]]), new Map([[1, new Uint8Array([1])]])],
    [null, null],
  ])('binds %o', async (value, back) => {
    expect(await rowsOf('SELECT $1 AS x', [value])).toEqual([{ x: back }]);
    expect(await rowsOf('SELECT $x AS x', { x: value })).toEqual([{ x: back }]);
  });

  test('refuses what it would have to change', () => {
    expect(() => bindParams({ id: undefined })).toThrow('$id is undefined');
    expect(() => bindParams([[1, 'a']])).toThrow('$1 holds values that share no type');
    expect(() => bindParams([[0.5, 2n ** 60n]])).toThrow('too large for a DOUBLE');
  });
});
