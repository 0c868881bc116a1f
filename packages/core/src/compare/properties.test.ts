import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { TableDiff } from './diff-data.ts';
import type { CompareOptions } from './options.ts';
import { comparing, PATHS } from './testing/comparing.ts';
import {
  createTableSql,
  type ModelType,
  type ModelValue,
  mostPairs,
  rowsEqual,
  SEARCH,
  typeArbitrary,
  valueArbitrary,
} from './testing/model.ts';

const db = comparing();
const LONG = 3_600_000;

const some = <T>(...values: T[]) => fc.constantFrom(...values);
const optional = <T extends object>(fields: { [K in keyof T]: fc.Arbitrary<T[K]> }) =>
  fc.record(fields, { requiredKeys: [] });
const columnOptions = optional({
  atol: some(0, 0.5, 1),
  rtol: some(0, 0, 0.25),
  checkArrayOrder: fc.boolean(),
  ignoreCase: fc.boolean(),
  trim: fc.boolean(),
});
const anyOptions: fc.Arbitrary<CompareOptions> = optional({
  atol: some(0, 0.25, 0.5),
  rtol: some(0, 0, 0.25, 0.5),
  checkArrayOrder: fc.boolean(),
  checkRowOrder: some(false, false, false, true),
  nanEqual: some(true, true, false),
  key: some<string | string[]>('c0', []),
  columns: fc.oneof(fc.constant({}), fc.record({ c0: columnOptions })),
});

const anyTypes = fc.array(typeArbitrary(), { minLength: 1, maxLength: 3 });
const rowOf = (types: ModelType[]) => fc.tuple(...types.map(valueArbitrary));
const shuffled = <T>(items: T[]) => fc.shuffledSubarray(items, { minLength: items.length });

/** The same value, with the entries of its maps in the opposite order. */
function respelt(type: ModelType, value: ModelValue): ModelValue {
  if (!Array.isArray(value) || type.kind === 'leaf') return value;
  if (type.kind === 'map')
    return (value as ModelValue[][]).map(([key, item]) => [key, respelt(type.value, item)]).reverse();
  return value.map((item, at) => respelt('element' in type ? type.element : type.fields[at], item));
}

/** Every value that differs from this one in one leaf. */
function withOneLeafChanged(type: ModelType, value: ModelValue): ModelValue[] {
  if (value === undefined) return [];
  if (type.kind === 'leaf') return type.values.filter((leaf) => leaf.same !== (value as { same: string } | null)?.same);
  if (!Array.isArray(value)) return [];
  const inside = value.flatMap((item, at) => {
    if (type.kind !== 'map')
      return withOneLeafChanged('element' in type ? type.element : type.fields[at], item).map((other) =>
        value.with(at, other),
      );
    const [key, entry] = item as ModelValue[];
    return withOneLeafChanged(type.value, entry).map((other) => value.with(at, [key, other]));
  });
  return [null, ...inside];
}

/** Two tables that share some rows, and have others that are nearly or not at all alike. */
const twoTables = anyTypes.chain((types) =>
  fc.array(rowOf(types), { maxLength: 5 }).chain((actual) => {
    const nearly = (row: ModelValue[]) => {
      const others = withOneLeafChanged({ kind: 'struct', fields: types }, row).slice(1) as ModelValue[][];
      return fc.oneof(
        { arbitrary: fc.constant(respelt({ kind: 'struct', fields: types }, row) as ModelValue[]), weight: 2 },
        some(row, ...others),
      );
    };
    const extra = fc.oneof(
      { arbitrary: fc.constant([]), weight: 2 },
      fc.array(actual.length > 0 ? fc.oneof(rowOf(types), some(...actual)) : rowOf(types), { maxLength: 1 }),
    );
    const expected = fc
      .tuple(fc.tuple(...actual.map(nearly)), extra)
      .chain(([kept, more]) => fc.oneof(fc.constant([...kept, ...more]), shuffled([...kept, ...more])));
    return fc.record({ types: fc.constant(types), actual: fc.constant(actual), expected });
  }),
);

async function load(types: ModelType[], actual: ModelValue[][], expected: ModelValue[][]): Promise<string> {
  const sql = `${createTableSql('a', types, actual)};\n${createTableSql('e', types, expected)}`;
  await db.run(sql);
  return sql;
}

function expectToAddUp({ rows, columns, sample }: TableDiff): void {
  expect(rows.matched + rows.changed + rows.unexpected).toBe(rows.actual);
  expect(rows.matched + rows.changed + rows.missing).toBe(rows.expected);
  expect(sample.length).toBe(rows.changed + rows.missing + rows.unexpected);
  expect(sample.length).toBeGreaterThan(0);
  expect(columns.map((column) => column.mismatches)).toEqual(
    columns.map((_, at) => sample.filter((row) => row.changes?.some((change) => change.column === at)).length),
  );
}

test('verdicts and counts are those of a brute-force comparer, on every path', { timeout: LONG }, () =>
  fc.assert(
    fc.asyncProperty(twoTables, anyOptions, async ({ types, actual, expected }, options) => {
      const sql = await load(types, actual, expected);
      const equal = (a: ModelValue[], e: ModelValue[]) => rowsEqual(types, a, e, options);
      const most = mostPairs(actual, expected, equal);
      const isEqual =
        actual.length === expected.length &&
        (options.checkRowOrder ? actual.every((row, at) => equal(row, expected[at])) : most === actual.length);
      for (const [path, limits] of Object.entries(PATHS)) {
        const context = `${path} ${JSON.stringify(options)}\n${sql}`;
        const { diff, rows } = await db.compare('FROM a', 'FROM e', options, limits);
        expect(diff === undefined, context).toBe(isEqual);
        if (!options.checkRowOrder) expect(rows.matched, context).toBe(most);
        if (diff) expectToAddUp(diff);
      }
    }),
    { ...SEARCH, numRuns: SEARCH.numRuns * 2 },
  ),
);

test('a table contains rows exactly when a brute-force search finds them all', { timeout: LONG }, () =>
  fc.assert(
    fc.asyncProperty(twoTables, anyOptions, fc.nat(2), async ({ types, actual, expected: all }, options, dropped) => {
      const expected = all.slice(dropped);
      const sql = await load(types, actual, expected);
      const equal = (a: ModelValue[], e: ModelValue[]) => rowsEqual(types, a, e, options);
      const follow = (from: number, at: number): boolean =>
        at === expected.length ||
        actual.some((row, place) => place >= from && equal(row, expected[at]) && follow(place + 1, at + 1));
      const contains = options.checkRowOrder ? follow(0, 0) : mostPairs(actual, expected, equal) === expected.length;
      for (const [path, limits] of Object.entries(PATHS)) {
        const { diff } = await db.compare('FROM a', 'FROM e', options, limits, true);
        expect(diff === undefined, `${path} ${JSON.stringify(options)}\n${sql}`).toBe(contains);
      }
    }),
    SEARCH,
  ),
);

test('a shuffle passes, and any one changed leaf fails', { timeout: LONG }, () => {
  const cases = anyTypes.chain((types) =>
    fc
      .array(rowOf(types), { minLength: 1, maxLength: 5 })
      .chain((rows) =>
        fc.record({ types: fc.constant(types), rows: fc.constant(rows), other: shuffled(rows), choice: fc.nat() }),
      ),
  );
  return fc.assert(
    fc.asyncProperty(cases, async ({ types, rows, other, choice }) => {
      const row: ModelType = { kind: 'struct', fields: types };
      const sql = await load(
        types,
        rows,
        other.map((values) => respelt(row, values) as ModelValue[]),
      );
      for (const limits of Object.values(PATHS))
        expect((await db.compare('FROM a', 'FROM e', {}, limits)).diff, sql).toBeUndefined();

      const changes = withOneLeafChanged(row, other[0]).slice(1) as ModelValue[][];
      if (changes.length === 0) return;
      const changed = await load(types, rows, other.with(0, changes[choice % changes.length]));
      for (const limits of Object.values(PATHS)) {
        expect((await db.compare('FROM a', 'FROM e', {}, limits)).diff?.rows.matched, changed).toBe(rows.length - 1);
      }
    }),
    SEARCH,
  );
});

test('swapping the sides mirrors the diff', { timeout: LONG }, () =>
  fc.assert(
    fc.asyncProperty(twoTables, anyOptions, async ({ types, actual, expected }, options) => {
      const context = `${JSON.stringify(options)}\n${await load(types, actual, expected)}`;
      const [one, other] = [
        await db.compare('FROM a', 'FROM e', options),
        await db.compare('FROM e', 'FROM a', options),
      ];
      const { rows } = other;
      expect(one.rows, context).toEqual({
        ...rows,
        actual: rows.expected,
        expected: rows.actual,
        missing: rows.unexpected,
        unexpected: rows.missing,
      });
      const mismatches = (diff?: TableDiff) => diff?.columns.map((column) => column.mismatches);
      expect(mismatches(one.diff), context).toEqual(mismatches(other.diff));
    }),
    { ...SEARCH, numRuns: SEARCH.numRuns * 2 },
  ),
);

test('crowded points within a tolerance are paired as well as they can be', { timeout: LONG }, () => {
  const points = fc.array(fc.tuple(fc.nat(4), fc.nat(4)), { minLength: 5, maxLength: 7 });
  const sql = (rows: number[][]) => `FROM (VALUES ${rows.map(([x, y]) => `(${x}::DOUBLE, ${y}::DOUBLE)`)}) t(x, y)`;
  return fc.assert(
    fc.asyncProperty(points, points, async (actual, expected) => {
      const most = mostPairs(actual, expected, (a, e) => a.every((value, at) => Math.abs(value - e[at]) <= 1));
      for (const limits of Object.values(PATHS)) {
        expect((await db.compare(sql(actual), sql(expected), { atol: 1 }, limits)).rows.matched).toBe(most);
      }
    }),
    { ...SEARCH, numRuns: Math.ceil(SEARCH.numRuns / 3) },
  );
});
