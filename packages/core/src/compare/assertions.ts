// The check behind each table matcher. This file is loaded with the config, so each check loads its own code on first use.

import type { SchemaInput } from '@datatest/core/schema';
import { isTable, loadRowsSource, type Table } from '@datatest/core/table';
import type { CheckedTable } from './checks/checked-table.ts';
import { type CheckRequest, otherTable } from './checks/request.ts';
import {
  CHECK_OPTIONS,
  COMPARE_OPTIONS,
  type ColumnNames,
  MATCHER_OPTIONS,
  type OptionName,
  SCHEMA_OPTIONS,
} from './options.ts';
import type { Verdict } from './verdict.ts';

export interface TableCheck {
  /** How many arguments the matcher takes before its options. */
  arity: number;
  options: readonly OptionName[];
  /** Gives the verdict, and throws on misuse or unreadable input. */
  run(request: CheckRequest, ...args: never[]): Promise<Verdict>;
}

const rowComparisons = () => import('./checks/compare-rows.ts');
const rowChecks = () => import('./checks/row-checks.ts');
const keyChecks = () => import('./checks/key-checks.ts');
const open = async ({ scratch, source, settings }: CheckRequest): Promise<CheckedTable> =>
  (await import('./checks/checked-table.ts')).openCheckedTable(scratch, source, settings);

const VALUE_OPTIONS = ['atol', 'rtol', 'checkArrayOrder', 'ignoreCase', 'trim', 'checkTypes', 'nanEqual'] as const;

export const TABLE_CHECKS = {
  toEqualTable: {
    arity: 1,
    options: COMPARE_OPTIONS,
    run: async (request, expected: unknown) =>
      (await rowComparisons()).checkEqual(request, otherTable(request, expected)),
  },
  toContainRows: {
    arity: 1,
    options: COMPARE_OPTIONS,
    run: async (request, expected: unknown) =>
      (await rowComparisons()).checkContains(request, otherTable(request, expected)),
  },
  toHaveSchema: {
    arity: 1,
    options: SCHEMA_OPTIONS,
    async run({ scratch, source, settings }, schema: SchemaInput | Table) {
      const { checkSchema } = await import('./checks/schema-check.ts');
      return checkSchema(scratch, source, isTable(schema) ? schema.source : (schema as SchemaInput), settings);
    },
  },
  toHaveEqualColumns: {
    arity: 2,
    options: [...CHECK_OPTIONS, ...VALUE_OPTIONS, 'key', 'columns'],
    run: async (request, actual: string, expected: string) =>
      (await import('./checks/equal-columns.ts')).checkEqualColumns(await open(request), { actual, expected }),
  },
  toHaveRowCount: {
    arity: 1,
    options: MATCHER_OPTIONS,
    run: async (request, count: number) => (await rowChecks()).checkRowCount(await open(request), count),
  },
  toBeEmpty: {
    arity: 0,
    options: MATCHER_OPTIONS,
    run: async (request) => (await rowChecks()).checkEmpty(await open(request)),
  },
  toBeUniqueOn: {
    arity: 1,
    options: CHECK_OPTIONS,
    run: async (request, columns: ColumnNames) => (await keyChecks()).checkUnique(await open(request), columns),
  },
  toHaveNoNulls: {
    arity: 1,
    options: CHECK_OPTIONS,
    run: async (request, columns?: ColumnNames) => (await rowChecks()).checkNoNulls(await open(request), columns),
  },
  toBeSortedBy: {
    arity: 1,
    options: [...CHECK_OPTIONS, 'descending'],
    run: async (request, columns: ColumnNames) =>
      (await rowChecks()).checkSorted(await open(request), columns, request.settings.options.descending),
  },
  toSatisfy: {
    arity: 1,
    options: [...CHECK_OPTIONS, 'mostly'],
    run: async ({ scratch, source, settings }, predicate: string) =>
      (await import('./checks/predicate.ts')).checkPredicate(scratch, source, predicate, settings),
  },
  toReference: {
    arity: 1,
    options: [...CHECK_OPTIONS, 'on'],
    async run(request, given: unknown) {
      const other = otherTable(request, given);
      const parent = 'open' in other ? other : await loadRowsSource(other);
      // Unless both tables are on a cluster, the check runs here.
      const place = request.source.remote && parent.remote ? {} : { remote: undefined };
      const child = await open({ ...request, source: { ...request.source, ...place } });
      return (await keyChecks()).checkReferences(child, { ...parent, ...place }, request.settings.options.on);
    },
  },
} satisfies Record<string, TableCheck>;
