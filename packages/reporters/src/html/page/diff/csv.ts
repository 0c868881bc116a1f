import type { Cell, DiffRow, TableDiff } from '@datatest/core/compare';
import { cellOf, sidesOf } from '../grid/rows.ts';
import { scalarText, unwrapped } from '../values/cells.ts';
import { jsonOf } from '../values/literals.ts';

const BYTE_ORDER_MARK = '\ufeff';
const PLAIN_NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
/** Where a spreadsheet may start a formula: at the start, or after what it takes for a separator in another locale. */
const FORMULA_START = /^(?=[\t\r\n])|(?<=^|[;\t\r\n])(?=[\p{Zs}"]*[=+\-@＝＋－＠])/gu;

function textField(text: string): string {
  return `"${text.replace(FORMULA_START, "'").replaceAll('"', '""')}"`;
}

/** NULL is an empty field, and the empty text is `""`. */
function field(cell: Cell): string {
  if (cell === null) return '';
  const text = unwrapped(cell) === cell ? scalarText(cell) : undefined;
  if (text !== undefined && typeof cell !== 'string' && PLAIN_NUMBER.test(text)) return text;
  return textField(text ?? jsonOf(cell));
}

/** The differing rows, with a line for each side of a changed one. The mark at the start tells Excel that it is UTF-8. */
export function csvOf({ columns, sample }: TableDiff): string {
  const linesOf = (row: DiffRow): string[][] =>
    sidesOf(row).map((side) => [row.kind, side, ...columns.map((_, at) => field(cellOf(row, at, side)))]);
  const header = ['_diff', '_side', ...columns.map(({ name }) => textField(name))];
  return BYTE_ORDER_MARK + [header, ...sample.flatMap(linesOf)].map((fields) => `${fields.join(',')}\r\n`).join('');
}
