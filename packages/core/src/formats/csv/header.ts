// Finds the header among the first rows of a CSV file or a sheet. With a schema, it is the row that has most of the
// schema's names. Without one, it is the first row that is not a title, a comment or a block of export details.
import type { Schema } from '@datatest/core/schema';
import { dateOrderShownBy, fieldFinder, parseIsoDateTime, possibleMarks, showRaw } from '@datatest/core/values';
import type { GridRow } from './records.ts';

/** How many rows from the top may be above the header without a setting. */
export const HEADER_SEARCH = 50;

const TOTALS_LABEL =
  /^((grand[ _-]?|sub-?|overall )?total(s|es?)?\b|(sum|(gesamt)?summe|gesamt|somme|suma|totaal|celkem|итого|合计|合計)[:.]?$)/i;

export function cellName(cell: unknown): string {
  if (cell === null || cell === undefined) return '';
  return typeof cell === 'string' ? cell.trim() : showRaw(cell);
}

export function isEmptyRow({ cells, quoted }: GridRow): boolean {
  return quoted === undefined && cells.every((cell) => cellName(cell) === '');
}

export function isNumberOrDate(cell: unknown): boolean {
  const text = cellName(cell);
  return possibleMarks(text).length > 0 || parseIsoDateTime(text) !== undefined || dateOrderShownBy(text) !== undefined;
}

/** Whether a cell is a number or a date. A year may well name a column. */
export function looksLikeData(cell: unknown): boolean {
  return !/^(19|20)\d\d$/.test(cellName(cell)) && isNumberOrDate(cell);
}

/** Whether a row's first value is a label such as `Total`, `Total sales` or `Summe`. */
export function looksLikeTotals(cells: readonly unknown[]): boolean {
  return TOTALS_LABEL.test(cells.map(cellName).find((name) => name !== '') ?? '');
}

/** Whether some column has a name over nothing but numbers or dates, which a row of data would not. */
export function headsTypedColumn(header: GridRow, below: readonly GridRow[]): boolean {
  return header.cells.some((name, place) => {
    const values = below.map(({ cells }) => cellName(cells[place])).filter((value) => value !== '');
    return cellName(name) !== '' && !isNumberOrDate(name) && values.length > 0 && values.every(isNumberOrDate);
  });
}

/** How many of a row's cells are names of the schema's columns. */
export function namesIn({ cells }: GridRow, schema: Schema | undefined): number {
  const indexOf = fieldFinder(schema ?? []);
  return cells.filter((cell) => indexOf(cellName(cell)) !== undefined).length;
}

/** The header among the first rows, or `undefined` if all are empty. Whatever is above it is a title. */
export function findHeader(top: readonly GridRow[], schema: Schema | undefined): GridRow | undefined {
  const rows = top.filter((row) => !isEmptyRow(row));
  const matches = rows.map((row) => (schema ? namesIn(row, schema) : 0));
  const most = Math.max(0, ...matches);
  if (most * 2 > (schema?.length ?? 0)) return rows[matches.indexOf(most)];
  const candidate = rows.find((row, index) => !isTitle(row, rows.slice(index + 1), top));
  if (!candidate) return hasTitleOverOneColumn(rows) ? rows[1] : rows[0];
  // A row of data that happens to follow a sparse first row must not take the header's place.
  return isNames(candidate) ? candidate : rows[0];
}

function filled({ cells }: GridRow): number {
  return cells.filter((cell) => cellName(cell) !== '').length;
}

/** Whether a row is a lone cell, or a comment or block of details that is narrower than the table below it. */
function isTitle(row: GridRow, below: readonly GridRow[], top: readonly GridRow[]): boolean {
  const first = cellName(row.cells[0]);
  if (first === '') return false;
  if (filled(row) === 1 || isProse(row, below)) return true;
  if (first.startsWith('# ')) return below.some((other) => other.cells.length !== row.cells.length);
  const gap = top.findIndex((other) => other.position > row.position && isEmptyRow(other));
  const next = gap < 0 ? undefined : top.slice(gap).find((other) => !isEmptyRow(other));
  const block = top.slice(top.indexOf(row), gap);
  return (
    next !== undefined && block.length <= 10 && block.every((line) => filled(line) < filled(next)) && isNames(next)
  );
}

/** Several words, then one, and then only numbers or dates. */
function hasTitleOverOneColumn(rows: readonly GridRow[]): boolean {
  const [title = '', name = '', ...values] = rows.map(({ cells }) => cellName(cells[0]));
  const isName = /^\p{Ll}[\p{L}\d_]+$/u.test(name) && !/^(null|nan|inf|infinity|na|none|unknown)$/.test(name);
  return title.includes(' ') && isName && values.length > 0 && values.every(looksLikeData);
}

/** `Orders, March 2024` right above a wider row of names, with numbers or dates under those. */
function isProse({ cells }: GridRow, [next, ...rest]: readonly GridRow[]): boolean {
  if (!next || cells.length >= next.cells.length || !isNames(next)) return false;
  const isSpaced = (cell: unknown): boolean => typeof cell === 'string' && cell.startsWith(' ');
  return (
    cells.slice(1).every(isSpaced) && !next.cells.some(isSpaced) && rest.some((row) => row.cells.some(looksLikeData))
  );
}

function isNames(row: GridRow): boolean {
  return filled(row) > 1 && !row.cells.some(looksLikeData);
}
