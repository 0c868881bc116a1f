import type { SchemaInput } from '@datatest/core/schema';

/** How to read one file. In a `tables` folder, the settings for `orders.csv` go in `orders.options.json` beside it. */
export interface FileSettings {
  /** By default the extension decides. `'json'` is an array or one object a line. */
  format?: 'csv' | 'json' | 'ndjson' | 'xlsx' | 'parquet' | 'delta';
  /** Such as `'windows-1250'` or `'shift_jis'`. UTF-8 and UTF-16 are found without it, and Windows-1252 is guessed. */
  encoding?: string;
  /** Of CSV: one character. Comma, semicolon, tab and pipe are found without it. */
  separator?: string;
  /** The decimal mark in CSV, for where `1,234` is all there is to go by. */
  decimal?: '.' | ',';
  /** Such as `'dd/MM/yyyy'` or `'%m/%d/%Y'`. ISO dates are read as well. */
  dateFormat?: string;
  /** Text that stands for NULL, such as `'NA'`. An empty cell always does. */
  nullText?: string | readonly string[];
  /** The line of the header in CSV, or its row in a workbook. With 0 there is none, and a schema names the columns. */
  headerLine?: number;
  /** How many rows under the header are not data, such as a row of units. With 0 all are, and there is no warning. */
  unitRows?: number;
  /** How many rows at the end are not data, such as a row of totals. With 0 all are, and there is no warning. */
  footerRows?: number;
  /** Whether to skip rows of only separators, and blank lines in CSV of one column. With false they are rows of NULLs. */
  skipEmptyRows?: boolean;
  /** Whether spaces around unquoted cells of CSV are padding. By default they are if one follows every separator. */
  trim?: boolean;
  /** The name of a workbook's sheet. Defaults to the first. */
  sheet?: string;
  /** Accepts that Parquet's zoned timestamps and durations in nanoseconds are read to the microsecond. */
  truncateNanoseconds?: boolean;
  /** A Delta table's version. Defaults to the latest. */
  version?: number;
  /** Reads the version of a Delta table that was the latest at this time. */
  timestamp?: string | Date;
}

/** How `db.read` reads a file. These win over the schema and options files beside it. */
export interface ReadOptions extends FileSettings {
  /** The columns' names and types. A value that would lose something as its type is an error. */
  schema?: SchemaInput;
}
