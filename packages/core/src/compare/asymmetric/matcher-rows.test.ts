import { rowsSource } from '@datatest/core/table';
import { Misuse } from '@datatest/system';
import { expect as jest } from 'expect';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { refuseImpossibleRows } from '../checks/absent-rows.ts';
import { compareWithRows } from '../identical-rows.ts';
import type { CompareOptions } from '../options.ts';
import { LIMITS, settingsOf } from '../settings.ts';
import { comparing, type Given, PATHS, sourceOf } from '../testing/comparing.ts';
import { mostPairs, SEARCH } from '../testing/model.ts';

const db = comparing();
const { any, anything, arrayContaining, arrayOf, closeTo, not, objectContaining, stringContaining, stringMatching } =
  jest;
const compare = (actual: Given, rows: object[], options?: CompareOptions, limits = LIMITS, contain = false) =>
  db.inScratch((scratch) => compareWithRows(scratch, sourceOf(actual), rows, settingsOf(options, {}, limits), contain));

describe('a matcher accepts one value and not another', () => {
  // biome-ignore format: a table
  test.each<[string, unknown, accepted: string, refused: string, CompareOptions?]>([
    ['any number', any(Number), '9007199254740993', `'7'`],
    ['any number, as a decimal', any(Number), '1.5::DECIMAL(4,2)', 'NULL::INT'],
    ['any bigint', any(BigInt), '1', '1.5::DOUBLE'],
    ['any text', any(String), 'uuid()', '7'],
    ['any text, as rows() gives a date', any(String), `DATE '2024-01-01'`, 'NULL::VARCHAR'],
    ['any date', any(Date), 'now()', `TIME '10:00'`],
    ['any boolean', any(Boolean), 'false', '0'],
    ['any object', any(Object), '{a: 1}', 'NULL::STRUCT(a INT)'],
    ['any bytes', any(Uint8Array), `'a'::BLOB`, `'a'`],
    ['anything', anything(), `''`, `'null'::JSON`],
    ['an expression with state', stringMatching(/^a/g), `'ab'`, `'ba'`],
    ['an expression on a timestamp', stringMatching(/^2024-01/), `TIMESTAMP '2024-01-02'`, `TIMESTAMP '2024-02-01'`],
    ['text without a part', not.stringContaining('x'), `'a'`, `'axa'`],
    ['a near decimal', closeTo(0.333, 2), '0.33::DECIMAL(4,2)', '0.34::DECIMAL(4,2)'],
    ['a near integer beyond doubles', closeTo(2 ** 53), '9007199254740992', '9007199254740993'],
    ['a number that is not near', not.closeTo(1), '2', 'NULL::INT'],
    ['in a struct', { a: any(Number), b: 'x' }, `{a: 1, b: 'x'}`, `{a: 1, b: 'y'}`],
    ['in a list', [1, any(Number)], '[1, 5]', '[5, 1]'],
    ['in a list without order', [any(Number), 1], '[1, 5]', '[5, 5]', { checkArrayOrder: false }],
    ['in a map', new Map<string, unknown>([['b', 2], ['a', any(Number)]]), `MAP {'a': 1, 'b': 2}`, `MAP {'c': 1, 'b': 2}`],
    ['in JSON', { a: [any(String)], b: 1 }, `'{"b": 1, "a": ["7"]}'::JSON`, `'{"b": 1, "a": [7]}'::JSON`],
    ['in a variant', { a: closeTo(1) }, '{a: 1.001}::VARIANT', '{a: 1.1}::VARIANT'],
    ['beside a tolerance', [any(Number), 1], '[9, 1.05]::DOUBLE[]', '[9, 1.2]::DOUBLE[]', { atol: 0.1 }],
    ['some elements', arrayContaining(['2024-01-02']), `['2024-01-01', '2024-01-02']::DATE[]`, `['2024-01-01']::DATE[]`],
    ['none of some elements', not.arrayContaining([1]), '[2]', '[2, 1]'],
    ['all elements', arrayOf(stringContaining('a')), `['a', 'ba']`, `['a', 'b']`],
    ['some fields', objectContaining({ a: 1.5, c: null }), '{a: 1.50, b: 1, c: NULL::INT}', '{a: 1.50, b: 1, c: 1}'],
    ['some keys of JSON', objectContaining({ a: any(Number) }), `'{"a": 1, "b": 2}'::JSON`, `'{"b": 2}'::JSON`],
    ['some keys of a map', objectContaining({ 1: 'a' }), `MAP {1: 'a', 2: 'b'}`, `MAP {2: 'a'}`],
  ])('%s', async (_, v, accepted, refused, options) => {
    for (const limits of [LIMITS, PATHS['large, with many differences']]) {
      const matched = async (value: string) =>
        (await compare(`SELECT ${value} AS v FROM range(2)`, [{ v }, { v }], options, limits)).rows.matched;
      expect([await matched(accepted), await matched(refused)]).toEqual([2, 0]);
    }
  });
});

test('rows pair one to one, as well as a brute-force search pairs them', { timeout: 3_600_000 }, () => {
  const texts = ['a', 'ab', 'b', null];
  const row = (s: unknown[], n: unknown[]) => fc.record({ s: fc.constantFrom(...s), n: fc.constantFrom(...n) });
  const actuals = fc.array(row(texts, [1, 2]), { minLength: 1, maxLength: 4 });
  const expecteds = fc.array(
    row([...texts, any(String), stringMatching(/^a/), stringContaining('b')], [1, 2, any(Number), closeTo(1)]),
    { minLength: 1, maxLength: 4 },
  );
  const options = fc.constantFrom<CompareOptions>({}, { key: 's' }, { key: 'n' }, { checkRowOrder: true });
  const accepts = (wanted: unknown, value: unknown) =>
    wanted instanceof Object ? (wanted as ReturnType<typeof any>).asymmetricMatch(value) : wanted === value;
  return fc.assert(
    fc.asyncProperty(actuals, expecteds, options, fc.boolean(), async (actual, expected, options, contain) => {
      const equal = (a: (typeof actual)[0], e: (typeof actual)[0]) => accepts(e.s, a.s) && accepts(e.n, a.n);
      const sql = `FROM (VALUES ${actual.map(({ s, n }) => `(${s && `'${s}'`}::VARCHAR, ${n})`)}) t(s, n)`;
      const inOrder = actual.reduce(
        (found, one) => found + Number(found < expected.length && equal(one, expected[found])),
        0,
      );
      const most = options.checkRowOrder ? inOrder : mostPairs(actual, expected, equal);
      for (const limits of Object.values(PATHS)) {
        const { diff, rows } = await compare(sql, expected, options, limits, contain);
        expect(!diff).toBe(most === expected.length && (contain || most === actual.length));
        if (!options.checkRowOrder) expect(rows.matched).toBe(most);
      }
    }),
    SEARCH,
  );
});

test('the diff shows a matcher as it was written, and blames only those that failed', async () => {
  const { diff } = await compare(`SELECT 7 AS id, 'x' AS code, {n: 1.2, m: 1} AS v`, [
    { id: any(Number), code: 'x', v: { n: closeTo(1), m: any(Number) } },
  ]);
  expect(diff?.sample[0]?.changes).toMatchObject([
    { column: 2, leaves: [{ path: '.n', expected: { literal: 'expect.closeTo(1, 2)' } }] },
  ]);
});

test('matchers meet the values of an untyped table as they were written', async () => {
  const rows = [{ v: any(Number) }, { v: any(String) }];
  expect((await compare([{ v: 'x' }, { v: 7 }], rows)).diff).toBeUndefined();
  expect((await compare([{ v: 'x' }, { v: '7' }], rows)).rows.matched).toBe(1);
});

test('.not.toContainRows refuses a matcher that no value of the column could meet', async () => {
  const absent = (v: unknown) =>
    db.inScratch(async (scratch) =>
      refuseImpossibleRows(await compareWithRows(scratch, sourceOf('SELECT 7 AS v'), [{ v }], settingsOf(), true)),
    );
  await expect(absent(stringMatching(/7/))).rejects.toThrow('could never fail');
  await expect(absent(closeTo(8))).resolves.toBeUndefined();
});

describe('misuse is named', () => {
  jest.extend({ toBeEven: (n: number) => ({ pass: n % 2 === 0, message: () => '' }) });
  const custom = (jest as unknown as { toBeEven(): unknown }).toBeEven();

  test.each<[string, object, string]>([
    ['1', { v: any(Symbol) }, 'rows, row 1, column "v": expect.any(Symbol) matches no value'],
    ['1', { v: [custom] }, 'expect.toBeEven cannot be used in rows'],
    ['1', objectContaining({ v: 1 }), 'not for a whole row'],
    [`MAP {'a': 1}`, { v: new Map([[any(String), 1]]) }, 'cannot be the key of a Map'],
    [`'{}'::JSON`, { v: stringContaining('a') }, 'Cast the column to VARCHAR'],
    ['{a: 1}', { v: not.objectContaining({ b: 1 }) }, 'cannot be read as STRUCT'],
    ['[1]', { v: arrayContaining(1 as never) }, 'takes an array'],
  ])('%#', async (value, row, message) => {
    const error = await compare(`SELECT ${value} AS v`, [row]).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(Misuse);
    expect(error.message).toContain(message);
  });

  test('in rows that are to be a table', async () => {
    const opened = db.inScratch((scratch) => rowsSource([{ v: 1 }, { v: [anything()] }]).open(scratch));
    await expect(opened).rejects.toThrow('rows, row 2: a matcher such as expect.any() is no value');
  });
});
