// The checks behind the table matchers, and the diff data that they give.
export { TABLE_CHECKS, type TableCheck } from './assertions.ts';
export { type Both, both, SIDES, type SideName } from './both.ts';
export type { CheckRequest } from './checks/request.ts';
export { compareTables } from './compare-tables.ts';
export { type Comparison, matchRows, readRows } from './comparison.ts';
export type * from './diff-data.ts';
export { type EqualityRule, EXACT, type Tolerance } from './equality/rule.ts';
export { type Findings, ROWS_PER_COLUMN } from './findings.ts';
export { addUnmatched, newFindings } from './matching/explain-rows.ts';
export {
  type CheckOptions,
  COMPARE_OPTIONS,
  type ColumnNames,
  type ColumnOptions,
  type CompareOptions,
  type EqualColumnsOptions,
  type MatcherOptions,
  namesOf,
  type OptionName,
  type ReferenceOptions,
  type SatisfyOptions,
  type SchemaOptions,
  type SortedOptions,
  type TableDefaults,
  validateOptions,
  validateTableDefaults,
} from './options.ts';
export { withRedaction } from './redaction.ts';
export { type Offenders, type RemoteTable, type RowTest, UnsupportedOnCluster } from './remote.ts';
export { settingsOf } from './settings.ts';
export {
  checkSnapshot,
  draftSnapshot,
  readSnapshot,
  refuseNewer,
  type SnapshotContent,
  storeSnapshot,
} from './snapshot.ts';
export type { Outcome, Verdict } from './verdict.ts';
