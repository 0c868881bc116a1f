import type { StructType } from '../schema/struct-type.ts';

/**
 * A cell as `rows()` gives it. Integers are numbers while safe and bigints beyond. Decimals, dates and
 * times are text. Lists are arrays, structs objects, maps `Map`, and blobs `Uint8Array`.
 */
export type Value =
  null | boolean | number | bigint | string | Uint8Array | Value[] | Map<Value, Value> | { [field: string]: Value };

/** A row as `rows()` gives it. */
export type Row = { [column: string]: Value };

/** Rows as you write them: objects, or arrays where a schema names the columns. A missing key is NULL. */
export type RowsInput = readonly object[];

/** Parameters of a statement: an array for `$1`, or an object for `$name`. */
export type Params = readonly unknown[] | { readonly [name: string]: unknown };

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
