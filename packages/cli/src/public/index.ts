// What users import from `datatest`.
export type * from '@datatest/core/compare/diff-data';
export type {
  CheckOptions,
  ColumnNames,
  ColumnOptions,
  CompareOptions,
  EqualColumnsOptions,
  MatcherOptions,
  ReferenceOptions,
  SatisfyOptions,
  SchemaOptions,
  SortedOptions,
  TableDefaults,
} from '@datatest/core/compare/options';
export type { ReadOptions } from '@datatest/core/fixtures/read-options';
export type { Db, ExecOptions, ExecResult } from '@datatest/core/metastore/db';
export type { SqlSignature } from '@datatest/core/mocks/sql-function';
export type { Json } from '@datatest/core/schema/data-type';
export type { SchemaInput, SparkType, StructField, StructType } from '@datatest/core/schema/struct-type';
export type {
  Batch,
  BatchContext,
  StreamingQuery,
  StreamOptions,
  StreamProgress,
  Streams,
  Terminating,
  Trackable,
  WritableOptions,
} from '@datatest/core/streams/types';
export type { RowsInput, Table, WriteOptions } from '@datatest/core/table/types';
export type { Params } from '@datatest/core/values/duckdb/params';
export type { Row, Value } from '@datatest/core/values/value';
export type * from '@datatest/reporters/custom/api';
export type * from '@datatest/reporters/options';
export { expect } from '@datatest/runner/api/expect/expect';
export type { Expect } from '@datatest/runner/api/expect/expect-type';
export { mergeTests } from '@datatest/runner/api/test';
export type { AttachOptions, ProjectInfo, TestInfo, TestStepInfo, WorkerInfo } from '@datatest/runner/api/test-info';
export type { Fixtures, TestDetails, TestType } from '@datatest/runner/api/test-type';
export { defineConfig } from '@datatest/runner/config/define';
export type { Config, DatatestOptions, ProjectConfig } from '@datatest/runner/config/types';
export { type DatatestFixtures, test } from '@datatest/runner/fixtures/built-in';
export type { Mocks, Spy } from '@datatest/runner/mock/types';
