import type { Row } from '@datatest/core/table';
import { describe, expect, test } from 'vitest';
import { type CheckedTable, openCheckedTable } from '../checks/checked-table.ts';
import { checkReferences, checkUnique } from '../checks/key-checks.ts';
import { checkNoNulls, checkSorted } from '../checks/row-checks.ts';
import { compareTables } from '../compare-tables.ts';
import { rowEquivalence } from '../equality/equal.ts';
import { ruleFor } from '../equality/rule.ts';
import { matchItems } from '../matching/match-items.ts';
import type { CompareOptions } from '../options.ts';
import { settingsOf } from '../settings.ts';
import { comparing, type Given, sourceOf } from '../testing/comparing.ts';
import type { Verdict } from '../verdict.ts';

const db = comparing();
const SIZE = 6000;
const IN_SQL = { smallRows: 0, pairedRows: 0, batchRows: 20 };
const orders = (select = '*', where = 'true') => `SELECT ${select} FROM (
  SELECT i AS id, (hash(i, 1) % 50)::INTEGER AS shop, 'item ' || hash(i, 2) % 900 AS item, (hash(i, 3) % 100000) / 7 AS price,
    TIMESTAMP '2024-01-01' + to_seconds(hash(i, 4) % 900) AS sold FROM range(${SIZE}) r(i)) WHERE ${where}`;
const shuffled = (sql: string) => `FROM (${sql}) t ORDER BY hash(t)`;
const diffOf = async (actual: string, expected: string, options?: CompareOptions) =>
  (await db.compare(shuffled(actual), expected, options)).diff;

describe.each([
  ['a unique column', '*'],
  ['no unique column', '* EXCLUDE (id)'],
])('with %s', (_, all) => {
  const expected = orders(all);
  const changing = (change: string, where?: string) => orders(`${all} REPLACE (${change})`, where);

  test('a lost row and a changed one mark no others', async () => {
    const diff = await diffOf(changing('if(id = 9, -1, shop) AS shop', 'id <> 3'), expected);
    expect(diff?.rows).toMatchObject({ changed: 1, missing: 1, unexpected: 0, matched: SIZE - 2 });
  });

  test('totals and the commonest changes are exact when every row differs', async () => {
    const diff = await diffOf(changing('if(id % 3 = 0, NULL, shop + 100) AS shop', 'id <> 3'), expected);
    expect(diff?.rows).toMatchObject({ changed: SIZE - 1, missing: 1, unexpected: 0, matched: 0 });
    expect(diff?.sample).toHaveLength(1000);
    const shop = diff?.columns.find(({ name }) => name === 'shop');
    const [change] = shop?.commonChanges ?? [];
    const counting = await db.session.connection.runAndReadAll(
      orders('count(*)::INT', `id % 3 <> 0 AND shop = ${change?.expected}`),
    );
    expect([shop?.mismatches, change?.count]).toEqual([SIZE - 1, counting.value(0, 0)]);
  });

  test('the rtol that a float-noise cause names does pass, even with one outlier', async () => {
    const actual = changing('price * (1 + if(id = 5555, 3e-9, 1e-13)) AS price');
    const cause = (await diffOf(actual, expected))?.causes[0];
    expect(cause?.message).toContain('rtol: 1e-8');
    expect(await diffOf(actual, expected, { rtol: 1e-8 })).toBeUndefined();
    expect((await diffOf(actual, expected, { rtol: 1e-9 }))?.rows.changed).toBe(1);
  });

  test('a time offset is named only if it is constant', async () => {
    expect((await diffOf(changing('sold + INTERVAL 2 HOUR AS sold'), expected))?.causes[0]?.message).toContain(
      '2 h later',
    );
    expect((await diffOf(changing('sold + to_hours(if(id = 5555, 3, 2)) AS sold'), expected))?.causes).toEqual([]);
  });

  test('duplicated rows and a renamed column are named', async () => {
    expect((await diffOf(`${expected} UNION ALL ${expected}`, expected))?.causes[0]?.kind).toBe('duplicated-rows');
    expect((await diffOf(orders(`${all} RENAME (item AS product)`), expected))?.causes[0]?.columns).toEqual([
      'item',
      'product',
    ]);
  });

  test('it contains some of its rows, but not one more copy of them', async () => {
    const some = orders(all, 'id < 3');
    expect((await db.compare(expected, some, {}, undefined, true)).diff).toBeUndefined();
    const { rows } = await db.compare(expected, `${some} UNION ALL ${orders(all, 'id = 0')}`, {}, undefined, true);
    expect(rows).toMatchObject({ matched: 3, unexpected: 0, expected: 4 });
  });
});

test('a repeated key is named', async () => {
  const diff = await diffOf(`${orders()} UNION ALL ${orders('*', 'id = 77')}`, orders(), { key: 'id' });
  expect(diff?.rows).toMatchObject({ changed: 0, missing: 0, unexpected: 1 });
  expect(diff?.causes[0]?.message).toContain('id = 77 is in 2 actual and 1 expected row');
});

describe.each([
  ['VARIANT', 'id::VARIANT', 'id::VARIANT', {}],
  ['JSON that is spelt differently', `('{"a": ' || id || '}')::JSON`, `('{"a":' || id || '.0}')::JSON`, {}],
  ['text in any case', `'É' || id`, `'é' || id`, { columns: { id: { ignoreCase: true } } }],
  ['two types of number', 'id::UHUGEINT', 'id::DECIMAL(38, 1)', { checkTypes: false }],
  ['a deep struct', ...Array(2).fill(`${'{a: '.repeat(12)}id${'}'.repeat(12)}`), {}],
])('a key of %s', (_, actualKey, expectedKey, options) => {
  const table = (key: string, value: string, more = '') =>
    `SELECT ${key} AS id, ${value} AS v FROM (FROM range(30) ${more}) r(id)`;
  const compare = async (value: string, more?: string) =>
    (await db.compare(table(actualKey, value, more), table(expectedKey, 'id'), { ...options, key: 'id' }, IN_SQL)).diff;

  test('pairs rows, and is not called repeated', async () => {
    const diff = await compare('id + 100', 'WHERE range > 0');
    expect(diff?.rows).toMatchObject({ changed: 29, missing: 1, unexpected: 0 });
    expect(diff?.causes.map(({ kind }) => kind)).not.toContain('repeated-key');
  });

  test('is named where it does repeat', async () => {
    const diff = await compare('id', 'UNION ALL SELECT 7');
    expect(diff?.causes[0]?.message).toMatch(/^a repeated key: [^;]* is in 2 actual and 1 expected row\.$/);
  });
});

test.each([
  ['structs', '{a: ', '}'],
  ['lists', '[', ']'],
  ['maps', 'MAP {1: ', '}'],
])('%s that are nested too deep for SQL are compared to their last leaf', async (_, open, close) => {
  const table = (leaf: string) => `SELECT ${open.repeat(10)}${leaf}${close.repeat(10)} AS v FROM range(50)`;
  const rowsOf = async (leaf: string) =>
    (await db.compare(table(leaf), table('range / 2'), { atol: 0.1 }, IN_SQL)).rows;
  expect((await rowsOf('(49 - range) / 2 + 0.05')).matched).toBe(50);
  expect((await rowsOf('nullif(range, 7) / 2')).matched).toBe(49);
});

test('the sample has a row for each column that differs', async () => {
  const diff = await diffOf(orders(`* REPLACE (shop + 1 AS shop, if(id = 5999, 'x', item) AS item)`), orders(), {
    maxDiffRows: 2,
  });
  expect(diff?.sample.map((row) => row.cells[0])).toEqual([0, 5999]);
});

test('in order, an inserted row is one difference, and a swap is only the order', async () => {
  const inOrder = async (actual: string) => (await db.compare(actual, orders(), { checkRowOrder: true })).diff;
  const inserted = await inOrder(
    `FROM (${orders()} UNION ALL ${orders('* REPLACE (-5 AS id)', 'id = 0')}) ORDER BY abs(id), id`,
  );
  expect(inserted?.rows).toMatchObject({ changed: 0, missing: 0, unexpected: 1 });
  expect(inserted?.notes[0]).toContain('row 6');
  for (const order of ['if(id = 10, 11.5, id)', '-id']) {
    expect((await inOrder(`${orders()} ORDER BY ${order}`))?.causes[0]?.kind).toBe('row-order');
  }
  expect(await inOrder(`FROM (${shuffled(orders())}) ORDER BY id`)).toBeUndefined();
});

test('a long chain of near values is paired to its end', async () => {
  const from = (start: number) => `SELECT (i + ${start})::DOUBLE AS x FROM range(${SIZE}) r(i)`;
  expect(await diffOf(from(1), from(0), { atol: 1 })).toBeUndefined();
  expect((await diffOf(from(2), from(0), { atol: 1 }))?.rows.matched).toBe(SIZE - 1);
});

test('past the work limit, matching asks for a key', () => {
  const rule = ruleFor({ kind: 'DOUBLE' }, { kind: 'DOUBLE' }, { atol: 10 });
  const points = (shift: number): Row[] =>
    Array.from({ length: 400 }, (_, position) => ({
      position,
      values: [position % 20, position / 20 + shift].map((value) => ({ kind: 'float', value, single: false })),
    }));
  expect(() => matchItems(points(0), points(15), rowEquivalence([rule, rule]), 1000)).toThrow(
    /work limit of 1,000 .* Give a key/,
  );
});

test.each([3, 3000, 110_000])('a query of %i rows is evaluated once', async (size) => {
  await db.run('CREATE OR REPLACE SEQUENCE counter');
  expect(
    (
      await db.compare(
        `SELECT nextval('counter') AS n FROM range(${size})`,
        `SELECT range + 1 AS n FROM range(${size})`,
      )
    ).diff,
  ).toBeUndefined();
  const { rows, diff } = await db.compare(
    `SELECT range AS id, random() < 0.5 OR id = 0 AS heads FROM range(${size})`,
    `SELECT range AS id, false AS heads FROM range(${size})`,
  );
  expect(diff?.columns[1]?.mismatches).toBe(size - rows.matched);
  expect(diff?.sample.every((row) => row.cells[1] === true)).toBe(true);
});

test('an error late in a long query is not taken for its end', async () => {
  const failing = `SELECT if(i = 150000, error('late'), i) AS i FROM range(200000) r(i)`;
  await expect(db.compare(failing, 'FROM range(150000) r(i)')).rejects.toThrow('late');
});

test('long work reports progress, and ends it', async () => {
  const messages: (string | undefined)[] = [];
  const source = { label: 'range', open: async () => ({ sql: 'FROM range(500000)', stable: true }) };
  await db.inScratch((scratch) => {
    Object.assign(scratch, {
      session: {
        ...db.session,
        observer: { ...db.session.observer, progress: (message?: string) => messages.push(message) },
      },
    });
    return compareTables(scratch, { actual: source, expected: source }, settingsOf());
  });
  expect(messages[0]).toMatch(/^Comparing 500,000 with 500,000 rows/);
  expect(messages.at(-1)).toBeUndefined();
});

describe('on a connection that the user has changed', () => {
  const own = comparing();
  test('settings, macros and an open transaction change no verdict, and nothing is left behind', async () => {
    await own.run(`CREATE TABLE e AS ${orders()}; CREATE TABLE a AS ${orders(`* REPLACE (if(id = 4, upper(item), item) AS item, price + 0.01 AS price)`)};
      SET default_collation = 'nocase'; SET default_order = 'DESC'; SET default_null_order = 'NULLS_FIRST';
      SET preserve_insertion_order = false; SET integer_division = true;
      CREATE MACRO abs(x) AS 0; CREATE MACRO hash(x) AS 0; CREATE MACRO encode(x) AS ''; BEGIN`);
    for (const [select, checkRowOrder] of [
      ['*', false],
      ['* EXCLUDE (id)', false],
      ['*', true],
    ] as const) {
      const tables = [`SELECT ${select} FROM a ORDER BY id ASC`, `SELECT ${select} FROM e ORDER BY id ASC`] as const;
      expect((await own.compare(...tables, { atol: 0.02, checkRowOrder })).rows.matched).toBe(SIZE - 1);
      expect((await own.compare(...tables, { atol: 0.001, checkRowOrder })).rows.matched).toBe(0);
    }
    await own.run('COMMIT');
    expect((await own.session.connection.runAndReadAll('FROM duckdb_tables() WHERE temporary')).currentRowCount).toBe(
      0,
    );
  });

  const shadowed = comparing();
  test('no macro stands in for a function or an operator that a comparison or a check calls', async () => {
    await shadowed.run(`CREATE TABLE few AS ${orders(`*, {tags: [item], prices: MAP {shop: price}} AS more`, 'id < 40')};
      CREATE TABLE off AS SELECT * REPLACE (id % 30 AS id, price + shop % 2 AS price, sold + INTERVAL 1 HOUR AS sold) FROM few;
      CREATE TABLE dearer AS SELECT * REPLACE (price + 1 AS price, 7 AS shop, sold + INTERVAL 1 HOUR AS sold) FROM few`);
    const subject = (check: (subject: CheckedTable) => Promise<Verdict>) =>
      shadowed.inScratch(async (scratch) =>
        check(await openCheckedTable(scratch, sourceOf('FROM off'), settingsOf({}, {}, IN_SQL))),
      );
    const compared = async (...[actual, expected, options, contain]: [Given, Given, CompareOptions?, boolean?]) =>
      (await shadowed.compare(actual, expected, options, IN_SQL, contain)).rows;
    const outcomes = async () => [
      await compared('FROM off', 'FROM few', { key: 'id' }),
      await compared('FROM dearer', 'FROM few'),
      await compared('FROM dearer', 'FROM few', { checkRowOrder: true }),
      await compared('FROM few', 'FROM few LIMIT 9', { checkRowOrder: true }, true),
      await compared('SELECT price FROM off', 'SELECT price FROM few', { atol: 0.5 }),
      await compared('SELECT price FROM off', 'SELECT price FROM few', { atol: 0.5, rtol: 0.01, checkRowOrder: true }),
      await compared('SELECT shop FROM off', 'SELECT shop FROM dearer', { columns: { shop: { rtol: 0.5 } } }),
      await compared('SELECT sold FROM off', 'SELECT sold FROM few', { columns: { sold: { atol: 1000 } } }),
      await compared('SELECT sold::DATE AS sold FROM off', 'SELECT sold FROM few', { checkTypes: false }),
      await compared('SELECT few.* FROM few, range(2)', 'FROM few'),
      await compared('SELECT shop AS store, item FROM few, range(2)', 'SELECT shop, item FROM few'),
      await compared('SELECT id FROM few', [{ id: 1 }, { id: 1.5 }]),
      await subject((rows) => checkUnique(rows, 'id')),
      await subject((rows) => checkSorted(rows, 'id')),
      await subject((rows) => checkNoNulls(rows)),
      await subject((rows) => checkReferences(rows, sourceOf('FROM few'), { shop: 'id' })),
    ];
    const before = await outcomes();
    const functions = await shadowed.session.connection.runAndReadAll(
      `SELECT DISTINCT function_name FROM duckdb_functions() WHERE function_type IN ('scalar', 'aggregate', 'macro')`,
    );
    await shadowed.run(
      functions
        .getRows()
        .map(([name]) => `CREATE TEMP MACRO "${name}"() AS system.main.error('${name}');`)
        .join(''),
    );
    expect(await outcomes()).toEqual(before);
  });
});
