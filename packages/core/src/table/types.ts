import type { StructType } from '@datatest/core/schema';
import type { Row } from '@datatest/core/values';

/** Rows as you write them: objects, or arrays where a schema names the columns. A missing key is NULL. */
export type RowsInput = readonly object[];

/** The options of `Table.writeTo`. */
export interface WriteOptions {
  /** By default the path's extension decides, and a path without one is a Delta table. */
  format?: 'ndjson' | 'csv' | 'parquet' | 'delta';
  /** What to do with an existing target. Without it, one is an error. */
  mode?: 'overwrite' | 'append';
  /** Columns that split a Delta or Parquet folder into `key=value` folders. */
  partitionBy?: string | readonly string[];
}

/** Rows from a query, a file or another engine. It is lazy and live: each use reads it anew. */
export interface Table {
  /** All rows as plain objects. Nothing is lost, and they are accepted back as rows. */
  rows<T extends object = Row>(): Promise<T[]>;
  /** How many rows it has now. */
  count(): Promise<number>;
  /** The schema as Spark's StructType JSON, which is accepted wherever a schema is. */
  schema(): Promise<StructType>;
  /** Prints the first rows, 20 by default, to the test's output. */
  show(limit?: number): Promise<void>;
  /** A table of these SQL expressions, such as `'id'` or `'price * 2 AS doubled'`. */
  select(...expressions: string[]): Table;
  /** A table of the rows for which this SQL predicate is true. */
  where(predicate: string): Table;
  /** A copy of the rows as they are now, for before-and-after tests. */
  freeze(): Promise<Table>;
  /** Writes the rows to a file or a Delta table. A relative path starts at the test file's folder. */
  writeTo(path: string, options?: WriteOptions): Promise<void>;
}

/** Marks a `LazyTable`, for `isTable`. */
export const TABLE_BRAND = Symbol('datatest.Table');
