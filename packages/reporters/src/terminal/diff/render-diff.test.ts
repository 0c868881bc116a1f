// `npx vitest run terminal/diff -u` writes the golden files anew. Read them before committing.
import { stripVTControlCharacters } from 'node:util';
import { type CompareOptions, settingsOf, type TableDiff, type Verdict } from '@datatest/core/compare';
import { previewOf } from '@datatest/core/table';
import stringWidth from 'string-width';
import { expect, test } from 'vitest';
import { type CheckedTable, openCheckedTable } from '../../../../core/src/compare/checks/checked-table.ts';
import { checkEqualColumns } from '../../../../core/src/compare/checks/equal-columns.ts';
import { checkReferences, checkUnique } from '../../../../core/src/compare/checks/key-checks.ts';
import { checkPredicate } from '../../../../core/src/compare/checks/predicate.ts';
import {
  checkEmpty,
  checkNoNulls,
  checkRowCount,
  checkSorted,
} from '../../../../core/src/compare/checks/row-checks.ts';
import { checkSchema } from '../../../../core/src/compare/checks/schema-check.ts';
import { comparing, type Given, sourceOf } from '../../../../core/src/compare/testing/comparing.ts';
import { renderDiff } from './render-diff.ts';
import { renderPreview } from './render-preview.ts';

const db = comparing();
type Make = () => Promise<TableDiff | undefined>;

const tables =
  (actual: Given, expected: Given, options?: CompareOptions): Make =>
  async () =>
    (await db.compare(actual, expected, options)).diff;
const failure = (verdict: Verdict) => (verdict.pass ? undefined : verdict.diff);
const check =
  (sql: string, run: (subject: CheckedTable) => Verdict | Promise<Verdict>): Make =>
  () =>
    db.inScratch(async (scratch) => failure(await run(await openCheckedTable(scratch, sourceOf(sql), settingsOf()))));

const totals = (change = '*', where = 'true') =>
  `SELECT ${change} FROM (SELECT i AS id, ['Ana', 'Li', 'Bo'][i % 3 + 1] AS customer, (i * 1.5)::DECIMAL(8,2) AS total,
    i / 10 AS share, TIMESTAMP '2024-01-08 11:00' + to_days(i::INT) AS paid FROM range(40) r(i)) WHERE ${where}`;
const thirty = (change: string) =>
  `SELECT * ${change} FROM (SELECT i AS id, ${Array.from({ length: 29 }, (_, n) => `'東京都第${n}区' || i AS "住所${n}"`)} FROM range(5) r(i))`;
const order = (city: string, price: number, tags: string, note: string) =>
  `SELECT 1 AS id, {address: {city: '${city}'}, items: [{sku: 'a', price: 1.5}, {sku: 'b', price: ${price}}]} AS "order",
    MAP {'en': ${tags}} AS tags, '${note}'::JSON AS note`;
const prose = (first: string, second: string) =>
  `SELECT 1 AS id, 'It was agreed, after ${'a very '.repeat(20)}long meeting, that the ${first} would be paid ${'and paid '.repeat(20)}by ${second} at the latest.' AS minutes`;
const texts = (...values: string[]) =>
  `SELECT generate_subscripts(l, 1) AS id, unnest(l) AS text FROM (SELECT [${values}] AS l)`;
const page = (path: string, hits: number) =>
  `SELECT 'https://shop.example/reports/by-region/europe/${path}/index.html?language=en' AS url, ${hits} AS hits, 'GET' AS method`;
const PEOPLE = `FROM (VALUES (1, 'Ana', 30, 30), (2, NULL, -4, 4), (2, 'Li', NULL, NULL), (1, 'Bo', 7, 7)) t(id, name, age, stated_age)`;

const DIFFS: Record<string, Make> = {
  rows: tables(
    `${totals('* REPLACE (if(id = 7, 10.05, total)::DECIMAL(8,2) AS total)', 'id <> 23')} UNION ALL SELECT 44, 'Li ', NULL, 0, NULL`,
    totals(),
  ),
  'common-changes': tables(
    totals(`* REPLACE (if(customer = 'Li', NULL, if(id > 5, 'Ana', customer)) AS customer)`),
    totals(),
  ),
  causes: tables(
    totals(
      'id, upper(customer) AS customer, total, share * 3 / 3 + 1e-16 AS share, paid - INTERVAL 330 MINUTE AS paid',
      'id < 4',
    ),
    totals('*', 'id < 4'),
  ),
  wide: tables(
    thirty(`REPLACE (${[3, 17, 18, 28].map((n) => `if(id = 2, '大阪府', "住所${n}") AS "住所${n}"`)})`),
    thirty(''),
  ),
  nested: tables(
    order('Oslo', 2.5, `['x', 'z']`, '{"a": [1, null], "b": 2}'),
    order('Bergen', 2.4, `['x', 'y', 'z']`, '{"a": [1, "null"]}'),
  ),
  'long-text': tables(prose('invoice', 'Monday'), prose('deposit', 'Friday')),
  'odd-text': tables(
    texts(`'NULL'`, `''`, `'a '`, `'a\u00a0b'`, `'p\u0430y'`, `'e\u0301'`, `'a–b'`, `'\x1b[31mred\n'`, `'a\u202eb'`),
    texts('NULL', 'NULL', `'a'`, `'a b'`, `'pay'`, `'\u00e9'`, `'a-b'`, `'red'`, `'ab'`),
  ),
  schema: tables(
    `SELECT 1 AS id, 'Ana' AS client, {city: 'Oslo', geo: {lat: 1.0::FLOAT}, zip: 1} AS address, [1] AS codes, 2 AS total`,
    `SELECT 1::BIGINT AS id, 'Ana' AS customer, {city: 'Oslo', geo: {lat: 1.0::DOUBLE}, zip: 1} AS address, [1] AS codes, 3 AS total`,
  ),
  'schema-details': () =>
    db.inScratch(async (scratch) => {
      const fields = [
        {
          name: 'id',
          type: 'integer',
          nullable: false,
          metadata: { comment: 'The number that the till gave to the order' },
        },
        { name: 'tags', type: { type: 'array', elementType: 'string', containsNull: false } as const },
      ];
      const settings = settingsOf({ checkNullability: true, checkMetadata: true });
      return failure(
        await checkSchema(
          scratch,
          sourceOf(`SELECT 1 AS id, ['a'] AS tags, 2 AS extra`),
          { type: 'struct', fields },
          settings,
        ),
      );
    }),
  order: tables(`${totals('id, customer', 'id < 5')} ORDER BY id = 1, id`, totals('id, customer', 'id < 5'), {
    checkRowOrder: true,
  }),
  reversed: tables(`${totals('id, customer', 'id < 3')} ORDER BY id DESC`, totals('id, customer', 'id < 3'), {
    checkRowOrder: true,
  }),
  'moved-and-changed': tables(
    `${totals(`id, if(id = 3, 'Al', customer) AS customer`, 'id < 6')} ORDER BY id = 0, id`,
    totals('id, customer', 'id < 6'),
    { checkRowOrder: true },
  ),
  numbers: tables(
    totals('id, (total * 100)::INT AS cents, -share AS share, round(total)::INT AS whole, id / 3 AS third', 'id < 4'),
    [0, 1, 2, 3].map((id) => ({
      id,
      cents: id * 1.5,
      share: id / 10,
      whole: id * 1.5,
      third: Math.floor((100 * id) / 3) / 100,
    })),
  ),
  'null-rows': tables(totals('*', 'id < 4'), totals('* REPLACE (if(id < 4, paid, NULL) AS paid)', 'id < 6')),
  'number-for-text': tables(`SELECT '7' AS id, 'Ana' AS name`, [{ id: 7, name: 'Ana' }]),
  'long-keys': tables(page('orders/2024-01-08', 1), page('orders/2024-01-09', 2), { key: 'url' }),
  duplicates: tables(`SELECT id, total FROM (${totals('*', 'id < 2')}), range(2)`, totals('id, total', 'id < 2'), {
    key: 'id',
  }),
  misfit: tables(totals('id, total', 'id < 2'), [
    { id: 0, total: 0.001 },
    { id: 1, total: 1.5 },
  ]),
  redacted: tables(
    totals(`id, customer || '!' AS customer, total`, 'id < 2'),
    totals('id, customer, total', 'id < 2'),
    { redact: 'customer' },
  ),
  unique: check(PEOPLE, (subject) => checkUnique(subject, 'id')),
  'no-nulls': check(PEOPLE, (subject) => checkNoNulls(subject, ['name', 'age'])),
  sorted: check(PEOPLE, (subject) => checkSorted(subject, ['id', 'name DESC'])),
  references: check(PEOPLE, async (subject) =>
    checkReferences(subject, sourceOf([{ key: 1 }]), {
      id: 'key',
    }),
  ),
  'equal-columns': check(PEOPLE, (subject) => checkEqualColumns(subject, { actual: 'age', expected: 'stated_age' })),
  satisfy: () =>
    db.inScratch(async (scratch) =>
      failure(await checkPredicate(scratch, sourceOf(PEOPLE), 'age >= 0', settingsOf({ mostly: 0.9 }))),
    ),
  'row-count': check(PEOPLE, (subject) => checkRowCount(subject, 5)),
  'not-empty': check(`${PEOPLE} LIMIT 1`, checkEmpty),
  'nothing-checked': check(`${PEOPLE} LIMIT 0`, (subject) => checkUnique(subject, 'id')),
};

test.each(Object.entries(DIFFS))('%s', async (name, make) => {
  const diff = (await make()) as TableDiff;
  expect(JSON.parse(JSON.stringify(diff))).toEqual(diff);
  await expect(`${renderDiff(diff, { width: 80, colors: false })}\n`).toMatchFileSnapshot(`golden/${name}.txt`);
  for (const width of [40, 57, 80, 120]) {
    const [plain, coloured] = [false, true].map((colors) => renderDiff(diff, { width, colors }));
    expect(plain.split('\n').filter((line) => stringWidth(line) > width || /\p{Cc}/u.test(line))).toEqual([]);
    expect(coloured).not.toBe(plain);
    expect(stripVTControlCharacters(coloured).replace(/ +$/gm, '')).toBe(plain.replace(/\n[ ^]*\^$/gm, ''));
  }
});

test('a preview goes on below with the columns that do not fit', async () => {
  const sql = totals(
    `*, repeat('長い', 30) AS text, [id, NULL] AS list, '\\x00a'::BLOB AS bytes, NULL::DATE AS nothing`,
  );
  const preview = await db.inScratch((scratch) => previewOf(scratch, { sql }, 'totals', 3));
  await expect(`${renderPreview(preview, { width: 80, colors: false })}\n`).toMatchFileSnapshot('golden/preview.txt');
});
