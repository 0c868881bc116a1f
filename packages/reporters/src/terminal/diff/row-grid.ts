import type { CellChange, DiffColumn, DiffRow, TableDiff } from '@datatest/core/compare';
import { counted } from '../../counts.ts';
import { cellText, nameText } from './cell-text.ts';
import { arrow, changeDetails } from './change-details.ts';
import { changedTexts, clipApart } from './changed-text.ts';
import { type Canvas, type Colors, clip, fits, GAP, padEnd, widthOf } from './layout.ts';

/** A column as it is drawn. */
interface GridColumn {
  index: number;
  heading: string;
  cells: string[];
  width: number;
  /** The changes that fit in the column's cells. The others get lines of their own. */
  inline: Set<CellChange>;
}

const MARKS = { changed: '~', missing: '-', unexpected: '+', offending: '!' } as const;
const MARK_WIDTH = 6;
const DETAIL_INDENT = ' '.repeat(MARK_WIDTH + 2);
const FOLD_NOTE_WIDTH = 22;

/** Draws differing rows under their column names. Columns are ranked, drawn, and then taken by rank while they fit. */
export function rowGrid(diff: TableDiff, rows: DiffRow[], canvas: Canvas): string[] {
  if (rows.length === 0 || diff.columns.length === 0) return [];
  const { width, colors } = canvas;
  const positions = rows.some((row) => row.position) ? [positionColumn(rows, colors)] : [];
  const room = width - MARK_WIDTH - positions.reduce((sum, column) => sum + column.width + GAP.length, 0);
  const chosen = chooseColumns(diff, rows, room, colors);
  const columns = [...positions, ...chosen];
  const line = (cell: (column: GridColumn) => string): string =>
    columns.map((column) => padEnd(cell(column), column.width)).join(GAP);

  const heading = ' '.repeat(MARK_WIDTH) + line((column) => colors.bold(column.heading));
  const body = rows.flatMap((row, at) => {
    const mark = `  ${colourOf(row, colors)(MARKS[row.kind])}   `;
    const rest = (row.changes ?? []).filter((change) => !chosen.some((column) => column.inline.has(change)));
    const details = changeDetails(row, rest, diff.columns, { width: width - DETAIL_INDENT.length, colors });
    return [
      (mark + line((column) => column.cells[at] ?? '')).trimEnd(),
      ...details.map((text) => DETAIL_INDENT + text),
    ];
  });
  const note = foldNote(diff.columns, chosen, rows);
  if (!note) return [heading.trimEnd(), ...body];
  return widthOf(heading) + GAP.length + widthOf(note) <= width
    ? [heading + GAP + colors.dim(note), ...body]
    : [heading.trimEnd(), ...body, ' '.repeat(MARK_WIDTH) + colors.dim(note)];
}

function colourOf(row: DiffRow, colors: Colors): (text: string) => string {
  return { changed: colors.yellow, missing: colors.red, unexpected: colors.green, offending: colors.red }[row.kind];
}

function positionColumn(rows: DiffRow[], colors: Colors): GridColumn {
  const cells = rows.map(({ position }) => colors.dim(String(position?.actual ?? position?.expected ?? '')));
  return { index: -1, heading: 'row', cells, width: Math.max(3, ...cells.map(widthOf)), inline: new Set() };
}

function chooseColumns({ columns, causes }: TableDiff, rows: DiffRow[], room: number, colors: Colors): GridColumn[] {
  const blamed = new Set(causes.flatMap((cause) => cause.columns ?? []));
  const ranks = columns.map((column, index) => rankOf(column, index, rows, blamed.has(column.name)));
  const byRank = [...columns.keys()].sort((a, b) => (ranks[a] as number) - (ranks[b] as number));
  const cellRoom = Math.min(room, Math.max(28, Math.floor(room / Math.min(columns.length, 3)) - GAP.length));
  const drawn = byRank.slice(0, 80).map((index) => drawColumn(columns, index, rows, cellRoom, room, colors));
  const needed = drawn.reduce((sum, column) => sum + column.width + GAP.length, -GAP.length);
  if (needed <= room && drawn.length === columns.length) return drawn.sort((a, b) => a.index - b.index);

  const chosen: GridColumn[] = [];
  let left = room + GAP.length;
  for (const column of drawn) {
    // Columns that only give context leave room for the note on those that are folded.
    const reserve = (ranks[column.index] as number) >= 3 && chosen.length > 0 ? FOLD_NOTE_WIDTH : 0;
    if (column.width + GAP.length + reserve > left) continue;
    chosen.push(column);
    left -= column.width + GAP.length;
  }
  return chosen.sort((a, b) => a.index - b.index);
}

/** Ranks a column, the most useful first: the key, columns that differ, columns that tell unpaired rows apart, and the rest. */
function rankOf(column: DiffColumn, index: number, rows: DiffRow[], isBlamed: boolean): number {
  if (column.key) return 0;
  if (column.checked || rows.some((row) => row.changes?.some((change) => change.column === index))) return 1;
  if (index === 0 || isBlamed) return 1;
  const lone = rows.filter((row) => row.kind !== 'changed').map((row) => JSON.stringify(row.cells[index]));
  return new Set(lone).size > 1 ? 2 : 3;
}

function drawColumn(
  columns: DiffColumn[],
  index: number,
  rows: DiffRow[],
  cellRoom: number,
  room: number,
  colors: Colors,
): GridColumn {
  const inline = new Set<CellChange>();
  const changeRoom = columns.length === 1 ? room : Math.min(room, Math.max(cellRoom, Math.floor(room * 0.7)));
  const texts = clipApart(
    rows.map((row) => cellText(row.cells[index] ?? null)),
    cellRoom,
  );
  const cells = rows.map((row, at) => {
    const cell = row.cells[index] ?? null;
    const change = row.changes?.find(({ column }) => column === index);
    if (!change) {
      const text = texts[at] as string;
      return row.kind === 'changed' || (row.kind === 'offending' && !columns[index]?.checked)
        ? text
        : colourOf(row, colors)(text);
    }
    const [expected, actual] = changedTexts(change.expected, cell);
    if (change.leaves || !fits(`${expected} → ${actual}`, changeRoom)) return colors.yellow('(below)');
    inline.add(change);
    return arrow(expected, actual, colors);
  });
  const heading = clip(nameText(columns[index]?.name ?? ''), cellRoom);
  return {
    index,
    heading,
    cells,
    inline,
    width: cells.reduce((max, cell) => Math.max(max, widthOf(cell)), widthOf(heading)),
  };
}

function foldNote(columns: DiffColumn[], chosen: GridColumn[], rows: DiffRow[]): string | undefined {
  const folded = columns.filter((_, index) => !chosen.some((column) => column.index === index));
  if (folded.length === 0) return undefined;
  const equal = rows.every((row) => row.kind === 'changed') && folded.every((column) => column.mismatches === 0);
  return `… ${counted(folded.length, equal ? 'equal column' : 'more column')}`;
}
