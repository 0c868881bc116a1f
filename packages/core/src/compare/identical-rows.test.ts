import { LazyTable, type RowsInput } from '@datatest/core/table';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { compareWithRows } from './identical-rows.ts';
import type { CompareOptions } from './options.ts';
import { settingsOf } from './settings.ts';
import { comparing, sourceOf } from './testing/comparing.ts';
import { createTableSql, SEARCH, typeArbitrary, valueArbitrary } from './testing/model.ts';
import type { Outcome } from './verdict.ts';

const db = comparing('Europe/Berlin');

const withRows = (query: string, rows: RowsInput, options?: CompareOptions, contain?: boolean) =>
  db.inScratch((scratch) => compareWithRows(scratch, sourceOf(query), rows, settingsOf(options), contain));
const settled = (outcome: Promise<Outcome>) =>
  outcome.then(
    ({ rows, diff }) => ({ rows, diff }),
    (error: Error) => error.message,
  );

function countQueries() {
  const run = vi.spyOn(db.session.connection, 'run');
  onTestFinished(() => run.mockRestore());
  return run;
}

const ORDERS = `FROM (VALUES (1, 9.50::DECIMAL(5,2), TIMESTAMP '2024-01-08 11:00:00', [{n: 'a'}]), (2, NULL, NULL, [])) t(id, total, seen, items)`;
const FIRST = { id: 1, total: '9.50', seen: '2024-01-08T11:00:00', items: [{ n: 'a' }] };

test.each<[string, RowsInput, CompareOptions?, boolean?]>([
  ['as rows() gives them', [{ id: 2, items: [] }, FIRST]],
  [
    'in other spellings',
    [
      { ...FIRST, id: 1n, total: 9.5, seen: '2024-01-08 11:00' },
      { id: 2, items: [] },
    ],
  ],
  ['in some columns', [{ id: 1 }, { id: 2 }], { partial: true, checkRowOrder: true, key: 'id' }],
  ['among others', [FIRST], {}, true],
])('rows that are there %s are found', async (_, rows, options, contain) => {
  expect((await withRows(ORDERS, rows, options, contain)).diff).toBeUndefined();
});

test('flat rows that are identical take one query', async () => {
  const run = countQueries();
  const rows = [
    { id: 2, total: null },
    { id: 1, total: '9.50' },
  ];
  expect((await withRows(`SELECT id, total FROM (${ORDERS})`, rows)).diff).toBeUndefined();
  expect(run).toHaveBeenCalledTimes(1);
});

test('a table that differs is still evaluated once', async () => {
  const run = countQueries();
  expect((await withRows('SELECT random() AS x', [{ x: 2 }])).rows.matched).toBe(0);
  expect(run.mock.calls.filter(([sql]) => sql.includes('random'))).toHaveLength(1);
});

test.each<[string, RowsInput]>([
  [`SELECT DATE '2024-01-08'::VARIANT AS v`, [{ v: '2024-01-08' }]],
  [`SELECT row(1, 2) AS v`, [{ v: [1, 2] }]],
  [`SELECT {a: 1} AS v`, [{ v: { a: 1, b: null } }]],
  [`SELECT {a: NULL} AS v`, [{ v: new Date(0) }]],
  [`SELECT ['a,b'] AS v`, [{ v: ['a', 'b'] }]],
  [`SELECT 'null' AS v`, [{ v: null }]],
  [`SELECT '1' AS v`, [{ v: 1 }]],
  [`SELECT 9007199254740992 AS v`, [{ v: 2 ** 53 }]],
  [`SELECT NULL AS constructor, 1 AS v`, [{ v: 1 }]],
])('%s is not what only looks like it', async (query, rows) => {
  expect((await withRows(query, rows)).diff).toBeDefined();
});

const some = <T>(...values: T[]) => fc.constantFrom(...values);
const anyOptions = fc.record(
  {
    atol: some(0, 0.5),
    checkArrayOrder: fc.boolean(),
    checkRowOrder: fc.boolean(),
    checkColumnOrder: fc.boolean(),
    nanEqual: some(true, true, false),
    partial: fc.boolean(),
    ignoreColumns: some<string[]>([], [], [], ['c1']),
    key: some<string[]>([], ['c0'], ['c1']),
  },
  { requiredKeys: [] },
);

type Plain = Record<string, unknown>;
const eachCell = (change: (value: unknown) => unknown) => (rows: Plain[]) =>
  rows.map((row) => Object.fromEntries(Object.entries(row).map(([name, value]) => [name, change(value)])));

/** Ways to write a table's rows, rightly and wrongly. */
const REWRITES: ((rows: Plain[]) => Plain[])[] = [
  (rows) => rows,
  (rows) => rows.toReversed(),
  (rows) => rows.slice(1),
  (rows) => rows.map((row, at) => rows[at - 1] ?? row),
  (rows) => rows.map((row) => ({ ...row, c0: rows[0].c0 })),
  (rows) => rows.map(({ c1, ...rest }) => rest),
  (rows) => rows.map(({ c0, ...rest }) => ({ ...rest, c0 })),
  (rows) => rows.map(({ c0, ...rest }) => ({ C0: c0, ...rest })),
  (rows) => rows.map((row) => Object.fromEntries(Object.entries(row).filter(([, value]) => value !== null))),
  eachCell((value) => (typeof value === 'number' ? String(value) : value)),
  eachCell((value) => (typeof value === 'string' && /^[-\d.]+$/.test(value) ? Number(value) : value)),
  eachCell((value) => (typeof value === 'string' ? value.replace('T', ' ').replace('Z', '') : value)),
  eachCell((value) => (Array.isArray(value) ? value.toReversed() : value)),
];

test('the outcome is that of the comparer, whatever the types, the rows and the options', {
  timeout: 3_600_000,
}, async () => {
  const tables = fc
    .array(typeArbitrary(), { minLength: 1, maxLength: 3 })
    .chain((types) =>
      fc
        .array(fc.tuple(...types.map(valueArbitrary)), { maxLength: 4 })
        .map((rows) => createTableSql('a', types, rows)),
    );
  const trials = fc.array(fc.tuple(some(...REWRITES), anyOptions, fc.boolean()), { minLength: 3, maxLength: 3 });
  const run = countQueries();
  let quick = 0;
  await fc.assert(
    fc.asyncProperty(tables, trials, async (sql, trials) => {
      await db.run(sql);
      const own = await new LazyTable(db.session, sourceOf('FROM a')).rows();
      for (const [rewrite, options, contain] of [[REWRITES[0], {}, false] as const, ...trials]) {
        const rows = rewrite(own);
        run.mockClear();
        const outcome = await settled(withRows('FROM a', rows, options, contain));
        if (run.mock.calls.length === 1) quick++;
        const general = await settled(db.compare('FROM a', rows, options, undefined, contain));
        expect(outcome, `${rewrite} ${JSON.stringify(options)}\n${sql}`).toEqual(general);
      }
    }),
    { ...SEARCH, numRuns: SEARCH.numRuns * 2 },
  );
  expect(quick).toBeGreaterThan(0);
});
