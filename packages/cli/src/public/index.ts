// What users import from `datatest`.

export type {
  Cause,
  CellChange,
  CheckOptions,
  ColumnNames,
  ColumnOptions,
  CommonChange,
  CompareOptions,
  DiffColumn,
  DiffRow,
  EqualColumnsOptions,
  LeafChange,
  MatcherOptions,
  ReferenceOptions,
  RowCounts,
  SatisfyOptions,
  SchemaNode,
  SchemaOptions,
  SchemaSide,
  SortedOptions,
  TableDefaults,
  TableDiff,
} from '@datatest/core/compare';
export type { ReadOptions } from '@datatest/core/formats';
export type { Db, ExecOptions, ExecResult, SqlSignature } from '@datatest/core/metastore';
export type { Json, SchemaInput, SparkType, StructField, StructType } from '@datatest/core/schema';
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
} from '@datatest/core/streams';
export type { Cell, RowsInput, Table, TablePreview, WriteOptions } from '@datatest/core/table';
export type { Params, Row, Value } from '@datatest/core/values';
export type {
  BlobReporterOptions,
  EndOverride,
  FullConfig,
  FullResult,
  HtmlReporterOptions,
  JsonReporterOptions,
  JUnitReporterOptions,
  ListReporterOptions,
  ReportedError,
  Reporter,
  ReporterDescription,
  Suite,
  TestCase,
  TestResult,
  TestStep,
} from '@datatest/reporters';
export {
  type AttachOptions,
  type Config,
  type DatatestFixtures,
  type DatatestOptions,
  defineConfig,
  type Expect,
  expect,
  type Fixtures,
  type Mocks,
  mergeTests,
  type ProjectConfig,
  type ProjectInfo,
  type Spy,
  type TestDetails,
  type TestInfo,
  type TestStepInfo,
  type TestType,
  test,
  type WorkerInfo,
} from '@datatest/runner';
