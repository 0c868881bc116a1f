/// <reference types="node" />
import { DuckDBConnection, DuckDBType } from "@duckdb/node-api";
import { Readable, Writable } from "node:stream";
import { AsymmetricMatchers, MatcherContext, Matchers } from "expect";
import { Mock } from "jest-mock";
// dist/declarations/packages/core/src/schema/data-type.d.ts
type Json = null | boolean | number | string | Json[] | {
  [key: string]: Json;
};
type Cell = null | boolean | number | string | Cell[] | {
  number: string;
} | {
  literal: string;
} | {
  bytes: string;
} | {
  struct: [name: string, value: Cell][];
} | {
  map: [key: Cell, value: Cell][];
} | {
  json: Cell;
} | {
  redacted: true;
};
interface TablePreview {
  name: string;
  columns: {
    name: string;
    type: string;
  }[];
  rows: Cell[][];
  totalRows: number;
}
interface RowCounts {
  actual: number;
  expected: number;
  matched: number;
  changed: number;
  missing: number;
  unexpected: number;
}
interface CommonChange {
  expected: Cell;
  actual: Cell;
  count: number;
}
interface DiffColumn {
  name: string;
  type: string;
  mismatches: number;
  key?: true;
  checked?: true;
  redacted?: true;
  commonChanges?: CommonChange[];
}
interface LeafChange {
  steps: {
    actual?: (string | number)[];
    expected?: (string | number)[];
  };
  path: string;
  expected?: Cell;
  actual?: Cell;
  delta?: string;
}
interface CellChange {
  column: number;
  expected: Cell;
  delta?: string;
  leaves?: LeafChange[];
  moreLeaves?: number;
  misfit?: true;
}
interface DiffRow {
  kind: 'changed' | 'missing' | 'unexpected' | 'offending';
  cells: Cell[];
  changes?: CellChange[];
  tolerated?: {
    column: number;
    expected: Cell;
  }[];
  position?: {
    actual?: number;
    expected?: number;
  };
}
interface SchemaSide {
  type: string;
  nullable?: boolean;
  metadata?: {
    [key: string]: Json;
  };
  position?: number;
}
interface SchemaNode {
  name: string;
  status: 'same' | 'changed' | 'inside' | 'missing' | 'unexpected';
  differs?: ('type' | 'nullability' | 'metadata' | 'position')[];
  expected?: SchemaSide;
  actual?: SchemaSide;
  children?: SchemaNode[];
}
interface Cause {
  kind: 'float-noise' | 'row-order' | 'array-order' | 'case' | 'whitespace' | 'unicode' | 'time-offset' | 'renamed-column' | 'duplicated-rows' | 'repeated-key' | 'nan' | 'factor' | 'rounding' | 'null-rows' | 'misfit';
  message: string;
  columns?: string[];
}
interface TableDiff {
  kind: 'rows' | 'schema' | 'check';
  summary: string;
  rows: RowCounts;
  columns: DiffColumn[];
  sample: DiffRow[];
  maxRows?: number;
  schema?: SchemaNode[];
  causes: Cause[];
  notes: string[];
  actualRows?: TablePreview;
}
type ColumnNames = string | readonly string[];
interface ColumnOptions {
  atol?: number;
  rtol?: number;
  checkArrayOrder?: boolean;
  ignoreCase?: boolean;
  trim?: boolean;
}
interface MatcherOptions {
  redact?: ColumnNames;
  maxDiffRows?: number;
  timeout?: number;
}
interface SchemaOptions extends MatcherOptions {
  checkColumnOrder?: boolean;
  checkTypes?: boolean;
  checkNullability?: boolean;
  checkMetadata?: boolean;
  ignoreColumns?: ColumnNames;
  partial?: boolean;
}
interface CompareOptions extends SchemaOptions {
  checkRowOrder?: boolean;
  checkArrayOrder?: boolean;
  atol?: number;
  rtol?: number;
  columns?: {
    readonly [column: string]: ColumnOptions;
  };
  nanEqual?: boolean;
  key?: ColumnNames;
}
interface CheckOptions extends MatcherOptions {
  allowEmpty?: boolean;
}
interface EqualColumnsOptions extends CheckOptions, Pick<ColumnOptions, 'ignoreCase' | 'trim'>, Pick<CompareOptions, 'atol' | 'rtol' | 'checkArrayOrder' | 'checkTypes' | 'nanEqual' | 'key' | 'columns'> {}
interface SatisfyOptions extends CheckOptions {
  mostly?: number;
}
interface SortedOptions extends CheckOptions {
  descending?: boolean;
}
interface ReferenceOptions extends CheckOptions {
  on: {
    readonly [childColumn: string]: string;
  } | ColumnNames;
}
interface TableDefaults extends CompareOptions, CheckOptions {}
interface StructType {
  type: 'struct';
  fields: StructField[];
}
interface StructField {
  name: string;
  type: SparkType;
  nullable?: boolean;
  metadata?: {
    [key: string]: Json;
  };
}
type SparkType = string | StructType | {
  type: 'array';
  elementType: SparkType;
  containsNull?: boolean;
} | {
  type: 'map';
  keyType: SparkType;
  valueType: SparkType;
  valueContainsNull?: boolean;
};
type SchemaInput = string | StructType;
type Value = null | boolean | number | bigint | string | Uint8Array | Value[] | Map<Value, Value> | {
  [field: string]: Value;
};
type Row = {
  [column: string]: Value;
};
type RowsInput = readonly object[];
type Params = readonly unknown[] | {
  readonly [name: string]: unknown;
};
interface WriteOptions {
  format?: 'ndjson' | 'csv' | 'parquet' | 'delta';
  mode?: 'overwrite' | 'append';
  partitionBy?: string | readonly string[];
}
interface Table {
  rows<T extends object = Row>(): Promise<T[]>;
  count(): Promise<number>;
  schema(): Promise<StructType>;
  show(limit?: number): Promise<void>;
  select(...expressions: string[]): Table;
  where(predicate: string): Table;
  freeze(): Promise<Table>;
  writeTo(path: string, options?: WriteOptions): Promise<void>;
}
interface FileSettings {
  format?: 'csv' | 'json' | 'ndjson' | 'xlsx' | 'parquet' | 'delta';
  encoding?: string;
  separator?: string;
  decimal?: '.' | ',';
  dateFormat?: string;
  nullText?: string | readonly string[];
  headerLine?: number;
  skipEmptyRows?: boolean;
  sheet?: string;
  version?: number;
  timestamp?: string | Date;
}
interface ReadOptions extends FileSettings {
  schema?: SchemaInput;
}
interface ExecOptions {
  cwd?: string;
  env?: Record<string, string | undefined>;
  timeout?: number;
  input?: string | Uint8Array;
  duckdbVersion?: string;
  checkDbtTarget?: boolean;
}
interface ExecResult {
  stdout: string;
  stderr: string;
}
interface Db {
  readonly connection: DuckDBConnection;
  connect(): Promise<DuckDBConnection>;
  readonly dir: string;
  table(name: string): Table;
  sql(query: string, params?: Params): Table;
  read(path: string, options?: ReadOptions): Table;
  rows(rows: RowsInput, schema?: SchemaInput): Table;
  run(sql: string, params?: Params): Promise<void>;
  runFile(path: string, params?: Params): Promise<void>;
  exec(command: string, args?: readonly string[], options?: ExecOptions): Promise<ExecResult>;
  create(name: string, data: RowsInput | Table, schema?: SchemaInput): Promise<void>;
  append(name: string, data: RowsInput | Table): Promise<void>;
  load(folder: string | readonly string[]): Promise<void>;
  reset(): Promise<void>;
}
interface SqlSignature {
  args: readonly (string | DuckDBType)[];
  returns: string | DuckDBType;
}
interface Batch extends Table {
  readonly name: string;
}
interface BatchContext {
  readonly id: number;
  readonly connection: DuckDBConnection;
  readonly signal: AbortSignal;
}
interface StreamOptions {
  source: string;
  foreachBatch(batch: Batch, context: BatchContext): unknown;
  batchSize?: number;
  checkpoint?: string;
  trigger?: 'continuous' | 'availableNow';
}
interface StreamProgress {
  readonly batches: number;
  readonly rows: number;
}
interface StreamingQuery {
  readonly progress: StreamProgress;
  processAllAvailable(): Promise<void>;
  awaitTermination(timeout?: number): Promise<boolean>;
  stop(): Promise<void>;
}
interface Terminating {
  awaitTermination(): unknown;
  processAllAvailable?(): unknown;
  stop?(): unknown;
}
type Trackable = AsyncIterable<unknown> | NodeJS.WritableStream | {
  getReader(): unknown;
} | {
  getWriter(): unknown;
} | {
  readable: object;
  writable: object;
} | Terminating;
interface WritableOptions {
  schema?: SchemaInput;
}
interface Streams {
  start(options: StreamOptions): StreamingQuery;
  track<T>(job: () => PromiseLike<T>): Promise<T>;
  track<T>(running: PromiseLike<T>): Promise<T>;
  track<T extends Trackable>(running: T): T;
  readable(table: Table | string): Readable;
  writable(tableName: string, options?: WritableOptions): Writable;
  idle(): Promise<void>;
}
interface Location {
  file: string;
  line: number;
  column: number;
}
interface Annotation {
  type: string;
  description?: string;
}
interface SourceExcerpt {
  firstLine: number;
  lines: string[];
}
interface TestError {
  message: string;
  stack?: string;
  location?: Location;
  source?: SourceExcerpt;
  diff?: TableDiff;
  headline?: string;
}
type AttemptStatus = 'passed' | 'failed' | 'timedOut' | 'skipped' | 'interrupted';
type RunStatus = 'passed' | 'failed' | 'timedout' | 'interrupted';
interface Reporter {
  onBegin?(config: FullConfig, suite: Suite): void;
  onTestBegin?(test: TestCase, result: TestResult): void;
  onStepBegin?(test: TestCase, result: TestResult, step: TestStep): void;
  onStepEnd?(test: TestCase, result: TestResult, step: TestStep): void;
  onStdOut?(chunk: string, test?: TestCase, result?: TestResult): void;
  onStdErr?(chunk: string, test?: TestCase, result?: TestResult): void;
  onTestEnd?(test: TestCase, result: TestResult): void;
  onError?(error: ReportedError): void;
  onEnd?(result: FullResult): void | EndOverride | Promise<void> | Promise<EndOverride | undefined>;
  onExit?(): void | Promise<void>;
  printsToStdio?(): boolean;
}
interface EndOverride {
  status?: RunStatus;
}
interface FullConfig {
  rootDir: string;
  configFile?: string;
  workers: number;
  shard: {
    current: number;
    total: number;
  } | null;
  projects: {
    name: string;
  }[];
}
interface FullResult {
  status: RunStatus;
  startTime: Date;
  duration: number;
}
interface Suite {
  type: 'root' | 'project' | 'file' | 'describe';
  title: string;
  parent?: Suite;
  location?: Location;
  suites: Suite[];
  tests: TestCase[];
  entries(): (Suite | TestCase)[];
  allTests(): TestCase[];
  titlePath(): string[];
  project(): {
    name: string;
  } | undefined;
}
interface TestCase {
  type: 'test';
  id: string;
  title: string;
  parent: Suite;
  location: Location;
  tags: string[];
  annotations: Annotation[];
  expectedStatus: 'passed' | 'failed' | 'skipped';
  repeatEachIndex: number;
  retries: number;
  timeout: number;
  results: TestResult[];
  titlePath(): string[];
  outcome(): 'expected' | 'unexpected' | 'flaky' | 'skipped';
  ok(): boolean;
}
interface TestResult {
  status: AttemptStatus;
  retry: number;
  workerIndex: number;
  parallelIndex: number;
  startTime: Date;
  duration: number;
  error?: ReportedError;
  errors: ReportedError[];
  annotations: Annotation[];
  attachments: {
    name: string;
    contentType: string;
    path?: string;
    body?: Buffer;
  }[];
  stdout: string[];
  stderr: string[];
  steps: TestStep[];
}
interface TestStep {
  title: string;
  category: 'test.step' | 'hook' | 'fixture' | 'expect' | 'sql';
  sql?: string;
  location?: Location;
  parent?: TestStep;
  steps: TestStep[];
  startTime: Date;
  duration: number;
  error?: ReportedError;
  titlePath(): string[];
}
interface ReportedError {
  message: string;
  stack?: string;
  location?: Location;
  snippet?: string;
  diff?: TableDiff;
}
interface ListReporterOptions {
  printSteps?: boolean;
  printFailuresInline?: boolean;
}
interface JsonReporterOptions {
  outputFile?: string;
}
interface JUnitReporterOptions {
  outputFile?: string;
  includeProjectInTestName?: boolean;
  stripANSIControlSequences?: boolean;
}
interface BlobReporterOptions {
  outputDir?: string;
  fileName?: string;
  outputFile?: string;
}
interface HtmlReporterOptions {
  outputFolder?: string;
  open?: 'never';
}
type ReporterDescription = readonly ['list', ListReporterOptions?] | readonly ['line'] | readonly ['dot'] | readonly ['github'] | readonly ['json', JsonReporterOptions?] | readonly ['junit', JUnitReporterOptions?] | readonly ['blob', BlobReporterOptions?] | readonly ['html', HtmlReporterOptions?] | readonly [path: string, options?: object];
interface TableMatchers {
  toEqualTable(expected: Table | RowsInput, options?: CompareOptions): Promise<void>;
  toContainRows(expected: Table | RowsInput, options?: CompareOptions): Promise<void>;
  toHaveSchema(schema: SchemaInput | Table, options?: SchemaOptions): Promise<void>;
  toHaveEqualColumns(actualColumn: string, expectedColumn: string, options?: EqualColumnsOptions): Promise<void>;
  toHaveRowCount(count: number, options?: MatcherOptions): Promise<void>;
  toBeEmpty(options?: MatcherOptions): Promise<void>;
  toMatchTableSnapshot(name?: string, options?: CompareOptions): Promise<void>;
  toMatchTableSnapshot(options: CompareOptions): Promise<void>;
  toBeUniqueOn(columns: ColumnNames, options?: CheckOptions): Promise<void>;
  toHaveNoNulls(columns?: ColumnNames, options?: CheckOptions): Promise<void>;
  toBeSortedBy(columns: ColumnNames, options?: SortedOptions): Promise<void>;
  toSatisfy(predicate: string, options?: SatisfyOptions): Promise<void>;
  toReference(parent: Table | RowsInput, options: ReferenceOptions): Promise<void>;
}
interface RetryOptions {
  timeout?: number;
  intervals?: readonly number[];
}
interface CustomMatcherResult {
  pass: boolean;
  message: () => string;
}
type CustomMatcher = (this: MatcherContext, received: never, ...args: never[]) => CustomMatcherResult | Promise<CustomMatcherResult>;
type CustomMatchers<Custom, Result> = { [Name in keyof Custom]: Custom[Name] extends ((received: never, ...args: infer Args) => infer Outcome) ? (...args: Args) => Outcome extends Promise<unknown> ? Promise<void> : Result : never };
type AllMatchers<Value, Custom, Result extends void | Promise<void>> = Matchers<Result, Value> & CustomMatchers<Custom, Result> & ([Extract<Awaited<Value>, Table>] extends [never] ? unknown extends Awaited<Value> ? TableMatchers : unknown : TableMatchers);
type Negatable<Set> = Set & {
  not: Set;
};
type Assertion<Value, Custom = object> = Negatable<AllMatchers<Value, Custom, void> & {
  toPass(options?: RetryOptions): Promise<void>;
}> & {
  resolves: Negatable<AllMatchers<Awaited<Value>, Custom, Promise<void>>>;
  rejects: Negatable<AllMatchers<unknown, Custom, Promise<void>>>;
};
interface Expect<Custom = object> extends AsymmetricMatchers {
  <Value>(actual: Value, message?: string | {
    message?: string;
  }): Assertion<Value, Custom>;
  soft: Expect<Custom>;
  poll<Value>(actual: () => Value | Promise<Value>, options?: string | (RetryOptions & {
    message?: string;
  })): Negatable<AllMatchers<Value, Custom, Promise<void>>>;
  extend<More extends Record<string, CustomMatcher>>(matchers: More): Expect<Custom & More>;
  configure(defaults: {
    message?: string;
    soft?: boolean;
    timeout?: number;
  }): Expect<Custom>;
  not: Omit<AsymmetricMatchers, 'any' | 'anything'>;
}
declare const expect: Expect;
interface ProjectInfo {
  readonly name: string;
  readonly testDir: string;
  readonly outputDir: string;
  readonly timeout: number;
  readonly retries: number;
  readonly repeatEach: number;
  readonly use: Readonly<Record<string, unknown>>;
}
interface WorkerInfo {
  readonly workerIndex: number;
  readonly parallelIndex: number;
  readonly project: ProjectInfo;
  readonly config: {
    readonly rootDir: string;
    readonly workers: number;
    readonly configFile?: string;
    readonly projects: readonly ProjectInfo[];
  };
}
interface AttachOptions {
  path?: string;
  body?: string | Uint8Array;
  contentType?: string;
}
interface TestInfo extends WorkerInfo {
  readonly testId: string;
  readonly title: string;
  readonly titlePath: readonly string[];
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly tags: readonly string[];
  readonly retry: number;
  readonly repeatEachIndex: number;
  readonly timeout: number;
  readonly duration: number;
  readonly status: AttemptStatus;
  expectedStatus: 'passed' | 'failed' | 'skipped';
  readonly errors: readonly TestError[];
  readonly error: TestError | undefined;
  readonly annotations: Annotation[];
  readonly attachments: readonly {
    name: string;
    contentType: string;
    path?: string;
    body?: Uint8Array;
  }[];
  readonly outputDir: string;
  outputPath(...segments: string[]): string;
  attach(name: string, options: AttachOptions): Promise<void>;
  skip(condition?: boolean, description?: string): void;
  fixme(condition?: boolean, description?: string): void;
  fail(condition?: boolean, description?: string): void;
  slow(condition?: boolean, description?: string): void;
  setTimeout(milliseconds: number): void;
}
interface TestStepInfo {
  readonly titlePath: readonly string[];
  skip(condition?: boolean, description?: string): void;
  attach(name: string, options: AttachOptions): Promise<void>;
}
interface ServiceOptions {
  url?: string;
  setup?: string | readonly string[];
  teardown?: string | readonly string[];
  tables?: string | readonly string[];
}
interface Service {
  readonly url: string;
  readonly env: Record<string, string>;
  table(name: string): Table;
  append(name: string, rowsOrTable: RowsInput | Table): Promise<void>;
  run(statement: string): Promise<void>;
  sql(query: string): Table;
}
interface MysqlMembers {
  readonly database: string;
}
interface PostgresMembers {
  readonly database: string;
}
interface KafkaMembers {
  readonly brokers: string[];
  readonly prefix: string;
  topic(name: string): string;
  createTopic(name: string, options?: {
    partitions?: number;
  }): Promise<string>;
  watch(name: string): Promise<Table>;
}
interface CassandraMembers {
  readonly keyspace: string;
  readonly contactPoints: string[];
  readonly localDataCenter: string;
}
interface ElasticsearchMembers {
  readonly prefix: string;
  index(name: string): string;
}
interface Mysql extends Service, MysqlMembers {}
interface Postgres extends Service, PostgresMembers {}
interface Kafka extends Omit<Service, 'run' | 'sql'>, KafkaMembers {}
interface Cassandra extends Service, CassandraMembers {}
interface Elasticsearch extends Omit<Service, 'sql'>, ElasticsearchMembers {
  run(requests: string): Promise<void>;
}
interface ServiceFixtures {
  mysql: Mysql;
  postgres: Postgres;
  kafka: Kafka;
  cassandra: Cassandra;
  elasticsearch: Elasticsearch;
}
type ServicesOptions = { [Name in keyof ServiceFixtures]?: ServiceOptions } & {
  [store: string]: ServiceOptions | undefined;
};
interface SparkOptions {
  python?: string;
  pythonPath?: string | readonly string[];
  config?: {
    readonly [key: string]: string | number | boolean;
  };
  packages?: readonly string[];
  jars?: readonly string[];
  deletionVectors?: boolean;
  engine?: 'jvm' | 'sail';
  remote?: string;
}
type PythonArguments = {
  readonly [name: string]: unknown;
};
type PythonValue = Value | Table | PythonValue[] | {
  [key: string]: PythonValue;
};
interface NotebookOptions {
  widgets?: {
    readonly [name: string]: string | number | boolean;
  };
  secrets?: {
    readonly [scope: string]: {
      readonly [key: string]: string;
    };
  };
}
interface NotebookResult {
  exit: string | undefined;
  displayed: Table[];
}
type MockBehaviour = {
  returns: unknown;
} | {
  raises: string;
} | {
  with: string;
};
interface PythonMock {
  calls(): Promise<PythonValue[][]>;
}
interface Spark {
  readonly dir: string;
  call<T = Table>(target: string, kwargs?: PythonArguments): Promise<T>;
  python<T = Table>(code: string, variables?: PythonArguments): Promise<T>;
  script(path: string, args?: readonly (string | number)[]): Promise<void>;
  notebook(path: string, options?: NotebookOptions): Promise<NotebookResult>;
  mock(target: string, how: MockBehaviour): Promise<PythonMock>;
  table(name: string): Table;
  sql(query: string, params?: Params): Table;
  rows(rows: RowsInput, schema?: SchemaInput): Table;
  run(sql: string, params?: Params): Promise<void>;
  runFile(path: string, params?: Params): Promise<void>;
  create(name: string, rows: RowsInput | Table, schema?: SchemaInput): Promise<void>;
  append(name: string, rows: RowsInput | Table): Promise<void>;
  load(folder: string | readonly string[]): Promise<void>;
  reset(): Promise<void>;
}
interface PluginSettings {
  spark?: SparkOptions;
  services?: ServicesOptions;
}
interface TestDetails {
  tag?: string | readonly string[];
  annotation?: Annotation | readonly Annotation[];
}
type TestBody<Args> = (fixtures: Args, testInfo: TestInfo) => unknown;
type FixtureFunction<Value, Args, Info = TestInfo> = (fixtures: Args, use: (value: Value) => Promise<void>, info: Info) => unknown;
interface FixtureOptions<Scope> {
  scope?: Scope;
  auto?: boolean;
  option?: boolean;
  timeout?: number;
  title?: string;
  box?: boolean;
}
type Source<Value, Args, Info> = Exclude<Value, (...args: never[]) => unknown> | FixtureFunction<Value, Args, Info>;
type TestFixture<Value, Args> = Source<Value, Args, TestInfo> | [Source<Value, Args, TestInfo>, FixtureOptions<'test' | 'file'>];
type SharedFixture<Value, Args> = [Source<Value, Args, WorkerInfo>, FixtureOptions<'worker' | 'file'>];
type Fixtures<T extends object = object, W extends object = object, BaseT extends object = object, BaseW extends object = object> = { [K in keyof BaseW]?: Source<BaseW[K], W & BaseW, WorkerInfo> | SharedFixture<BaseW[K], W & BaseW> } & { [K in keyof BaseT]?: TestFixture<BaseT[K], T & W & BaseT & BaseW> } & { [K in Exclude<keyof W, keyof BaseT | keyof BaseW>]?: SharedFixture<W[K], W & BaseW> } & { [K in Exclude<keyof T, keyof BaseT | keyof BaseW>]?: TestFixture<T[K], T & W & BaseT & BaseW> };
interface DeclareTest<Args> {
  (title: string, body: TestBody<Args>): void;
  (title: string, details: TestDetails, body: TestBody<Args>): void;
  each<const Case>(cases: readonly Case[]): {
    (title: string, body: (fixtures: Args, testCase: Case, testInfo: TestInfo) => unknown): void;
    (title: string, details: TestDetails, body: (fixtures: Args, testCase: Case, testInfo: TestInfo) => unknown): void;
  };
}
interface Modifier<Args> {
  (): void;
  (condition: boolean, description?: string): void;
  (condition: (fixtures: Args) => boolean | Promise<boolean>, description?: string): void;
}
interface DeclareGroup {
  (title: string, callback: () => unknown): void;
  (title: string, details: TestDetails, callback: () => unknown): void;
  (callback: () => unknown): void;
}
interface DeclareHook<Args> {
  (hook: TestBody<Args>): void;
  (title: string, hook: TestBody<Args>): void;
}
type StepBody<Result> = (step: TestStepInfo) => Result | Promise<Result>;
interface StepOptions {
  timeout?: number;
  box?: boolean;
}
interface GroupOptions {
  mode?: 'parallel' | 'default' | 'serial';
  retries?: number;
  timeout?: number;
}
interface TestType<T extends object, W extends object> extends DeclareTest<T & W> {
  only: DeclareTest<T & W>;
  skip: DeclareTest<T & W> & Modifier<T & W>;
  fixme: DeclareTest<T & W> & Modifier<T & W>;
  fail: DeclareTest<T & W> & Modifier<T & W> & {
    only: DeclareTest<T & W>;
  };
  slow: Modifier<T & W>;
  setTimeout(milliseconds: number): void;
  describe: DeclareGroup & {
    only: DeclareGroup;
    skip: DeclareGroup;
    fixme: DeclareGroup;
    serial: DeclareGroup & {
      only: DeclareGroup;
    };
    parallel: DeclareGroup & {
      only: DeclareGroup;
    };
    configure(options: GroupOptions): void;
  };
  beforeAll: DeclareHook<T & W>;
  afterAll: DeclareHook<T & W>;
  beforeEach: DeclareHook<T & W>;
  afterEach: DeclareHook<T & W>;
  use(options: Omit<Fixtures<object, object, T, W>, keyof PluginSettings> & PluginSettings): void;
  step: {
    <Result>(title: string, body: StepBody<Result>, options?: StepOptions): Promise<Result>;
    skip(title: string, body: StepBody<unknown>, options?: StepOptions): Promise<void>;
  };
  info(): TestInfo;
  extend<NewT extends object = object, NewW extends object = object>(fixtures: Fixtures<NewT, NewW, T, W>): TestType<T & NewT, W & NewW>;
  expect: Expect;
}
type Merged<Tests> = Tests extends [TestType<infer T, infer W>, ...infer Rest] ? {
  test: T & Merged<Rest>['test'];
  worker: W & Merged<Rest>['worker'];
} : {
  test: object;
  worker: object;
};
type MergedTestType<Tests> = TestType<Merged<Tests>['test'], Merged<Tests>['worker']>;
declare function mergeTests<Tests extends object[]>(...tests: Tests): MergedTestType<Tests>;
interface DatatestOptions {
  tables: string | readonly string[] | undefined;
  timeZone: string;
  metastoreScope: 'test' | 'file';
}
type FilePatterns = string | RegExp | readonly (string | RegExp)[];
interface ExpectConfig {
  timeout?: number;
  toPass?: {
    timeout?: number;
    intervals?: readonly number[];
  };
  table?: TableDefaults;
}
interface SharedConfig<Options extends object = object> {
  testDir?: string;
  testMatch?: FilePatterns;
  testIgnore?: FilePatterns;
  timeout?: number;
  retries?: number;
  repeatEach?: number;
  fullyParallel?: boolean;
  grep?: RegExp | readonly RegExp[];
  grepInvert?: RegExp | readonly RegExp[];
  expect?: ExpectConfig;
  use?: Partial<DatatestOptions> & PluginSettings & Partial<Options>;
}
interface ProjectConfig<Options extends object = object> extends SharedConfig<Options> {
  name: string;
  dependencies?: readonly string[];
  teardown?: string;
}
interface Config<Options extends object = object> extends SharedConfig<Options> {
  projects?: readonly ProjectConfig<Options>[];
  workers?: number | string;
  globalTimeout?: number;
  maxFailures?: number;
  forbidOnly?: boolean;
  failOnFlakyTests?: boolean;
  passWithNoTests?: boolean;
  shard?: {
    current: number;
    total: number;
  } | null;
  timings?: string;
  reporter?: string | readonly ReporterDescription[];
  outputDir?: string;
  updateSnapshots?: 'all' | 'changed' | 'missing' | 'none';
  globalSetup?: string | readonly string[];
  globalTeardown?: string | readonly string[];
}
declare function defineConfig<Options extends object = object>(config: Config<NoInfer<Options>>, ...others: Config<NoInfer<Options>>[]): Config<Options>;
type AnyFunction = (...args: never[]) => unknown;
type MethodName<T> = { [K in keyof T]-?: NonNullable<T[K]> extends AnyFunction ? K : never }[keyof T];
type Recorded<Args extends Value[]> = Args extends [] ? unknown[] : Value extends Args[number] ? unknown[] : Args;
type Spy<T extends AnyFunction> = Mock<T> & T;
interface Mocks {
  fn<T extends AnyFunction = (...args: unknown[]) => unknown>(implementation?: T): Spy<T>;
  method<T extends object, K extends MethodName<T>>(object: T, name: K, implementation?: (this: T, ...args: Parameters<Extract<T[K], AnyFunction>>) => ReturnType<Extract<T[K], AnyFunction>>): Spy<Extract<T[K], AnyFunction>>;
  module(path: string, exports: object): void;
  sqlFunction<Args extends Value[]>(name: string, signature: SqlSignature, implementation: (...args: Args) => unknown): Promise<Spy<(...args: Recorded<Args>) => unknown>>;
  clock(time: string | Date): Promise<void>;
}
interface DatatestFixtures extends DatatestOptions {
  db: Db;
  streams: Streams;
  mock: Mocks;
}
declare const test: TestType<DatatestFixtures, object>;
export { BatchContext as $, AttachOptions as A, SchemaOptions as At, JsonReporterOptions as B, RowCounts as Bt, Kafka as C, ColumnNames as Ct, ServiceFixtures as D, MatcherOptions as Dt, Service as E, EqualColumnsOptions as Et, expect as F, CellChange as Ft, FullResult as G, Json as Gt, ReporterDescription as H, SchemaSide as Ht, Expect as I, CommonChange as It, Suite as J, ReportedError as K, BlobReporterOptions as L, DiffColumn as Lt, TestInfo as M, TableDefaults as Mt, TestStepInfo as N, Cause as Nt, ServiceOptions as O, ReferenceOptions as Ot, WorkerInfo as P, Cell as Pt, Batch as Q, HtmlReporterOptions as R, DiffRow as Rt, Elasticsearch as S, CheckOptions as St, Postgres as T, CompareOptions as Tt, EndOverride as U, TableDiff as Ut, ListReporterOptions as V, SchemaNode as Vt, FullConfig as W, TablePreview as Wt, TestResult as X, TestCase as Y, TestStep as Z, PythonMock as _, WriteOptions as _t, defineConfig as a, Trackable as at, SparkOptions as b, StructField as bt, ProjectConfig as c, Db as ct, TestDetails as d, ReadOptions as dt, StreamOptions as et, TestType as f, Params as ft, PythonArguments as g, Value as gt, NotebookResult as h, Table as ht, Spy as i, Terminating as it, ProjectInfo as j, SortedOptions as jt, ServicesOptions as k, SatisfyOptions as kt, mergeTests as l, ExecOptions as lt, NotebookOptions as m, RowsInput as mt, test as n, StreamingQuery as nt, Config as o, WritableOptions as ot, MockBehaviour as p, Row as pt, Reporter as q, Mocks as r, Streams as rt, DatatestOptions as s, SqlSignature as st, DatatestFixtures as t, StreamProgress as tt, Fixtures as u, ExecResult as ut, PythonValue as v, SchemaInput as vt, Mysql as w, ColumnOptions as wt, Cassandra as x, StructType as xt, Spark as y, SparkType as yt, JUnitReporterOptions as z, LeafChange as zt };
