import type { SchemaInput } from '@datatest/core/schema';
import type { RowsInput, Table } from '@datatest/core/table';
import type { Params, Value } from '@datatest/core/values';

/** The option `spark`. The config, a project and `test.use` are merged key by key. */
export interface SparkOptions {
  /**
   * The Python that has PySpark. By default it is `DATATEST_PYTHON`, else the active environment or the project's
   * `.venv` where that has PySpark, else the one from `datatest spark install`. As in the other
   * keys, a relative path starts at the folder of the config or the test file that gives it.
   */
  python?: string;
  /** Folders to import from. Defaults to the project's root, and `src` where there is one. */
  pythonPath?: string | readonly string[];
  /** Spark settings, added to datatest's own. One that cannot be honoured is an error. */
  config?: { readonly [key: string]: string | number | boolean };
  /** Maven coordinates, `group:name:version`. They are fetched once, with what they need. */
  packages?: readonly string[];
  /** Jar files for the class path. */
  jars?: readonly string[];
  /** Whether fixture tables have deletion vectors on, as on Databricks. Defaults to true. */
  deletionVectors?: boolean;
  /**
   * What runs the tests. Defaults to `'jvm'`, which is Apache Spark itself. `'sail'` needs no JVM and is far quicker,
   * but lacks RDDs, streams and `DeltaTable`.
   */
  engine?: 'jvm' | 'sail';
  /**
   * A Spark Connect cluster to run on, as `sc://host:port`. Fixtures go into a scratch schema, and tables are compared
   * there. What the job itself writes elsewhere is real.
   */
  remote?: string;
}

/** Keyword arguments or variables. A `Table` arrives as a DataFrame, a `Date` as a `datetime` in UTC. */
export type PythonArguments = { readonly [name: string]: unknown };

/** What Python gives back: a DataFrame as a `Table`, plain data as itself, and any other object as its `repr`. */
export type PythonValue = Value | Table | PythonValue[] | { [key: string]: PythonValue };

/** What a notebook is given. */
export interface NotebookOptions {
  /** Values for `dbutils.widgets`, which win over the notebook's defaults. Each arrives as text. */
  widgets?: { readonly [name: string]: string | number | boolean };
  /** Values for `dbutils.secrets`, by scope and then by key. */
  secrets?: { readonly [scope: string]: { readonly [key: string]: string } };
}

/** What a notebook gave. */
export interface NotebookResult {
  /** What it passed to `dbutils.notebook.exit`, if it called that. */
  exit: string | undefined;
  /** What `display` and its `%sql` cells showed, in order, each as it was at the time. */
  displayed: Table[];
}

/** What a mock does when it is called. */
export type MockBehaviour =
  | {
      /** Each call gives a new copy of this. A `Table` gives a DataFrame, on the driver only. */
      returns: unknown;
    }
  | {
      /** `'ValueError: message'`, `'requests.Timeout'`, or a message alone for a `RuntimeError`. */
      raises: string;
    }
  | {
      /** A function, class or value to use instead, as `'tests.fakes:FakeClient'`. */
      with: string;
    };

/** A mock that holds until the test ends. */
export interface PythonMock {
  /**
   * Each call so far, from the driver and from every worker: its positional arguments, and then an object of its
   * keyword arguments if it had any. A method's `self` is left out. Calls of different workers come in any order.
   */
  calls(): Promise<PythonValue[][]>;
}

/** The test's Spark session, with its fixture folders as Delta tables. Relative paths start at the test file. */
export interface Spark {
  /** The worker's metastore directory, which holds the warehouse, `Volumes` and `dbfs`. It is emptied after the test. */
  readonly dir: string;
  /** Calls `'package.module:function'` with keyword arguments. A parameter named `spark` gets the session. */
  call<T = Table>(target: string, kwargs?: PythonArguments): Promise<T>;
  /** Runs Python with `spark` and the variables defined, and gives its last expression. Names last for the test. */
  python<T = Table>(code: string, variables?: PythonArguments): Promise<T>;
  /** Runs a Python file as `__main__`. An exit code other than 0 throws. */
  script(path: string, args?: readonly (string | number)[]): Promise<void>;
  /** Runs a Databricks notebook (`.py` or `.sql` source, or `.ipynb`) from its own folder. */
  notebook(path: string, options?: NotebookOptions): Promise<NotebookResult>;
  /** Replaces `'package.module.name'` on the driver, in `foreachBatch`, and inside UDF and RDD workers. */
  mock(target: string, how: MockBehaviour): Promise<PythonMock>;
  /** A table or a view, such as `'shop.raw.orders'`. Its `select` and `where` are Spark SQL. */
  table(name: string): Table;
  /** A Spark SQL query. `params` is an array for `?` or an object for `:name`. */
  sql(query: string, params?: Params): Table;
  /** Rows from objects, or from arrays where a schema names the columns: `'id bigint, tags array<string>'`. */
  rows(rows: RowsInput, schema?: SchemaInput): Table;
  /** Runs Spark SQL statements. */
  run(sql: string, params?: Params): Promise<void>;
  /** Runs a file of Spark SQL statements. An error names its line. */
  runFile(path: string, params?: Params): Promise<void>;
  /** Makes or replaces a Delta table, and its catalog and schema if they are missing. */
  create(name: string, rows: RowsInput | Table, schema?: SchemaInput): Promise<void>;
  /** Adds rows to a table, by column name, as one commit. A missing table is made. */
  append(name: string, rows: RowsInput | Table): Promise<void>;
  /** Loads further folders of fixtures, which replace tables of the same names. */
  load(folder: string | readonly string[]): Promise<void>;
  /** Stops all streams, and goes back to the fixture tables alone. */
  reset(): Promise<void>;
}
