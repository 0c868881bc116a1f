// Each check runs on the cluster and on frozen copies here, and must come out the same.
import { type CompareOptions, expect, type Table, test } from 'datatest/spark';
import { conformanceCases, SPARK } from './conformance.ts';
import { OTHER_TYPES, randomTable, SAME_TYPES } from './random-tables.ts';

type Check = (actual: Table, expected: Table) => Promise<void>;

async function outcomeOf(check: Promise<void>): Promise<unknown> {
  try {
    await check;
    return 'passes';
  } catch (error) {
    const diff = (error as { table?: { diff: { summary: string; rows: object; columns: object[]; sample: object[] } } })
      .table?.diff;
    if (!diff) throw error;
    const columns = diff.columns.map((column) => ({ ...column, commonChanges: undefined, key: undefined }));
    return { summary: diff.summary, rows: diff.rows, columns, hasSample: diff.sample.length > 0 };
  }
}

/** Gives which of the checks passed. */
async function agree(actual: Table, expected: Table, checks: Check[]): Promise<boolean[]> {
  const copies = [await actual.freeze(), await expected.freeze()] as const;
  const passed: boolean[] = [];
  for (const check of checks) {
    const there = await outcomeOf(check(actual, expected));
    expect.soft(there, String(check)).toEqual(await outcomeOf(check(...copies)));
    passed.push(there === 'passes');
  }
  return passed;
}

const equal =
  (options?: CompareOptions): Check =>
  (actual, expected) =>
    expect(actual).toEqualTable(expected, options);
const contain =
  (options?: CompareOptions): Check =>
  (actual, expected) =>
    expect(actual).toContainRows(expected, options);

const LENIENT = { long: { atol: 1 }, decimal: { atol: 0.015, rtol: 0.01 }, zoned: { atol: 500 }, plain: { atol: 500 } };

// So many rows differ that Spark alone counts them.
test.each([
  ['exactly', SAME_TYPES, {}],
  ['within tolerances', SAME_TYPES, { atol: 0.5, rtol: 1e-6, columns: LENIENT }],
  [
    'in any order and case',
    SAME_TYPES,
    { nanEqual: false, checkArrayOrder: false, columns: { text: { trim: true, ignoreCase: true } } },
  ],
  ['across types', OTHER_TYPES, { checkTypes: false }],
] as const)('random tables, %s', async ({ spark }, [, pools, options]) => {
  const [actual, expected] = [
    spark.sql(randomTable(pools, 'actual', 5000)),
    spark.sql(randomTable(pools, 'expected', 5000)),
  ];
  expect(await agree(actual, expected, [equal({ ...options, key: 'id' })])).toEqual([false]);
});

test('the conformance cases', async ({ spark }) => {
  for (const { name, actual, expected, options, contain: isContain, matched } of conformanceCases(SPARK)) {
    const outcome = await outcomeOf((isContain ? contain : equal)(options)(spark.sql(actual), spark.sql(expected)));
    expect
      .soft(outcome, name)
      .toEqual(matched === 'all' ? 'passes' : expect.objectContaining({ rows: expect.objectContaining({ matched }) }));
  }
});

test('repeats count, and a few differences are paired as they are here', async ({ spark }) => {
  const rows = (values: string) => spark.sql(`FROM VALUES ${values} t(name, n)`);
  const checks = [equal(), contain(), equal({ ignoreColumns: 'n' })];
  const passed = await agree(
    rows("('a', 1), ('a', 1), ('b', 2), (NULL, 3)"),
    rows("(NULL, 3), ('a', 1), ('b', 2)"),
    checks,
  );
  expect(passed).toEqual([false, true, false]);
  const swapped = await agree(rows("('a', 1), ('a', 1), ('b', 2)"), rows("('a', 1), ('b', 2), ('a', 5)"), checks);
  expect(swapped).toEqual([false, false, true]);
});

test('a tolerance finds the best pairing', async ({ spark }) => {
  const rows = (values: string) => spark.sql(`FROM VALUES ${values} t(x, y)`);
  const checks = [equal({ atol: 0.1 }), equal({ atol: 0.01 }), contain({ atol: 0.1 })];
  const passed = await agree(rows('(1D, 5D), (1.05D, 9D)'), rows('(1.05D, 5D), (1D, 9D)'), checks);
  expect(passed).toEqual([true, false, true]);
});

test('many rows that no exact column tells apart', async ({ spark }) => {
  const floats = (value: string) => spark.sql(`SELECT double(${value}) AS x FROM range(30000)`);
  await equal({ atol: 0.1 })(floats('id'), floats('29999.05 - id'));
  await expect(equal({ atol: 0.01 })(floats('id'), floats('id + 0.05'))).rejects.toThrow('atol or rtol on "x"');
  expect(
    await agree(floats('id').where('x < 3000'), spark.sql('FROM VALUES 7.05D, 9D t(x)'), [contain({ atol: 0.1 })]),
  ).toEqual([true]);
  await expect(contain()(floats('id'), spark.sql('FROM VALUES 7.05D, 9D t(x)'))).rejects.toThrow('1 missing, 1 found');
});

test('property checks', async ({ spark }) => {
  const child = spark.sql(
    "SELECT id, nullif(id % 7, 3) AS parent, IF(id < 2, double('NaN'), id) AS x, id + 0.5D AS y FROM range(3000)",
  );
  const passed = await agree(child, spark.sql('SELECT int(id) AS id FROM range(6)'), [
    (rows) => expect(rows).toHaveRowCount(3000),
    (rows) => expect(rows).toBeEmpty(),
    (rows) => expect(rows).toBeUniqueOn(['id', 'parent']),
    (rows) => expect(rows).toBeUniqueOn('x'),
    (rows) => expect(rows).toHaveNoNulls(),
    (rows) => expect(rows.where('id < 0')).toHaveNoNulls(),
    (rows) => expect(rows).toSatisfy('id < 2999'),
    (rows) => expect(rows).toSatisfy('parent >= 0', { mostly: 0.8 }),
    (rows) => expect(rows).toHaveEqualColumns('x', 'y', { atol: 0.5 }),
    (rows, parent) => expect(rows).toReference(parent, { on: { parent: 'id' } }),
  ]);
  expect(passed).toEqual([true, false, true, false, false, false, false, true, false, false]);
});

test('what cannot be exact is refused by name, also under .not', async ({ spark }) => {
  const pair = (actual: string, expected = actual) =>
    [spark.sql(`SELECT ${actual} AS v`), spark.sql(`SELECT  ${expected} v`)] as const;
  const [one, other] = pair('1');
  await expect(expect(one).not.toEqualTable(other, { checkRowOrder: true })).rejects.toThrow('checkRowOrder cannot');
  await expect(expect(() => expect(one).toBeSortedBy('v')).not.toPass()).rejects.toThrow('toBeSortedBy cannot');
  await expect(expect(() => expect(one).toSatisfy('w > 0')).not.toPass()).rejects.toThrow(/^toSatisfy: .*`w`/s);
  const [number, text] = pair('1', "'1'");
  await expect(expect(number).not.toContainRows(text, { checkTypes: false })).rejects.toThrow('could never fail');
  await expect(expect(one).toBeSortedBy('v')).rejects.toThrow('toBeSortedBy cannot');
  await expect(equal()(...pair("parse_json('1')"))).rejects.toThrow('The type in the column "v" (variant) cannot');
  await expect(equal({ atol: 1, checkArrayOrder: false })(...pair('array(1D)'))).rejects.toThrow('checkArrayOrder');
  await expect(equal({ columns: { v: { ignoreCase: true } } })(...pair("'Σ'"))).rejects.toThrow('ignoreCase cannot');
  await expect(equal()(...pair('now()', 'current_date()'))).rejects.toThrow(/Schemas differ.*rows were not compared/s);
});

test('a huge table is never fetched whole', async ({ spark }) => {
  const huge = spark.sql('SELECT id FROM range(2000000)');
  expect(await huge.count()).toBe(2_000_000);
  await expect(huge).toHaveSchema('id bigint');
  await expect(expect(huge).toContainRows([{ id: 1 }])).rejects.toThrow('too many to fetch from the cluster');
});
