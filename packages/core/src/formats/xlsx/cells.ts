import { shown } from '@datatest/system';
import type { XmlElement } from '@rgrove/parse-xml';
import { refuseFile } from '../files.ts';
import { childOf, childrenOf } from './archive.ts';
import { type Book, isTrue, richText, unescaped } from './book.ts';
import { formattedValue } from './number-format.ts';

export interface SheetCells {
  /** By row and column, with holes where there is no value. */
  values: unknown[][];
  warnings: string[];
}

const [MOST_ROWS, MOST_COLUMNS] = [2 ** 20, 2 ** 14];
const RECALCULATE = 'Recalculate and save it in a spreadsheet program, or write values in place of formulas.';

/** The raw values of a sheet. An error that is among `nullTexts` is NULL. */
export function sheetCells(path: string, book: Book, part: string, nullTexts: readonly string[]): SheetCells {
  const values: unknown[][] = [];
  /** The first formula whose saved result is what a writer that cannot calculate puts there. */
  let placeholder: string | undefined;
  let hasResults = false;
  let r = -1;
  for (const row of book.archive.items(part, 'sheetData', 'row')) {
    r = row.attributes.r === undefined ? r + 1 : Number(row.attributes.r) - 1;
    let c = -1;
    for (const cell of childrenOf(row, 'c')) {
      c = cell.attributes.r === undefined ? c + 1 : columnOf(cell.attributes.r);
      if (!(Number.isInteger(r) && r >= 0 && r < MOST_ROWS && c >= 0 && c < MOST_COLUMNS)) {
        book.archive.refuseDamaged(`${part} has a cell outside the sheet.`);
      }
      const refuse = (problem: string, fix = ''): never =>
        refuseFile(path, `has ${problem} in cell ${addressOf(r, c)}.${fix && ` ${fix}`}`);
      const saved = childOf(cell, 'v')?.text;
      if (childOf(cell, 'f')) {
        const isText = cell.attributes.t === 'str' ? saved !== undefined : childOf(cell, 'is') !== undefined;
        if (!saved && !isText) refuse('a formula that was never calculated', RECALCULATE);
        if (saved !== undefined && Number(saved) === 0) placeholder ??= addressOf(r, c);
        else hasResults = true;
      }
      if (cell.attributes.t === 'e') {
        if (!nullTexts.includes(saved ?? '')) refuse(`the error ${saved ?? ''}`);
        continue;
      }
      const value = rawValueOf(cell, saved, book, refuse);
      if (value === '') continue;
      const cells = values[r] ?? [];
      cells[c] = value;
      values[r] = cells;
    }
  }
  if (!placeholder || !book.isUncalculated) return { values, warnings: [] };
  if (!hasResults) refuseFile(path, `has a formula that was never calculated in cell ${placeholder}. ${RECALCULATE}`);
  const doubt = `the formula in cell ${placeholder} is read as its saved result, which may be a placeholder`;
  return { values, warnings: [`${shown(path)}: ${doubt}: the workbook asks to be calculated. ${RECALCULATE}`] };
}

/** `''` for a cell without a value. */
function rawValueOf(
  cell: XmlElement,
  saved: string | undefined,
  book: Book,
  refuse: (problem: string) => never,
): unknown {
  const { t: type = 'n', s: style = '0' } = cell.attributes;
  if (type === 'inlineStr' && childOf(cell, 'is')) return richText(childOf(cell, 'is'));
  if (type === 'str' || type === 'inlineStr') return unescaped(saved ?? '');
  if (!saved?.trim()) return '';
  if (type === 's') return book.strings[Number(saved)] ?? refuse('text that is missing from its shared strings');
  if (type === 'b') return isTrue(saved);
  const format = book.formats[Number(style)] ?? 'General';
  // A workbook's times have no zone, though some writers add a Z to ISO 8601 text.
  if (type === 'd')
    return saved
      .trim()
      .replace(/Z$/, '')
      .replace(/T00:00:00(\.0+)?$/, /h/i.test(format) ? '$&' : '');
  const number = Number(saved);
  return Number.isFinite(number) ? formattedValue(number, format, book.date1904) : refuse('a number that is not valid');
}

/** 0 for `A1`, and -1 for what is no address. */
function columnOf(address: string): number {
  const [letters = ''] = /^[A-Z]+/.exec(address.toUpperCase()) ?? [];
  return [...letters].reduce((column, letter) => column * 26 + letter.charCodeAt(0) - 64, 0) - 1;
}

function addressOf(row: number, column: number): string {
  const lettersOf = (n: number): string =>
    n < 0 ? '' : lettersOf(Math.floor(n / 26) - 1) + String.fromCharCode(65 + (n % 26));
  return `${lettersOf(column)}${row + 1}`;
}
