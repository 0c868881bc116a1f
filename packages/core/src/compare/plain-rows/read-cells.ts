import type { Schema } from '../../schema/data-type.ts';
import { writtenRows } from '../../table/rows-source.ts';
import type { RowsInput, Value } from '../../table/types.ts';
import { ColumnHabits } from '../../values/column-habits.ts';
import { readerOf } from '../../values/read.ts';
import { Misfit } from '../../values/written.ts';

/** The `cells` of `rows`, read as the columns' types and given as `rows()` would. Nothing, if one does not fit. */
export function readCells(
  rows: RowsInput,
  cells: unknown[][],
  columns: Schema,
  timeZone: string,
): Value[][] | undefined {
  const habits = new ColumnHabits(writtenRows(rows));
  const readers = columns.map(({ name, type }) => readerOf(type, habits.notationOf(name, 'fitted', timeZone)));
  try {
    return cells.map((row) => readers.map((read, at) => read(row[at])));
  } catch (error) {
    if (error instanceof Misfit) return undefined;
    throw error;
  }
}
