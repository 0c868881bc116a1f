// Only the comparison with plain rows is loaded up front.
import type { Subject } from '@datatest/core/compare/checks/subject';
import {
  CHECK_OPTIONS,
  type CheckOptions,
  COMPARE_OPTIONS,
  type ColumnNames,
  type CompareOptions,
  type EqualColumnsOptions,
  MATCHER_OPTIONS,
  type MatcherOptions,
  type ReferenceOptions,
  type SatisfyOptions,
  SCHEMA_OPTIONS,
  type SchemaOptions,
  type SortedOptions,
} from '@datatest/core/compare/options';
import type { Verdict } from '@datatest/core/compare/verdict';
import type { SchemaInput } from '@datatest/core/schema/struct-type';
import { LazyTable } from '@datatest/core/table/lazy-table';
import type { TableSource } from '@datatest/core/table/source';
import type { TableMatcher } from './table-matcher.ts';
import { MatcherCall } from './table-matchers.call.ts';
import { containRows, equalTable } from './table-matchers.rows.ts';
import type { TableMatchers } from './table-matchers.types.ts';

const rowChecks = () => import('@datatest/core/compare/checks/row-checks');
const keyChecks = () => import('@datatest/core/compare/checks/key-checks');
const subjects = () => import('@datatest/core/compare/checks/subject');

const EQUAL_COLUMNS_OPTIONS = [
  ...CHECK_OPTIONS,
  'atol',
  'rtol',
  'checkArrayOrder',
  'ignoreCase',
  'trim',
  'checkTypes',
  'nanEqual',
  'key',
  'columns',
] as const;

export const tableMatchers: Record<keyof TableMatchers, TableMatcher> = {
  async toEqualTable(context, table, expected: unknown, options?: CompareOptions) {
    return equalTable(new MatcherCall('toEqualTable', context, table, options, COMPARE_OPTIONS), expected);
  },

  async toContainRows(context, table, expected: unknown, options?: CompareOptions) {
    return containRows(new MatcherCall('toContainRows', context, table, options, COMPARE_OPTIONS), expected);
  },

  async toHaveSchema(context, table, schema: SchemaInput | LazyTable, options?: SchemaOptions) {
    const call = new MatcherCall('toHaveSchema', context, table, options, SCHEMA_OPTIONS);
    const { checkSchema } = await import('@datatest/core/compare/checks/schema-check');
    return call.decide((scratch) =>
      checkSchema(scratch, table.source, schema instanceof LazyTable ? schema.source : schema, call.settings),
    );
  },

  async toHaveEqualColumns(context, table, actual: string, expected: string, options?: EqualColumnsOptions) {
    const call = new MatcherCall('toHaveEqualColumns', context, table, options, EQUAL_COLUMNS_OPTIONS);
    const { checkEqualColumns } = await import('@datatest/core/compare/checks/equal-columns');
    return checkRows(call, (subject) => checkEqualColumns(subject, { actual, expected }));
  },

  async toHaveRowCount(context, table, count: number, options?: MatcherOptions) {
    const call = new MatcherCall('toHaveRowCount', context, table, options, MATCHER_OPTIONS);
    return checkRows(call, async (subject) => (await rowChecks()).checkRowCount(subject, count));
  },

  async toBeEmpty(context, table, options?: MatcherOptions) {
    return checkRows(
      new MatcherCall('toBeEmpty', context, table, options, MATCHER_OPTIONS),
      (await rowChecks()).checkEmpty,
    );
  },

  async toMatchTableSnapshot(context, table, first?: string | CompareOptions, second?: CompareOptions) {
    const isUnnamed = typeof first === 'object' && first !== null && !Array.isArray(first) && second === undefined;
    const call = new MatcherCall('toMatchTableSnapshot', context, table, isUnnamed ? first : second, COMPARE_OPTIONS);
    return (await import('./snapshots/match-snapshot.ts')).matchSnapshot(call, isUnnamed ? undefined : first);
  },

  async toBeUniqueOn(context, table, columns: ColumnNames, options?: CheckOptions) {
    const call = new MatcherCall('toBeUniqueOn', context, table, options, CHECK_OPTIONS);
    return checkRows(call, async (subject) => (await keyChecks()).checkUnique(subject, columns));
  },

  async toHaveNoNulls(context, table, columns?: ColumnNames, options?: CheckOptions) {
    const call = new MatcherCall('toHaveNoNulls', context, table, options, CHECK_OPTIONS);
    return checkRows(call, async (subject) => (await rowChecks()).checkNoNulls(subject, columns));
  },

  async toBeSortedBy(context, table, columns: ColumnNames, options?: SortedOptions) {
    const call = new MatcherCall('toBeSortedBy', context, table, options, [...CHECK_OPTIONS, 'descending']);
    return checkRows(call, async (subject) => (await rowChecks()).checkSorted(subject, columns, options?.descending));
  },

  async toSatisfy(context, table, predicate: string, options?: SatisfyOptions) {
    const call = new MatcherCall('toSatisfy', context, table, options, [...CHECK_OPTIONS, 'mostly']);
    const { checkPredicate } = await import('@datatest/core/compare/checks/predicate');
    return call.decide((scratch) => checkPredicate(scratch, table.source, predicate, call.settings));
  },

  async toReference(context, table, parent: unknown, options?: ReferenceOptions) {
    const call = new MatcherCall('toReference', context, table, options, [...CHECK_OPTIONS, 'on']);
    const other = call.otherTable(parent);
    const { rowsSource } = await import('@datatest/core/table/rows-source');
    const given = 'open' in other ? other : rowsSource(other);
    // Unless both tables are on a cluster, the check runs here.
    const placed = (source: TableSource): TableSource =>
      table.source.remote && given.remote ? source : { ...source, remote: undefined };
    const [{ openSubject }, { checkReferences }] = [await subjects(), await keyChecks()];
    return call.decide(async (scratch) =>
      checkReferences(await openSubject(scratch, placed(table.source), call.settings), placed(given), options?.on),
    );
  },
};

function checkRows(call: MatcherCall, check: (subject: Subject) => Promise<Verdict>): Promise<Verdict> {
  return call.decide(async (scratch) =>
    check(await (await subjects()).openSubject(scratch, call.table.source, call.settings)),
  );
}
