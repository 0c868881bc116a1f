/** A value, ready to show. NULL is `null`, text is a string, and a list is an array. */
export type Cell =
  | null
  | boolean
  | number
  | string
  | Cell[]
  | {
      /** A number that JSON would spoil: `1.10`, `9007199254740993`, `NaN`, `-Infinity`. */
      number: string;
    }
  | {
      /** Shown without quotes, and written as text in rows: a date, a time or an interval. */
      literal: string;
    }
  | {
      /** A blob, in hexadecimal. */
      bytes: string;
    }
  | {
      /** A struct's fields, a JSON object's keys, or a union's one member. */
      struct: [name: string, value: Cell][];
    }
  | {
      /** A map's entries, in their stored order. */
      map: [key: Cell, value: Cell][];
    }
  | {
      /** A JSON or VARIANT document. */
      json: Cell;
    }
  | {
      /** Hidden by `redact`. */
      redacted: true;
    };

/** The first rows of a table. */
export interface TablePreview {
  /** A table's name, a file's path or a query. */
  name: string;
  /** Each with its type as its engine writes it. */
  columns: { name: string; type: string }[];
  /** Each has one cell for each of `columns`. */
  rows: Cell[][];
  /** How many rows the whole table has. */
  totalRows: number;
}
