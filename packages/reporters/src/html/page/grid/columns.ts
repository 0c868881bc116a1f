import type { Cell, DiffColumn, TableDiff } from '@datatest/core/compare';
import { inlineText, isNumericType, widthOf } from '../values/cells.ts';
import { summarizeChange } from './change-line.tsx';

// In pixels. They match grid.css.
const CHARACTER = 7.5;
const NOTE_CHARACTER = 6.7;
const PADDING = 26;
const SIGN = 20;
const HEADER_ICON = 16;
const MOST_SPARE = 64;

// In characters.
const USUAL_ROOM = 36;
const MOST_ROOM = 130;
const MOST_NOTE = 26;

/** A table this narrow has nothing to gain from folding. */
const NEVER_FOLDED = 5;
/** How many columns are shown to identify a row that has no key, or no partner. */
const TO_KNOW_A_ROW = 3;

export interface MeasuredColumn extends DiffColumn {
  /** The column's index in the diff. */
  index: number;
  numeric: boolean;
  /** The length of the column's longest value, in characters. */
  length: number;
  /** The pixels kept for numeric differences and other notes. */
  noteWidth: number;
}

export interface PlacedColumn extends MeasuredColumn {
  left: number;
  width: number;
  /** How many characters of a value fit. */
  room: number;
  pinned: boolean;
}

function lengthOf(cell: Cell): number {
  if (typeof cell === 'string' && /^[ -~]*$/.test(cell)) return cell.length + 2;
  return typeof cell === 'number' ? String(cell).length : widthOf(inlineText(cell, MOST_ROOM));
}

/** Key columns come first. */
export function measureColumns({ columns, sample }: TableDiff): MeasuredColumn[] {
  const measured = columns.map((column, index) => ({
    ...column,
    index,
    numeric: isNumericType(column.type),
    length: 4,
    noteWidth: 0,
  }));
  for (const { cells, changes = [] } of sample) {
    for (const column of measured) {
      if (changes.some((change) => change.column === column.index)) continue;
      column.length = Math.max(column.length, lengthOf(cells[column.index] ?? null));
    }
    for (const change of changes) {
      const column = measured[change.column] as MeasuredColumn;
      const changeSummary = summarizeChange(change, cells[change.column] ?? null);
      for (const side of ['expected', 'actual'] as const) {
        const value = changeSummary[side] === undefined ? 6 : lengthOf(changeSummary[side]);
        const note = Math.min(MOST_NOTE, changeSummary.notes[side]?.length ?? 0);
        column.length = Math.max(column.length, value + (changeSummary.path ? changeSummary.path.length + 1 : 0));
        column.noteWidth = Math.max(column.noteWidth, note && Math.ceil(note * NOTE_CHARACTER) + 12);
      }
    }
  }
  return measured.sort((a, b) => Number(b.key ?? false) - Number(a.key ?? false));
}

/** The columns that stay when the equal ones are folded. */
export function informativeColumns(columns: MeasuredColumn[], { sample }: TableDiff): MeasuredColumn[] {
  const differs = (column: MeasuredColumn): boolean => column.mismatches > 0 || column.checked === true;
  if (columns.length <= NEVER_FOLDED || !columns.some(differs)) return columns;
  const keys = columns.filter((column) => column.key);
  const needsContext = keys.length === 0 || sample.some((row) => row.kind !== 'changed');
  const known = needsContext ? columns.filter((column) => !differs(column)).slice(0, TO_KNOW_A_ROW) : [];
  return columns.filter((column) => column.key || differs(column) || known.includes(column));
}

function frameOf(column: MeasuredColumn): number {
  return PADDING + (column.mismatches > 0 ? SIGN : 0) + column.noteWidth;
}

function widthFor(column: MeasuredColumn, room: number): number {
  const name = Math.min(widthOf(column.name), USUAL_ROOM) * CHARACTER + HEADER_ICON * (column.key ? 2 : 1);
  const type = Math.min(column.type.length, 16) * NOTE_CHARACTER;
  return Math.ceil(Math.max(name, type, Math.min(column.length, room) * CHARACTER) + frameOf(column));
}

/** Free space goes to the long columns, or else to all. Key columns are pinned while they leave half of the view. */
export function placeColumns(columns: MeasuredColumn[], start: number, viewWidth: number): PlacedColumn[] {
  const free = columns.reduce((left, column) => left - widthFor(column, USUAL_ROOM), viewWidth - start);
  const long = columns.filter((column) => column.length > USUAL_ROOM).length;
  const room = Math.min(MOST_ROOM, USUAL_ROOM + Math.max(0, Math.floor(free / CHARACTER / (long || 1))));
  const spare = long > 0 ? 0 : Math.max(0, Math.min(MOST_SPARE, Math.floor(free / columns.length)));
  let left = start;
  let pinnedEnd = start;
  return columns.map((column, position) => {
    const isFirstKey = column.key && position === 0;
    const widest = Math.max(80, isFirstKey ? viewWidth / 2 - start : viewWidth - pinnedEnd);
    const width = Math.min(widthFor(column, room) + (column.key ? 0 : spare), widest);
    const pinned = Boolean(isFirstKey || (column.key && left + width <= viewWidth / 2));
    const placed = { ...column, left, width, pinned, room: Math.floor((width - frameOf(column)) / CHARACTER) };
    left += width;
    if (pinned) pinnedEnd = left;
    return placed;
  });
}
