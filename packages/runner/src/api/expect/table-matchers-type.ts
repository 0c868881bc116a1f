import type {
  CheckOptions,
  ColumnNames,
  CompareOptions,
  EqualColumnsOptions,
  MatcherOptions,
  ReferenceOptions,
  SatisfyOptions,
  SchemaOptions,
  SortedOptions,
} from '@datatest/core/compare';
import type { SchemaInput } from '@datatest/core/schema';
import type { RowsInput, Table } from '@datatest/core/table';

/** What `expect(table)` can check. Await each one. A check on each row fails on an empty table, unless `allowEmpty`. */
export interface TableMatchers {
  /**
   * The rows and the schema agree. Rows and columns may come in any order, repeats count, and floats are exact.
   * Plain rows are read as the actual table's types.
   *
   * @example await expect(db.table('totals')).toEqualTable([{ id: 1, total: 9.5 }], { key: 'id' });
   */
  toEqualTable(expected: Table | RowsInput, options?: CompareOptions): Promise<void>;
  /** Every expected row is there, repeats counted. With `partial`, the rows need not have every column. */
  toContainRows(expected: Table | RowsInput, options?: CompareOptions): Promise<void>;
  /**
   * The columns' names and types agree with a schema, or with another table's.
   *
   * @example await expect(db.table('orders')).toHaveSchema('id BIGINT, tags VARCHAR[]');
   */
  toHaveSchema(schema: SchemaInput | Table, options?: SchemaOptions): Promise<void>;
  /** Two columns of the table agree in every row. */
  toHaveEqualColumns(actualColumn: string, expectedColumn: string, options?: EqualColumnsOptions): Promise<void>;
  /** The table has exactly this many rows. */
  toHaveRowCount(count: number, options?: MatcherOptions): Promise<void>;
  /** The table has no rows. */
  toBeEmpty(options?: MatcherOptions): Promise<void>;
  /**
   * The table equals the snapshot in `<test file>-snapshots/`. A missing one is written and fails the test,
   * and `-u` updates it. Without a name, the test's title names it.
   */
  toMatchTableSnapshot(name?: string, options?: CompareOptions): Promise<void>;
  /** The table equals the snapshot that is named after the test. */
  toMatchTableSnapshot(options: CompareOptions): Promise<void>;
  /** No two rows agree in all of these columns. Two NULLs count as a repeat. */
  toBeUniqueOn(columns: ColumnNames, options?: CheckOptions): Promise<void>;
  /** None of these columns holds a NULL. By default, all columns are checked. */
  toHaveNoNulls(columns?: ColumnNames, options?: CheckOptions): Promise<void>;
  /**
   * The rows come in this order: rising, with NULLs last, unless a column says otherwise.
   *
   * @example await expect(db.table('ranking')).toBeSortedBy(['total DESC', 'name']);
   */
  toBeSortedBy(columns: ColumnNames, options?: SortedOptions): Promise<void>;
  /**
   * A SQL predicate is true, and not NULL, for every row, or for the share of them that `mostly` gives.
   *
   * @example await expect(db.table('orders')).toSatisfy('total >= 0', { mostly: 0.99 });
   */
  toSatisfy(predicate: string, options?: SatisfyOptions): Promise<void>;
  /**
   * Every key without a NULL is in the parent table.
   *
   * @example await expect(db.table('orders')).toReference(db.table('customers'), { on: { customer_id: 'id' } });
   */
  toReference(parent: Table | RowsInput, options: ReferenceOptions): Promise<void>;
}
