/**
 * A cell as `rows()` gives it. Integers are numbers while safe and bigints beyond. Decimals, dates and
 * times are text. Lists are arrays, structs objects, maps `Map`, and blobs `Uint8Array`.
 */
export type Value =
  null | boolean | number | bigint | string | Uint8Array | Value[] | Map<Value, Value> | { [field: string]: Value };

/** A row as `rows()` gives it. */
export type Row = { [column: string]: Value };
