import { UsageError } from '@datatest/system';
import { describe, expect, test } from 'vitest';
import type { CompareOptions } from './options.ts';
import { comparing, type Given, PATHS } from './testing/comparing.ts';
import { conformanceCases, DUCKDB } from './testing/conformance.ts';

type Case = [name: string, actual: Given, expected: Given, options?: CompareOptions];

const db = comparing();
const one = (value: string) => `SELECT ${value} AS v`;
const column = (type: string, ...values: (string | number)[]) => `SELECT unnest([${values}]::${type}[]) AS v`;
const own = (rules: object) => ({ columns: { v: rules } });
const ANY_TYPE = { checkTypes: false };

// biome-ignore format: a table
const EQUAL: Case[] = [
  ['rows and columns in another order', `FROM (VALUES (1, 'a'), (2, NULL)) t(n, s)`, `FROM (VALUES (NULL, 2), ('a', 1)) t(s, n)`],
  ['struct fields in another order', one(`[{a: 1, b: 'x'}]`), one(`[{b: 'x', a: 1}]`)],
  ['tuples', one('row(1, [row(2, 3)])'), one('row(1, [row(2, 3)])')],
  ['JSON numbers in other spellings', one(`'[1.0, 1e2, -0, 1e400]'::JSON`), one(`'[1, 100, 0, 10e399,]'::JSON`)],
  ['JSON escapes', one(String.raw`'{"\u00e9": "a\/b"}'::JSON`), one(`'{"é":"a/b"}'::JSON`)],
  ['arrays in JSON in any order', one(`'{"a":[[2,1],[3]]}'::JSON`), one(`'{"a":[[3],[1,2]]}'::JSON`), { checkArrayOrder: false }],
  ['variants with keys in another order', one('{a: 1, b: [2.5]}::VARIANT'), one('{b: [2.50], a: 1::BIGINT}::VARIANT')],
  ['a chain that needs every pair moved', column('DOUBLE', 1, 2, 3, 4), column('DOUBLE', 2, 3, 4, 5), { atol: 1 }],
  ['unordered arrays that sorting pairs wrongly', one('[[1.0, 5], [1.05, 9]]::DOUBLE[][]'), one('[[9, 1.01], [5, 1.04]]::DOUBLE[][]'), { atol: 0.1, checkArrayOrder: false }],
  ['a tolerance on a key', column('DOUBLE', 1, 2), column('DOUBLE', 2.01, 1.01), { atol: 0.1, key: 'v' }],
  ['a decimal just at its tolerance', one('0.07::DECIMAL(5,2)'), one('0.08::DECIMAL(5,2)'), own({ atol: 0.01 })],
  ['an integer just at its share', one('100'), one('93'), own({ rtol: 0.07 })],
  ['huge integers one apart', one(`${2n ** 127n - 1n}::HUGEINT`), one(`${2n ** 127n - 2n}::HUGEINT`), own({ atol: 1 })],
  ['intervals within a tolerance', one('INTERVAL 1 DAY'), one(`INTERVAL '23:59:59.5'`), own({ atol: 500 })],
  ['case and ends, beyond ASCII too', one(`['\u00a0ÉCOLE ', 'Σ']`), one(`['école', 'σ']`), own({ ignoreCase: true, trim: true })],
  ['a decimal and the double of its digits', one('0.1::DECIMAL(38,20)'), one('0.1::DOUBLE'), ANY_TYPE],
  ['a large double and its integer', one(`${2n ** 70n}::HUGEINT`), one('pow(2, 70)'), ANY_TYPE],
  ['decimals of other scales', one('[1.5::DECIMAL(38,1)]'), one('[1.5::DECIMAL(38,30)]'), ANY_TYPE],
  ['an integer near a double', one('1'), one('1.001::DOUBLE'), { ...ANY_TYPE, atol: 0.01 }],
  ['a date and its midnight', one(`DATE '2024-03-01'`), one(`TIMESTAMP_NS '2024-03-01'`), ANY_TYPE],
  ['an enum and its text', one(`'a'::ENUM('a', 'b')`), one(`'a'`), ANY_TYPE],
  ['an array and a list', one('[1, 2]::INT[2]'), one('[1, 2]::BIGINT[]'), ANY_TYPE],
  ['NULLs of any type', one('NULL::INT[]'), one('NULL::DATE'), ANY_TYPE],
  ['plain rows of nested values', one(`{m: MAP {1: [DATE '2024-01-01']}, b: 'a'::BLOB}`), [{ v: { b: new Uint8Array([97]), m: new Map([[1, ['2024-01-01']]]) } }]],
  ['a written value finer than its decimal, within the tolerance', one('0.33::DECIMAL(4,2)'), [{ v: 1 / 3 }], own({ atol: 0.01 })],
  ['a written value finer than its FLOAT, within the tolerance', one('[1 / 3]::FLOAT[]'), [{ v: [1 / 3] }], { rtol: 1e-6 }],
  ['plain rows on the actual side', [{ v: '2024-01-01' }], one(`DATE '2024-01-01'`)],
  ['plain rows, which state no nullability', one('1'), [{ v: 1 }], { checkNullability: true, checkMetadata: true }],
  ['an ignored column that one side lacks', 'SELECT 1 v, 2 w', one('1'), { ignoreColumns: 'w' }],
  ["columns named like the comparer's own", 'SELECT 1 c1, 2 c0, 3 rowid, 4 block, 5 place', 'SELECT 5 place, 4 block, 3 rowid, 2 c0, 1 c1'],
];

// biome-ignore format: a table
const DIFFERENT: Case[] = [
  ['a leading byte order mark', one(`chr(65279) || 'a'`), one(`'a'`)],
  ['text after a NUL', one(`'a' || chr(0) || 'b'`), one(`'a' || chr(0) || 'c'`)],
  ['composed and decomposed letters', one(`'\u00e9'`), one(`'e\u0301'`)],
  ['a field named __proto__', one('MAP {1: {"__proto__": 1}}'), one('MAP {1: {"__proto__": 2}}')],
  ['a JSON key named __proto__', one(`'{"__proto__": 1}'::JSON`), one(`'{"__proto__": 2}'::JSON`)],
  ['a collation at depth', one(`{s: ['a' COLLATE NOCASE]}`), one(`{s: ['A']}`)],
  ['a day and 24 hours at depth', one('[INTERVAL 1 DAY]'), one('[INTERVAL 24 HOUR]')],
  ['offsets that differ in seconds', one(`TIMETZ '10:00:00+01:00:30'`), one(`TIMETZ '10:00:00+01:30'`)],
  ['long integers in JSON', one(`'9007199254740993'::JSON`), one(`'9007199254740992'::JSON`), { rtol: 0.1 }],
  ['a repeated JSON key', one(`'{"a":1,"a":2}'::JSON`), one(`'{"a":2}'::JSON`)],
  ['JSON null and NULL', one(`'null'::JSON`), one('NULL::JSON')],
  ['NaN in JSON, where NaN equals nothing', one(`'[NaN]'::JSON`), one(`'[NaN]'::JSON`), { nanEqual: false }],
  ['a byte order mark in a variant', one(`(chr(65279) || 'a')::VARIANT`), one(`'a'::VARIANT`)],
  ['a key named __proto__ in a variant', one(`{"__proto__": 1, a: 1}::VARIANT`), one(`{"__proto__": 2, a: 1}::VARIANT`)],
  ['text and a date in variants', one(`'2024-01-01'::VARIANT`), one(`DATE '2024-01-01'::VARIANT`)],
  ['union members with one value', one('union_value(a := 1)::UNION(a INT, b INT)'), one('union_value(b := 1)::UNION(a INT, b INT)')],
  ["a map's keys and values swapped", one('MAP {1: 2}'), one('MAP {2: 1}'), { checkArrayOrder: false }],
  ['halves of a huge integer swapped', one(`${2n ** 64n + 2n}::HUGEINT`), one(`${2n ** 65n + 1n}::HUGEINT`)],
  ['values swapped between rows', 'FROM (VALUES (1, 1), (2, 2)) t(a, b)', 'FROM (VALUES (1, 2), (2, 1)) t(a, b)'],
  ['as many joined pairs as rows', column('INT', 1, 1, 2, 3), column('INT', 1, 2, 2, 4), { key: 'v' }],
  ['a decimal just past its tolerance', one('0.07::DECIMAL(5,3)'), one('0.081::DECIMAL(5,3)'), own({ atol: 0.01 })],
  ['long integers past their tolerance', one('9007199254740992'), one('9007199254740994'), own({ atol: 1 })],
  ['the two ends of BIGINT', one('9223372036854775807'), one('(-9223372036854775808)::BIGINT'), own({ atol: 1 })],
  ['doubles whose difference overflows', one('1e308'), one('-1e308'), { rtol: 0.1 }],
  ['an infinite date and a far one', one(`DATE 'infinity'`), one(`DATE '200000-01-01'`), own({ atol: 1e300 })],
  ['a share of a timestamp', one(`TIMESTAMP '2024-01-01'`), one(`TIMESTAMP '2024-01-02'`), own({ rtol: 0.1 })],
  ['an integer beside a float with a tolerance', one('{n: 1, x: 1::DOUBLE}'), one('{n: 2, x: 1::DOUBLE}'), { atol: 5 }],
  ["a column that opts out of the tolerance", one('1::DOUBLE'), one('1.1::DOUBLE'), { atol: 1, ...own({ atol: 0 }) }],
  ['a FLOAT and the double of its digits', one('0.1::FLOAT'), one('0.1::DOUBLE'), ANY_TYPE],
  ['a long integer and its double, under a small tolerance', one('9007199254740993'), one('9007199254740992::DOUBLE'), { ...ANY_TYPE, atol: 1e-9 }],
  ['a long decimal and its double', one('0.10000000000000000001'), one('0.1::DOUBLE'), ANY_TYPE],
  ['a number and its text', one('1'), one(`'1'`), ANY_TYPE],
  ['a boolean and a number', one('true'), one('1'), ANY_TYPE],
  ['a nanosecond past a microsecond', one(`TIMESTAMP '2024-01-01'`), one(`TIMESTAMP_NS '2024-01-01 00:00:00.000000001'`), ANY_TYPE],
  ['a struct with a further NULL field', one('{a: 1, b: NULL::INT}'), one('{a: 1}'), ANY_TYPE],
  ['a type deep inside, with no rows', `${one('[{a: 1}]')} LIMIT 0`, `${one('[{a: 1::BIGINT}]')} LIMIT 0`],
  ['no shared column', 'SELECT 1 a', 'SELECT 1 b'],
  ['a column that partial needs', one('1'), 'SELECT 1 v, 2 w', { partial: true }],
  ['a written number against text', one(`'1'`), [{ v: 1 }]],
  ['a written value that fits nothing, against NULL', one('NULL::INT'), [{ v: 'x' }], own({ atol: 1 })],
  ['a written value past the tolerance', one('0.33::DECIMAL(4,2)'), [{ v: 0.3401 }], own({ atol: 0.01 })],
  ['a column that plain rows never name', 'SELECT 1 v, NULL w', [{ v: 1 }]],
];

describe.each(Object.entries(PATHS))('%s', (_, limits) => {
  test.each(conformanceCases(DUCKDB))('conforms: $name', async ({ actual, expected, options, contain, matched }) => {
    const { diff } = await db.compare(actual, expected, options, limits, contain);
    expect(diff?.rows.matched ?? 'all').toBe(matched);
  });

  test.each(EQUAL)('equal: %s', async (_, actual, expected, options) => {
    expect((await db.compare(actual, expected, options, limits)).diff).toBeUndefined();
  });

  test.each(DIFFERENT)('different: %s', async (_, actual, expected, options) => {
    const { diff } = await db.compare(actual, expected, options, limits);
    expect(diff?.schema ?? diff?.sample[0]).toBeDefined();
  });
});

describe('in another time zone', () => {
  const tokyo = comparing('Asia/Tokyo');
  test.each(Object.entries(PATHS))('a timestamp without a zone is local time: %s', async (_, limits) => {
    const instant = one(`TIMESTAMPTZ '2024-01-01 00:00:00+00'`);
    expect(
      (await tokyo.compare(instant, one(`TIMESTAMP '2024-01-01 09:00:00'`), ANY_TYPE, limits)).diff,
    ).toBeUndefined();
    expect((await tokyo.compare(instant, one(`TIMESTAMP '2024-01-01 00:00:00'`), ANY_TYPE, limits)).diff).toBeDefined();
  });
});

test.each<[CompareOptions, string]>([
  [{ ignoreColumns: 'vv' }, 'ignoreColumns: Unknown column "vv". Did you mean "v"?'],
  [{ key: ['v', 'nope'] }, 'key: Unknown column "nope"'],
  [{ columns: { nope: {} } }, 'columns: Unknown column "nope"'],
  [{ redact: 'nope' }, 'redact: Unknown column "nope"'],
  [{ ignoreColumns: ['v', 'w'] }, 'leaves no column'],
  [{ ignoreColumns: 'v', key: 'v' }, 'cannot pair rows'],
])('%j is misuse', async (options, message) => {
  const outcome = db.compare('SELECT 1 v, 2 w', 'SELECT 1 v, 2 w', options);
  await expect(outcome).rejects.toThrow(message);
  await expect(outcome).rejects.toBeInstanceOf(UsageError);
});

test.each<[string, string[], string[]]>([
  ['numbers that are one apart', ['100001', '100002'], ['100000', '100001']],
  ['one wrong number among right ones', ['1', '20', '3'], ['1', '10', '3']],
  ['one number that happens to be whole', ['1.5', '2.0'], ['1.5', '2.4']],
  ['numbers that became 0', ['0', '0'], ['3', '4']],
])('no cause is named for %s', async (_, actual, expected) => {
  const table = (values: string[]) => `FROM (VALUES ${values.map((value, id) => `(${id}, ${value})`)}) t(id, v)`;
  expect((await db.compare(table(actual), table(expected))).diff?.causes).toEqual([]);
});

test('the remedy for float noise covers the change of type that made it', async () => {
  const tables = [one('[0.1::FLOAT]'), one('[0.1::DOUBLE]')] as const;
  expect((await db.compare(...tables)).diff?.causes[0]?.message).toContain('{ checkTypes: false, rtol: 1e-7 }');
  expect((await db.compare(...tables, { checkTypes: false, rtol: 1e-7 })).diff).toBeUndefined();
});
