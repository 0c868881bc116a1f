import type { ReadOptions } from '@datatest/core/formats';
import type { SchemaInput } from '@datatest/core/schema';
import type { RowsInput, Table } from '@datatest/core/table';
import type { Params } from '@datatest/core/values';
import type { DuckDBConnection } from '@duckdb/node-api';

/** The options of `db.exec`. */
export interface ExecOptions {
  /** The folder to run in. By default the test file's, where a relative one also starts. */
  cwd?: string;
  /** Added to the program's environment. `undefined` takes a variable out. */
  env?: Record<string, string | undefined>;
  /** Kills the program and all that it started after this many ms. By default only the test's timeout does. */
  timeout?: number;
  /** Its standard input. */
  input?: string | Uint8Array;
  /**
   * The program's DuckDB, such as `'1.4'`. For one before 1.5, the files are rewritten in the format of 1.0. By default
   * it is looked up for the `dbt` or `python` of a Python environment.
   */
  duckdbVersion?: string;
  /** `false` lets dbt build and test in a database that is not this test's, which is otherwise an error. */
  checkDbtTarget?: boolean;
  /** `true` lets dbt select a name that matches nothing, or have nothing to do, which is otherwise an error. */
  allowEmptySelection?: boolean;
}

/** What a program printed. */
export interface ExecResult {
  /** Its standard output, as UTF-8. */
  stdout: string;
  /** Its standard error, as UTF-8. */
  stderr: string;
}

/** The test's metastore: a real DuckDB that starts with exactly the test's fixture tables. */
export interface Db {
  /** A connection for the code under test. It takes `catalog.schema.table` names as Unity Catalog does. */
  readonly connection: DuckDBConnection;
  /** Opens another connection. It is closed when the test ends. */
  connect(): Promise<DuckDBConnection>;
  /** The metastore directory. No other test gets this path, and what a test writes there is gone before the next. */
  readonly dir: string;
  /** A table or view, by a name of one to three parts. */
  table(name: string): Table;
  /** The result of one query. It runs each time the table is read. */
  sql(query: string, params?: Params): Table;
  /** A file in any fixture format, or a Delta table. A relative path starts at the test file's folder. */
  read(path: string, options?: ReadOptions): Table;
  /** A table of objects, or of arrays where `schema` names the columns. */
  rows(rows: RowsInput, schema?: SchemaInput): Table;
  /** Runs one or more statements. */
  run(sql: string, params?: Params): Promise<void>;
  /** Runs the statements of a SQL file, with `params` bound in each that names them. An error gives the file's line. */
  runFile(path: string, params?: Params): Promise<void>;
  /**
   * Runs another program on this metastore, without a shell. It finds the directory in `DATATEST_METASTORE` and the
   * default catalog's DuckDB file in `DATATEST_DATABASE`. Any exit code but 0 throws, with its output.
   */
  exec(command: string, args?: readonly string[], options?: ExecOptions): Promise<ExecResult>;
  /** Writes a table, in place of any of that name. A missing catalog or schema is made. */
  create(name: string, data: RowsInput | Table, schema?: SchemaInput): Promise<void>;
  /** Adds rows to a table, by column name. A missing table is made. */
  append(name: string, data: RowsInput | Table): Promise<void>;
  /** Loads more fixture folders, in place of any tables of the same names. */
  load(folder: string | readonly string[]): Promise<void>;
  /** Goes back to the test's fixtures alone. */
  reset(): Promise<void>;
}
