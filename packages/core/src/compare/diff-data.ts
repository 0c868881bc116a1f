// Plain JSON: it travels in events, is stored in blobs, and is part of `--reporter json`.
import type { Json } from '@datatest/core/schema';
import type { Cell, TablePreview } from '@datatest/core/table';

export type { Cell, TablePreview };

/**
 * Exact totals: `actual = matched + changed + unexpected` and `expected = matched + changed + missing`.
 * `toContainRows` allows further actual rows, and counts them in `actual` alone.
 * In a check on each row, `matched` rows passed, `unexpected` ones offend, and `expected` equals `matched`.
 */
export interface RowCounts {
  /** All rows of the actual table. */
  actual: number;
  /** All rows of the expected table. */
  expected: number;
  /** Pairs of rows that are equal under the options. */
  matched: number;
  /** Pairs of rows that stand for each other, and differ in some column. */
  changed: number;
  /** Expected rows with no partner. */
  missing: number;
  /** Actual rows with no partner. */
  unexpected: number;
}

/** One change that a column has in several rows. */
export interface CommonChange {
  /** The value that these rows should have. */
  expected: Cell;
  /** The value that they have. */
  actual: Cell;
  /** How many rows have this very change. */
  count: number;
}

/** A column of {@link TableDiff.sample}. */
export interface DiffColumn {
  /** The same in both tables. */
  name: string;
  /** The actual side's type. */
  type: string;
  /** In how many of the `matched + changed` paired rows it differs. Exact. */
  mismatches: number;
  /** It names the row: part of the `key`, given or found. */
  key?: true;
  /** A check on each row is about this column. */
  checked?: true;
  /** Its cells are hidden by `redact`. */
  redacted?: true;
  /** Changes that occur more than once, the commonest first. */
  commonChanges?: CommonChange[];
}

/** A place inside a nested value where the sides differ. A side that lacks the place is absent. */
export interface LeafChange {
  /** The way there: a struct's field name, or a position from 0 in a list or among a map's entries. */
  steps: { actual?: (string | number)[]; expected?: (string | number)[] };
  /** For people, to follow the column's name: `.items[2].price` or `["en"]`. Lists count from 1, as in DuckDB. */
  path: string;
  /** Absent if only the actual value has this place. */
  expected?: Cell;
  /** Absent if only the expected value has this place. */
  actual?: Cell;
  /** As {@link CellChange.delta}. */
  delta?: string;
}

/** A changed cell. Its actual value is in {@link DiffRow.cells}. */
export interface CellChange {
  /** An index into {@link TableDiff.columns}. */
  column: number;
  /** The whole expected value, also where only `leaves` differ. */
  expected: Cell;
  /** Actual minus expected, for numbers and times: `+0.45`, `-2 h`. */
  delta?: string;
  /** For nested values: the first differing leaves. */
  leaves?: LeafChange[];
  /** How many more leaves differ. */
  moreLeaves?: number;
  /** The expected value is shown as it was written, as it cannot be read as the column's type. */
  misfit?: true;
}

/** A row that differs, or that fails a check. */
export interface DiffRow {
  /** `missing` rows are only expected, `unexpected` ones only actual, and `offending` ones fail a check on each row. */
  kind: 'changed' | 'missing' | 'unexpected' | 'offending';
  /** One for each of {@link TableDiff.columns}: the actual row, or the expected one if it is `missing`. */
  cells: Cell[];
  /** In a `changed` row. */
  changes?: CellChange[];
  /** In a `changed` row: expected values that are written differently, but are equal under the options. */
  tolerated?: { column: number; expected: Cell }[];
  /** Row numbers from 1, where order is checked. */
  position?: { actual?: number; expected?: number };
}

/** What one side says of a column or of a part of a nested type. */
export interface SchemaSide {
  /** A node with children has only its outer type here, such as `STRUCT`. */
  type: string;
  /** Present where it is checked and known. */
  nullable?: boolean;
  /** Present with `checkMetadata`. */
  metadata?: { [key: string]: Json };
  /** From 1, where column order is checked. */
  position?: number;
}

/** A column, a struct's field, a list's `element`, or a map's `key` or `value`. */
export interface SchemaNode {
  /** Its own name, without those of its parents. */
  name: string;
  /** `inside`: the node itself agrees, and something below it does not. */
  status: 'same' | 'changed' | 'inside' | 'missing' | 'unexpected';
  /** What differs in a `changed` node. */
  differs?: ('type' | 'nullability' | 'metadata' | 'position')[];
  /** Absent if the node is `unexpected`. */
  expected?: SchemaSide;
  /** Absent if the node is `missing`. */
  actual?: SchemaSide;
  /** The parts of a nested type that differs. */
  children?: SchemaNode[];
}

/** A likely reason for the difference. Later versions may add kinds. */
export interface Cause {
  /** Which pattern was found. */
  kind:
    | 'float-noise'
    | 'row-order'
    | 'array-order'
    | 'case'
    | 'whitespace'
    | 'unicode'
    | 'time-offset'
    | 'renamed-column'
    | 'duplicated-rows'
    | 'repeated-key'
    | 'nan'
    | 'factor'
    | 'rounding'
    | 'null-rows'
    | 'misfit'
    | 'empty-table'
    | 'unused-tolerance';
  /** A whole sentence or two, with the remedy if there is one. It may hold data, so escape it. */
  message: string;
  /** The columns that show it. Absent if it is about whole rows. */
  columns?: string[];
}

/** What a table matcher found. */
export interface TableDiff {
  /** `rows`: two tables or two columns. `schema`: no rows were compared. `check`: a property of one table. */
  kind: 'rows' | 'schema' | 'check';
  /** One line, such as `Tables differ: 1 changed, 1 missing, 997 equal`. */
  summary: string;
  /** Exact, however few rows `sample` has. */
  rows: RowCounts;
  /** The compared columns, in the actual side's order. */
  columns: DiffColumn[];
  /** Differing rows, with some of each kind. It is a sample if it has fewer than `changed + missing + unexpected`. */
  sample: DiffRow[];
  /** The user's `maxDiffRows`. Without it, a terminal shows 20 rows of the sample. */
  maxRows?: number;
  /** Every compared column of either side, present only if the schemas differ. */
  schema?: SchemaNode[];
  /** Patterns that the differences follow. In a large diff they are judged from a sample. */
  causes: Cause[];
  /** Further sentences, such as where a snapshot is and how to update it. */
  notes: string[];
  /** The actual table's first rows, equal ones too, to copy into a test. All of them if it is small. */
  actualRows?: TablePreview;
}
