// The guesses that leave out a line or change a value, and the rows that may not be data. Each names its setting.

import { NullWord, type RawRow } from '@datatest/core/values';
import type { GridContext } from './grid.ts';
import { type Grid, placeIn } from './grid.ts';
import { cellName, headsTypedColumn, isNumberOrDate, looksLikeData, looksLikeTotals } from './header.ts';
import type { GridRow } from './records.ts';

const MOST_LINES_NAMED = 10;
const MOST_UNIT_ROWS = 3;
const MISSING_VALUE = /^(#?n\/?a|null|nan|none|[+-]?inf(inity)?|[-?.]|\\N|)$/i;

export const HEADER_LIKE_DATA =
  'the header has a number or a date among its names. If it is the header, set "headerLine" to that line. ' +
  'If there is none, give a schema and set "headerLine" to 0.';

export function titleWarning(grid: Grid, title: readonly GridRow[], header: GridRow): string[] {
  const [first] = title;
  if (!first) return [];
  const lines = linesText(
    grid,
    title.map(({ position }) => position),
  );
  const skipped = `${lines} ${title.length === 1 ? 'is' : 'are'} skipped as a title`;
  const fix = `Set "headerLine" to ${grid.lineOf(header.position)} to say so, or to ${grid.lineOf(first.position)} to skip nothing.`;
  return [`${placeIn(grid, header.position)}: this is read as the header, and ${skipped}. ${fix}`];
}

/** `top` is the file's first rows. */
export function headerWarning(grid: Grid, header: GridRow, top: readonly GridRow[], context: GridContext): string[] {
  const place = placeIn(grid, header.position);
  if (header.cells.some(looksLikeData)) return [`${place}: ${HEADER_LIKE_DATA}`];
  const below = top.filter(({ position }) => position > header.position);
  if (!context.isPart || context.hasSiblings || headsTypedColumn(header, below)) return [];
  return [
    `${place}: this is read as the header, but Spark writes none unless it is told to. ` +
      `Set "headerLine" to ${grid.lineOf(header.position)} to say that it is one, or to 0 with a schema.`,
  ];
}

/** The first rows, if they hold only words and a column has nothing but numbers or dates below them. */
export function unitsWarning(grid: Grid, rows: Iterable<RawRow>): string[] {
  const units: RawRow[] = [];
  const isMissing = (cell: unknown): boolean => cell instanceof NullWord || MISSING_VALUE.test(cellName(cell));
  // `19g9` is a typo, and no unit.
  const isValue = (cell: unknown): boolean => isNumberOrDate(cell) || /^\d\S*\d$/.test(cellName(cell));
  /** For each column with a word in those rows: how many values follow, for as long as all are numbers or dates. */
  const counts = new Map<number, number>();
  let isTop = true;
  for (const row of rows) {
    isTop &&= units.length < MOST_UNIT_ROWS && !row.values.some(isValue);
    if (isTop) {
      units.push(row);
      // A dash is the unit of a number that has none.
      for (const [place, cell] of row.values.entries()) if (!isMissing(cell) || cell === '-') counts.set(place, 0);
      continue;
    }
    for (const [place, count] of counts) {
      if (isNumberOrDate(row.values[place])) counts.set(place, count + 1);
      else if (!isMissing(row.values[place])) counts.delete(place);
    }
    if (counts.size === 0) break;
  }
  const [place] = [...counts].find(([, count]) => count > units.length) ?? [];
  const [first] = units;
  if (!first || place === undefined) return [];
  return [
    `${placeIn(grid, first.position)}: this looks like a row of units. It is read as data, which makes the column ` +
      `${JSON.stringify(first.keys[place])} text. Set "unitRows" to ${units.length} to skip it, or to 0 to say that it is data.`,
  ];
}

export function repeatedHeaderWarning(grid: Grid, row: GridRow | undefined): string[] {
  if (!row) return [];
  return [`${placeIn(grid, row.position)}: this repeats the header, and is read as data. Remove it, or give a schema.`];
}

export function totalsWarning(grid: Grid, last: GridRow | undefined): string[] {
  if (!last || !looksLikeTotals(last.cells)) return [];
  // Words alone, such as the title of a film and its genre, add nothing up.
  if (!last.cells.some((cell) => cell === null || /\d/.test(cellName(cell)))) return [];
  const fix = 'Set "footerRows" to 1 to skip it, or to 0 to say that it is data.';
  return [`${placeIn(grid, last.position)}: this looks like a row of totals, and is read as data. ${fix}`];
}

/** Spaces around a number, a date or a boolean are no part of it in any file, so only text gets this. */
export function paddingWarning(grid: Grid, rows: Iterable<GridRow>): string[] {
  const isChanged = (cell: unknown): boolean =>
    typeof cell === 'string' && cell !== cell.trim() && !isNumberOrDate(cell) && !/^\s*(true|false)?\s*$/i.test(cell);
  for (const { cells, quoted, position } of rows) {
    if (!cells.some((cell, place) => !quoted?.[place] && isChanged(cell))) continue;
    return [
      `${placeIn(grid, position)}: a space follows every separator, so the spaces around text are dropped as padding. ` +
        'Set "trim" to true to say so, or to false to keep them.',
    ];
  }
  return [];
}

export function emptyRowsWarning(grid: Grid, positions: readonly number[], skipped: boolean, width: number): string[] {
  if (positions.length === 0) return [];
  const lack = grid.isSheet || width === 1 ? 'no values' : 'only separators';
  const subject = `${linesText(grid, positions)} ${positions.length === 1 ? 'has' : 'have'}`;
  const outcome = skipped
    ? 'Such rows are skipped. Set "skipEmptyRows" to false to keep them as rows of NULLs, or to true to say so.'
    : 'Such rows are kept as rows of NULLs. Set "skipEmptyRows" to true to skip them, or to false to say so.';
  return [`${placeIn(grid)}: ${subject} ${lack}. ${outcome}`];
}

/** `line 2`, or `rows 2, 4 and 7 more` */
function linesText(grid: Grid, positions: readonly number[]): string {
  const more = positions.length - MOST_LINES_NAMED;
  const numbers = positions.slice(0, MOST_LINES_NAMED).map(grid.lineOf).join(', ');
  return `${grid.isSheet ? 'row' : 'line'}${positions.length === 1 ? '' : 's'} ${numbers}${more > 0 ? ` and ${more} more` : ''}`;
}
