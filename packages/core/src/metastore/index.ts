// A test's own DuckDB catalogs, filled from fixture files and reset after it.
export { createDb } from './database.ts';
export type { Db, ExecOptions, ExecResult } from './db.ts';
export { catalogsIn } from './directory.ts';
export { describeFixtureTables } from './explain.ts';
export type { FixtureTableSet } from './fixture-table-set.ts';
export { locateTable } from './locate.ts';
export type { ManagedConnection, Middleware, Next, SqlCall } from './managed-connection.ts';
export type { SqlSignature } from './mocks/sql-function.ts';
export { loadSqlMocks, SqlOverrides } from './mocks/sql-overrides.ts';
export {
  catalogFile,
  fullName,
  KEPT_FOLDER,
  MAIN_CATALOG,
  quoteTable,
  splitName,
  type TableName,
  tableKey,
} from './names.ts';
export { rewriteInOldFormat } from './old-format.ts';
export { findKeptMetastore, withFolderSession } from './open.ts';
export { previewFixtureTables } from './previews.ts';
export { querySource } from './sources.ts';
export type { TestMetastore } from './test-metastore.ts';
export { WorkerMetastore } from './worker-metastore.ts';
