import { LIMITS } from '@datatest/core/schema';
import { shown, UsageError, unknownName } from '@datatest/system';
import type { GridContext } from '../csv/grid.ts';
import { type GridTable, gridTable } from '../csv/grid-table.ts';
import { isEmptyRow } from '../csv/header.ts';
import type { GridRow } from '../csv/records.ts';
import { refuseFile } from '../files.ts';
import { openBook } from './book.ts';
import { sheetCells } from './cells.ts';

/** One sheet of an Excel workbook, by its cells' values and not by how they are shown. */
export function workbookTable(path: string, context: GridContext): GridTable {
  const { sheet: wanted, nullText = [] } = context.settings;
  const book = openBook(path);
  const names = book.sheets.map(({ name }) => name);
  if (names.length === 0) book.archive.refuseDamaged('it has no sheets.');
  const sheet = book.sheets.find(({ name }) => name === (wanted ?? name));
  if (!sheet) throw new UsageError(`${shown(path)}: ${unknownName('sheet', wanted ?? '', names)}`);
  const part = sheet.part ?? refuseFile(path, `has no cells in ${JSON.stringify(sheet.name)}. Set "sheet" to another.`);
  const { values, warnings } = sheetCells(path, book, part, [nullText].flat());
  const rows = trimmed(
    path,
    Array.from(values, (row) => Array.from(row ?? [], (value) => value ?? null)),
  );
  const table = gridTable({ path, isSheet: true, rows: () => rows, lineOf: (position) => position }, context);
  const mayBeCover = (table.header?.keys.length ?? 0) <= 1 || sheet.isHidden;
  if (wanted === undefined && names.length > 1 && mayBeCover) {
    const others = names.slice(1).map((other) => JSON.stringify(other));
    const doubt = `the first sheet, ${JSON.stringify(sheet.name)}, is read, but may not be the table`;
    warnings.push(`${shown(path)}: ${doubt}. Set "sheet" to its name, or to ${others.join(' or ')}.`);
  }
  return { ...table, warnings: [...table.warnings, ...warnings] };
}

/** The rectangle that holds values: a sheet's formatting often reaches far beyond it. */
function trimmed(path: string, values: unknown[][]): GridRow[] {
  let [left, right] = [Infinity, 0];
  for (const row of values) {
    const first = row.findIndex((cell) => cell !== null);
    if (first >= 0)
      [left, right] = [Math.min(left, first), Math.max(right, row.findLastIndex((cell) => cell !== null) + 1)];
  }
  if (right - left > LIMITS.columns) refuseFile(path, `has more than ${LIMITS.columns} columns.`);
  const rows = values.map((row, index) => ({
    cells: Array.from(
      { length: row.length > 0 ? Math.max(right - left, 0) : 0 },
      (_, column) => row[left + column] ?? null,
    ),
    position: index + 1,
  }));
  return rows.slice(0, rows.findLastIndex((row) => !isEmptyRow(row)) + 1);
}
