import type { Cell, CellChange, DiffRow, TableDiff } from '@datatest/core/compare';
import { cellText } from '../../../terminal/diff/cell-text.ts';
import type { Route } from '../route.ts';
import { compareCells } from '../values/cells.ts';
import type { Side } from '../values/differing-text.ts';

export interface GridRow {
  row: DiffRow;
  /** The row's index in the diff's sample. */
  index: number;
}

export function changeAt(row: DiffRow, column: number): CellChange | undefined {
  return row.changes?.find((change) => change.column === column);
}

export function sidesOf({ kind }: DiffRow): Side[] {
  if (kind === 'changed') return ['expected', 'actual'];
  return [kind === 'missing' ? 'expected' : 'actual'];
}

export function cellOf(row: DiffRow, column: number, side: Side = 'actual'): Cell {
  const own = side === 'expected' && (changeAt(row, column) ?? row.tolerated?.find((cell) => cell.column === column));
  return own ? own.expected : (row.cells[column] ?? null);
}

const searchedTexts = new WeakMap<DiffRow, string>();

/** Both sides as they are shown, so that a search for `"NULL"` or for `\t` finds just that. */
function searchedText(row: DiffRow): string {
  let text = searchedTexts.get(row);
  if (text === undefined) {
    const cells = [...row.cells, ...(row.changes ?? []).map((change) => change.expected)];
    text = cells.map(cellText).join('\n').toLowerCase();
    searchedTexts.set(row, text);
  }
  return text;
}

export function columnNamed(diff: TableDiff, name: string | undefined): number {
  return diff.columns.findIndex((column) => column.name === name);
}

/** The rows that pass the route's filters and search, in its order. */
export function selectRows(diff: TableDiff, route: Route): GridRow[] {
  const changedColumn = columnNamed(diff, route.column);
  const wanted = route.find?.toLowerCase();
  const rows = diff.sample
    .map((row, index) => ({ row, index }))
    .filter(({ row }) => route.rows === undefined || row.kind === route.rows)
    .filter(({ row }) => changedColumn < 0 || changeAt(row, changedColumn))
    .filter(({ row }) => !wanted || searchedText(row).includes(wanted));
  const sortColumn = columnNamed(diff, route.sort);
  if (sortColumn < 0) return rows;
  const direction = route.order === 'descending' ? -1 : 1;
  return rows.sort((a, b) => direction * compareCells(cellOf(a.row, sortColumn), cellOf(b.row, sortColumn)));
}
