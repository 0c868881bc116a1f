// Random tables, and a brute-force comparer that shares no code with the real one.

import { quoteText } from '@datatest/core/sql';
import fc from 'fast-check';
import type { ColumnOptions, CompareOptions } from '../options.ts';

/** For a longer search: `PROPERTY_RUNS=2000 PROPERTY_SEED=7 npx vitest run packages/core/src/compare` */
export const SEARCH = {
  numRuns: Number(process.env.PROPERTY_RUNS ?? 30),
  seed: Number(process.env.PROPERTY_SEED ?? 1),
  endOnFailure: true,
};

/** `same` is equal for spellings of one value. `size` is what a tolerance sees. */
interface Leaf {
  sql: string;
  same: string;
  size?: number;
}

export type ModelType =
  | { kind: 'leaf'; sql: string; family: 'float' | 'exact' | 'time' | 'text' | 'other'; values: Leaf[] }
  | { kind: 'list' | 'pair'; element: ModelType }
  | { kind: 'map'; key: ModelType & { kind: 'leaf' }; value: ModelType }
  | { kind: 'struct' | 'union'; fields: ModelType[] };

/** A list holds its elements, a map its entries as pairs, a struct its fields, and a union `undefined` but for one. */
export type ModelValue = null | undefined | Leaf | ModelValue[];

function leaves(
  sql: string,
  family: (ModelType & { kind: 'leaf' })['family'],
  ...texts: (string | [string, string | number])[]
): ModelType & { kind: 'leaf' } {
  const values = texts.map((given): Leaf => {
    const [text, meaning] = typeof given === 'string' ? [given, given] : given;
    const size =
      typeof meaning === 'number' ? meaning : family === 'float' || family === 'exact' ? Number(meaning) : undefined;
    return { sql: `CAST(${quoteText(text)} AS ${sql})`, same: String(size ?? meaning), size };
  });
  return { kind: 'leaf', sql, family, values };
}

const FLOATS = ['0', '-0', '0.25', '0.5', '0.75', '1', '1.25', '2', 'NaN', 'Infinity', '-Infinity'];
const INTEGER = leaves('INTEGER', 'exact', '0', '1', '2', '3', '-1');
const TEXT = leaves('VARCHAR', 'text', 'a', 'A', ' a', 'a\u00a0', '', 'NULL', 'é', 'É', '\ufeffa', 'a\0');
const DOUBLE = leaves('DOUBLE', 'float', ...FLOATS);
const variant = (sql: string): Leaf => ({ sql: `CAST(${sql} AS VARIANT)`, same: sql });

const LEAVES: (ModelType & { kind: 'leaf' })[] = [
  ...[INTEGER, TEXT, DOUBLE, DOUBLE, DOUBLE, INTEGER, TEXT],
  leaves('FLOAT', 'float', ...FLOATS),
  leaves('UTINYINT', 'exact', '0', '1', '255'),
  leaves('HUGEINT', 'exact', '1', '2', String(2n ** 64n), String(-(2n ** 126n)), String(2n ** 126n)),
  leaves('BIGNUM', 'exact', '0', '1', String(-(2n ** 200n))),
  leaves('DECIMAL(4,2)', 'exact', '0.25', '0.75', '1', '99.75', '-99.75'),
  leaves('DECIMAL(38,2)', 'exact', '0.25', '0.75', '1'),
  leaves('BOOLEAN', 'other', 'true', 'false'),
  leaves('BLOB', 'other', '', 'a', '\\x00'),
  leaves('BIT', 'other', '0', '00', '1'),
  leaves('GEOMETRY', 'other', 'POINT(1 2)', 'POINT(2 1)'),
  leaves('UUID', 'other', '00000000-0000-0000-0000-000000000001', '80000000-0000-0000-0000-000000000001'),
  leaves("ENUM('x', 'y')", 'text', 'x', 'y'),
  leaves('DATE', 'time', ['1970-01-01', 0], ['1970-01-02', 86_400_000], 'infinity', '-infinity'),
  leaves(
    'TIMESTAMP',
    'time',
    ['1970-01-01', 0],
    ['1970-01-01 00:00:00.0005', 0.5],
    ['1969-12-31 23:59:59.999', -1],
    'infinity',
  ),
  leaves(
    'TIMESTAMP_NS',
    'time',
    ['1970-01-01', 0],
    ['1970-01-01 00:00:00.000000001', 1e-6],
    ['1970-01-01 00:00:01', 1000],
    'infinity',
  ),
  leaves('TIMESTAMP_S', 'time', ['1970-01-01', 0], ['1970-01-01 00:00:01', 1000], '-infinity'),
  leaves(
    'TIMESTAMPTZ',
    'time',
    ['1970-01-01 01:00:00+01', 0],
    ['1970-01-01 00:00:00+00', 0],
    ['1970-01-01 00:00:00.001+00', 1],
  ),
  leaves('TIME', 'time', ['00:00:00', 0], ['00:00:00.001', 1], ['24:00:00', 86_400_000]),
  leaves('TIME_NS', 'time', ['00:00:00', 0], ['00:00:00.000000001', 1e-6], ['00:00:01', 1000]),
  leaves('TIMETZ', 'other', '10:00:00+01', '09:00:00+00', '10:00:00+00'),
  leaves('INTERVAL', 'other', '1 month', '30 days', ['12 months', '1 year'], '1 year'),
  leaves(
    'JSON',
    'other',
    '{"a":true,"b":"c"}',
    ['{"b": "c", "a": true}', '{"a":true,"b":"c"}'],
    'null',
    '"null"',
    '[]',
    '{}',
  ),
  { kind: 'leaf', sql: 'VARIANT', family: 'other', values: ["'true'", 'true', "{k: 'v'}", "['v']"].map(variant) },
];

export function typeArbitrary(depth = 2): fc.Arbitrary<ModelType> {
  const leaf = fc.constantFrom(...LEAVES);
  if (depth === 0) return leaf;
  const part = typeArbitrary(depth - 1);
  return fc.oneof(
    { arbitrary: leaf, weight: 5 },
    fc.record({ kind: fc.constantFrom('list' as const, 'list' as const, 'pair' as const), element: part }),
    fc.record({ kind: fc.constant('map' as const), key: fc.constantFrom(INTEGER, TEXT, DOUBLE), value: part }),
    fc.record({
      kind: fc.constantFrom('struct' as const, 'struct' as const, 'union' as const),
      fields: fc.array(part, { minLength: 1, maxLength: 2 }),
    }),
  );
}

export function valueArbitrary(type: ModelType): fc.Arbitrary<ModelValue> {
  return fc.option(presentValue(type), { freq: 8 });
}

function presentValue(type: ModelType): fc.Arbitrary<ModelValue> {
  switch (type.kind) {
    case 'leaf':
      return fc.constantFrom(...type.values);
    case 'list':
    case 'pair':
      return fc.array(
        valueArbitrary(type.element),
        type.kind === 'pair' ? { minLength: 2, maxLength: 2 } : { maxLength: 3 },
      );
    case 'map':
      return fc.uniqueArray(fc.tuple(fc.constantFrom(...type.key.values), valueArbitrary(type.value)), {
        maxLength: 3,
        selector: ([key]) => key.same,
      });
    case 'struct':
      return fc.tuple(...type.fields.map(valueArbitrary));
    case 'union':
      return fc.oneof(
        ...type.fields.map((field, tag) =>
          presentValue(field).map((value) => type.fields.map((_, at) => (at === tag ? value : undefined))),
        ),
      );
  }
}

function typeSqlOf(type: ModelType): string {
  if (type.kind === 'leaf') return type.sql;
  if (type.kind === 'map') return `MAP(${type.key.sql}, ${typeSqlOf(type.value)})`;
  if ('element' in type) return `${typeSqlOf(type.element)}[${type.kind === 'pair' ? 2 : ''}]`;
  return `${type.kind}(${type.fields.map((field, at) => `f${at} ${typeSqlOf(field)}`)})`;
}

function literal(type: ModelType, value: ModelValue): string {
  const typed = (sql: string): string => `CAST(${sql} AS ${typeSqlOf(type)})`;
  if (!Array.isArray(value)) return value?.sql ?? typed('NULL');
  if (type.kind === 'map') {
    const entries = value as ModelValue[][];
    return typed(
      `MAP([${entries.map(([key]) => literal(type.key, key))}], [${entries.map(([, item]) => literal(type.value, item))}])`,
    );
  }
  if ('element' in type) return typed(`[${value.map((item) => literal(type.element, item))}]`);
  const fields = 'fields' in type ? type.fields : [];
  const parts = fields.flatMap((field, at) =>
    value[at] === undefined ? [] : [`f${at} := ${literal(field, value[at])}`],
  );
  return typed(`${type.kind === 'union' ? 'union_value' : 'struct_pack'}(${parts})`);
}

/** Makes a table with the columns `c0`, `c1`, ... */
export function createTableSql(name: string, types: ModelType[], rows: ModelValue[][]): string {
  const create = `CREATE OR REPLACE TABLE ${name} (${types.map((type, at) => `c${at} ${typeSqlOf(type)}`)})`;
  return [
    create,
    ...rows.map((row) => `INSERT INTO ${name} SELECT ${types.map((type, at) => literal(type, row[at]))}`),
  ].join(';\n');
}

/** The most pairs of equal items that any pairing has, by trying them all. */
export function mostPairs<T>([first, ...rest]: T[], others: T[], equal: (a: T, b: T) => boolean): number {
  if (first === undefined) return 0;
  const withFirst = others.map((other, at) =>
    equal(first, other) ? 1 + mostPairs(rest, others.toSpliced(at, 1), equal) : 0,
  );
  return Math.max(mostPairs(rest, others, equal), ...withFirst);
}

export function rowsEqual(types: ModelType[], a: ModelValue[], b: ModelValue[], options: CompareOptions): boolean {
  return types.every((type, at) => valuesEqual(type, a[at], b[at], options, options.columns?.[`c${at}`] ?? {}));
}

function valuesEqual(
  type: ModelType,
  a: ModelValue,
  b: ModelValue,
  general: CompareOptions,
  own: ColumnOptions,
): boolean {
  if (!a || !b) return a === b;
  if (type.kind === 'leaf') return leavesEqual(type.family, a as Leaf, b as Leaf, general, own);
  const [left, right] = [a as ModelValue[], b as ModelValue[]];
  const equal = (part: ModelType, x: ModelValue, y: ModelValue): boolean => valuesEqual(part, x, y, general, own);
  const inAnyOrder = (same: (x: ModelValue, y: ModelValue) => boolean): boolean =>
    mostPairs([...left.keys()], [...right.keys()], (x, y) => same(left[x], right[y])) === left.length;
  if (left.length !== right.length) return false;
  if ('fields' in type) return type.fields.every((field, at) => equal(field, left[at], right[at]));
  if (type.kind === 'map') {
    return inAnyOrder((x, y) =>
      [type.key, type.value].every((part, at) => equal(part, (x as ModelValue[])[at], (y as ModelValue[])[at])),
    );
  }
  const isOrdered = own.checkArrayOrder ?? general.checkArrayOrder ?? true;
  return isOrdered
    ? left.every((item, at) => equal(type.element, item, right[at]))
    : inAnyOrder((x, y) => equal(type.element, x, y));
}

function leavesEqual(family: string, a: Leaf, b: Leaf, general: CompareOptions, own: ColumnOptions): boolean {
  const fold = (text: string): string => (own.ignoreCase ? text.toLowerCase() : text)[own.trim ? 'trim' : 'toString']();
  if (family === 'text') return fold(a.same) === fold(b.same);
  if (a.same === b.same) return a.same !== 'NaN' || general.nanEqual !== false;
  const [x = Number.NaN, y = Number.NaN] = [a.size, b.size];
  const { atol = 0, rtol = 0 } =
    family === 'float' ? { ...general, ...own } : family === 'time' ? { atol: own.atol } : own;
  return Number.isFinite(x - y) && Math.abs(x - y) <= Math.max(atol, rtol * Math.max(Math.abs(x), Math.abs(y)));
}
