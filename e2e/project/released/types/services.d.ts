/// <reference types="node" />
import { $ as BatchContext, A as AttachOptions, At as SchemaOptions, B as JsonReporterOptions, Bt as RowCounts, C as Kafka, Ct as ColumnNames, D as ServiceFixtures, Dt as MatcherOptions, E as Service, Et as EqualColumnsOptions, F as expect, Ft as CellChange, G as FullResult, Gt as Json, H as ReporterDescription, Ht as SchemaSide, I as Expect, It as CommonChange, J as Suite, K as ReportedError, L as BlobReporterOptions, Lt as DiffColumn, M as TestInfo, Mt as TableDefaults, N as TestStepInfo, Nt as Cause, O as ServiceOptions, Ot as ReferenceOptions, P as WorkerInfo, Pt as Cell, Q as Batch, R as HtmlReporterOptions, Rt as DiffRow, S as Elasticsearch, St as CheckOptions, T as Postgres, Tt as CompareOptions, U as EndOverride, Ut as TableDiff, V as ListReporterOptions, Vt as SchemaNode, W as FullConfig, Wt as TablePreview, X as TestResult, Y as TestCase, Z as TestStep, _t as WriteOptions, a as defineConfig, at as Trackable, bt as StructField, c as ProjectConfig, ct as Db, d as TestDetails, dt as ReadOptions, et as StreamOptions, f as TestType, ft as Params, gt as Value, ht as Table, i as Spy, it as Terminating, j as ProjectInfo, jt as SortedOptions, k as ServicesOptions, kt as SatisfyOptions, l as mergeTests, lt as ExecOptions, mt as RowsInput, nt as StreamingQuery, o as Config, ot as WritableOptions, pt as Row, q as Reporter, r as Mocks, rt as Streams, s as DatatestOptions, st as SqlSignature, t as DatatestFixtures, tt as StreamProgress, u as Fixtures, ut as ExecResult, vt as SchemaInput, w as Mysql, wt as ColumnOptions, x as Cassandra, xt as StructType, yt as SparkType, z as JUnitReporterOptions, zt as LeafChange } from "./shared-index.js";
// dist/declarations/packages/services/src/store.d.ts
interface Store<Name extends string = string, Members extends object = object> {
  readonly name: Name;
  server?(place: ServerPlace): ServerPlan | Promise<ServerPlan>;
  connect(url: string): Promise<StoreClient<Members>>;
  split?(script: Script, namespace?: string): Statement[] | Promise<Statement[]>;
}
interface ServerPlace {
  readonly dir: string;
  readonly port: number;
  readonly secondPort: number;
  readonly password: string;
}
interface ServerPlan {
  url: string;
  command: string[];
  prepare?: string[][];
  files?: Record<string, string>;
  copy?: string;
  env?: Record<string, string>;
  unprivileged?: boolean;
  stopSignal?: 'SIGTERM' | 'SIGINT' | 'SIGQUIT';
}
interface StoreClient<Members extends object = object> {
  create(namespace: string, tools: NamespaceTools): Promise<Namespace<Members>>;
  drop(namespace: string): Promise<void>;
  list(): Promise<string[]>;
  close(): Promise<void>;
}
interface NamespaceTools {
  table(call: string, read: () => Promise<StoreRows>): Table;
  settle(): Promise<void>;
}
interface Namespace<Members extends object = object> {
  readonly url: string;
  readonly env?: Record<string, string>;
  readonly members?: Members;
  readonly schemaless?: boolean;
  read(table: string): Promise<StoreRows>;
  write(table: string, data: StoreTable): Promise<void>;
  columns?(table: string): Promise<Column[] | undefined>;
  createTable?(table: string, data: StoreTable): Promise<void>;
  loadOrder?(tables: string[]): Promise<string[]>;
  query?(statement: Statement): Promise<StoreRows>;
  run?(statement: Statement): Promise<void>;
  endScript?(): Promise<void>;
  disconnect?(): Promise<void>;
}
interface Column {
  name: string;
  type: string;
  serverType?: string;
  statedType?: string;
  lenient?: boolean;
}
interface StoreTable {
  columns: Column[];
  rows: Value[][];
}
type StoreRows = StoreTable | object[];
interface Script {
  readonly path?: string;
  readonly text: string;
  readonly bytes: Uint8Array;
}
interface Statement {
  text: string;
  line: number;
  refusal?: string;
}
declare const test: TestType<DatatestFixtures & ServiceFixtures, object>;
declare function withStore<Name extends string, Members extends object = object>(store: Store<Name, Members>): TestType<DatatestFixtures & ServiceFixtures & Record<Name, Service & Members>, object>;
export { AttachOptions, Batch, BatchContext, BlobReporterOptions, type Cassandra, Cause, Cell, CellChange, CheckOptions, type Column, ColumnNames, ColumnOptions, CommonChange, CompareOptions, Config, DatatestFixtures, DatatestOptions, Db, DiffColumn, DiffRow, type Elasticsearch, EndOverride, EqualColumnsOptions, ExecOptions, ExecResult, Expect, Fixtures, FullConfig, FullResult, HtmlReporterOptions, JUnitReporterOptions, Json, JsonReporterOptions, type Kafka, LeafChange, ListReporterOptions, MatcherOptions, Mocks, type Mysql, type Namespace, type NamespaceTools, Params, type Postgres, ProjectConfig, ProjectInfo, ReadOptions, ReferenceOptions, ReportedError, Reporter, ReporterDescription, Row, RowCounts, RowsInput, SatisfyOptions, SchemaInput, SchemaNode, SchemaOptions, SchemaSide, type Script, type ServerPlace, type ServerPlan, type Service, type ServiceFixtures, type ServiceOptions, type ServicesOptions, SortedOptions, SparkType, Spy, SqlSignature, type Statement, type Store, type StoreClient, type StoreRows, type StoreTable, StreamOptions, StreamProgress, StreamingQuery, Streams, StructField, StructType, Suite, Table, TableDefaults, TableDiff, TablePreview, Terminating, TestCase, TestDetails, TestInfo, TestResult, TestStep, TestStepInfo, TestType, Trackable, Value, WorkerInfo, WritableOptions, WriteOptions, defineConfig, expect, mergeTests, test, withStore };
