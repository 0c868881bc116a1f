// The cases that every way of comparing must agree on: in memory, in SQL and on a Spark cluster. The cluster's tests copy
// this file into a project, so it imports nothing, and its SQL is valid in both DuckDB and Spark.

/** How an engine writes nested values. */
export interface Syntax {
  list(...items: string[]): string;
  struct(name: string, value: string): string;
  map(...entries: [key: string, value: string][]): string;
}

export const DUCKDB: Syntax = {
  list: (...items) => `[${items}]`,
  struct: (name, value) => `{${name}: ${value}}`,
  map: (...entries) => `MAP {${entries.map((entry) => entry.join(': '))}}`,
};

export const SPARK: Syntax = {
  list: (...items) => `array(${items})`,
  struct: (name, value) => `named_struct('${name}', ${value})`,
  map: (...entries) => `map(${entries})`,
};

export interface ConformanceCase {
  name: string;
  actual: string;
  expected: string;
  options?: object;
  /** The check is `toContainRows`. */
  contain?: boolean;
  /** How many rows are equal, or `all` if the check passes. */
  matched: number | 'all';
}

const rows = (...values: unknown[]): string => `SELECT v FROM (VALUES ${values.map((value) => `(${value})`)}) t(v)`;
const pairs = (values: string): string => `SELECT x, y FROM (VALUES ${values}) t(x, y)`;
const cast =
  (type: string) =>
  (value: unknown): string =>
    `CAST('${value}' AS ${type})`;
const [double, decimal, timestamp] = [cast('DOUBLE'), cast('DECIMAL(5,2)'), cast('TIMESTAMP')];
const doubles = (...values: unknown[]): string => rows(...values.map(double));
const own = (rule: object): object => ({ columns: { v: rule } });

export function conformanceCases({ list, struct, map }: Syntax): ConformanceCase[] {
  const nullInt = 'CAST(NULL AS INT)';
  // biome-ignore format: a table
  return [
    { name: 'rows in another order', actual: rows(1, 2, 'NULL'), expected: rows('NULL', 2, 1), matched: 'all' },
    { name: 'repeats count', actual: rows(1, 1, 2), expected: rows(1, 2, 2), matched: 2 },
    { name: 'contained rows', actual: rows(1, 1, 2), expected: rows(1, 1), contain: true, matched: 'all' },
    { name: 'one copy too many to contain', actual: rows(1, 2, 3), expected: rows(1, 1), contain: true, matched: 1 },
    { name: 'values swapped between rows', actual: pairs('(1, 1), (2, 2)'), expected: pairs('(1, 2), (2, 1)'), options: { key: 'x' }, matched: 0 },
    { name: 'NaN and both zeros', actual: doubles('NaN', '0.0'), expected: doubles('-0.0', 'NaN'), matched: 'all' },
    { name: 'NaN that equals nothing', actual: doubles('NaN', 1), expected: doubles(1, 'NaN'), options: { nanEqual: false }, matched: 1 },
    { name: 'a chain in which every pair must move', actual: doubles(1, 2, 3), expected: doubles(2, 3, 4), options: { atol: 1 }, matched: 'all' },
    { name: 'infinity, which no tolerance reaches', actual: doubles('Infinity', 100), expected: doubles(1e308, 101), options: { rtol: 0.1 }, matched: 1 },
    { name: 'decimals at and past a tolerance', actual: rows(decimal(0.07), decimal(5)), expected: rows(decimal(0.08), decimal(5.02)), options: own({ atol: 0.01 }), matched: 1 },
    { name: 'timestamps within a tolerance', actual: rows(timestamp('2024-01-01 00:00:00.5')), expected: rows(timestamp('2024-01-01')), options: own({ atol: 500 }), matched: 'all' },
    { name: 'case, spaces and NULL as text', actual: rows(`'a'`, `'b '`, `'NULL'`), expected: rows(`'A'`, `'b'`, 'NULL'), matched: 0 },
    { name: 'case and spaces that are allowed', actual: rows(`' a'`), expected: rows(`'A '`), options: own({ ignoreCase: true, trim: true }), matched: 'all' },
    { name: 'a list in another order', actual: rows(list('1', '2')), expected: rows(list('2', '1')), matched: 0 },
    { name: 'lists in any order', actual: rows(list('1', '2'), list('3', '3')), expected: rows(list('2', '1'), list('3')), options: { checkArrayOrder: false }, matched: 1 },
    { name: 'a map in another order', actual: rows(map(['1', '2'], ['3', '4'])), expected: rows(map(['3', '4'], ['1', '2'])), matched: 'all' },
    { name: 'a struct of NULL and NULL', actual: rows(struct('a', nullInt), struct('a', '1')), expected: rows('NULL', struct('a', '1')), matched: 1 },
    { name: 'numbers of two types', actual: rows(1, 2), expected: rows(decimal(1), decimal(2.01)), options: { checkTypes: false }, matched: 1 },
  ];
}
