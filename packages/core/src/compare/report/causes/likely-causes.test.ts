import { expect, test } from 'vitest';
import type { CompareOptions } from '../../options.ts';
import { comparing, type Given, PATHS } from '../../testing/comparing.ts';

const db = comparing();
const table = (columns: string, ...rows: string[]): string =>
  `FROM (VALUES ${rows.map((row, id) => `(${id}, ${row})`)}) t(id, ${columns})`;

async function causesOf(actual: Given, expected: Given, options: CompareOptions = {}): Promise<string[]> {
  const { diff } = await db.compare(actual, expected, options);
  return diff?.causes.map(({ message }) => message) ?? ['The tables are equal.'];
}

test.each<[string, string, CompareOptions]>([
  ['1.0004::DECIMAL(9, 4)', '1::DECIMAL(9, 4)', { atol: 0.001 }],
  ['1001', '1000', { rtol: 0.01 }],
  ['{ n: [1001] }', '{ n: [1000] }', { atol: 2 }],
  ["TIMESTAMP '2024-01-01 00:00:01'", "TIMESTAMP '2024-01-01 00:00:00'", { atol: 5000 }],
])('%s against %s explains the unused %j, and its remedy passes', async (actual, expected, tolerance) => {
  const tables = [table('v', actual), table('v', expected)] as const;
  expect(await causesOf(...tables, tolerance)).toEqual([
    expect.stringMatching(/apply only to floats.* with \{ columns: \{ v: \{ [ar]tol: [\d.]+ \} \} \}/),
  ]);
  expect(await causesOf(...tables, { columns: { v: tolerance } })).toEqual(['The tables are equal.']);
});

test.each<CompareOptions>([{ atol: 0.5 }, { atol: 5, columns: { v: { atol: 0 } } }])(
  'a tolerance that would not help, or that is kept off the column, is not named: %j',
  async (options) => {
    expect(await causesOf(table('v', '7'), table('v', '6'), options)).toEqual([]);
  },
);

test.each(Object.entries(PATHS))('an empty actual table is named first: %s', async (_, limits) => {
  const rows = table('v', '1', '2');
  const { diff } = await db.compare(`${rows} WHERE false`, rows, {}, limits);
  expect(diff?.causes[0]?.message).toMatch(/^the actual table is empty/);
});

test("one row's time is no constant offset", async () => {
  const at = (...times: string[]): string => table('t', ...times.map((time) => `TIMESTAMP '2024-01-01 ${time}'`));
  expect(await causesOf(at('10:00:07'), at('10:00:00'))).toEqual([]);
  expect(await causesOf(at('12:00:00'), at('10:00:00'))).toEqual([
    'in one row, t is 2 h later than expected. Check the time zone.',
  ]);
  expect(await causesOf(at('10:00:07', '11:00:07'), at('10:00:00', '11:00:00'))).toEqual([
    'a constant time offset: t is 7 s later than expected.',
  ]);
});

test('the cause of more rows comes first, and a hint at a looser test last', async () => {
  const row = (name: string, cents: number, hour: number): string =>
    `'${name}', ${cents}, TIMESTAMP '2024-01-01 0${hour}:00:00'`;
  const actual = table('name, cents, t', row('A', 100, 2), row('B', 200, 3), row('C', 3, 4));
  const expected = table('name, cents, t', row('a', 1, 1), row('b', 2, 2), row('c', 3, 3));
  const { diff } = await db.compare(actual, expected, { key: 'id' });
  expect(diff?.causes.map(({ kind }) => kind)).toEqual(['time-offset', 'factor', 'case']);
});
