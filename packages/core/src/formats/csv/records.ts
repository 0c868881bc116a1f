import { LIMITS } from '@datatest/core/schema';
import { UsageError } from '@datatest/system';
import { type TextFile, TextWindow } from '../text/text-file.ts';

export interface Dialect {
  separator: string;
  /** Spark writes a quote inside quotes as `\"`, and everyone else as `""`. */
  backslashes: boolean;
}

/** A line of CSV, or a row of a sheet. */
export interface GridRow {
  /** An empty cell is `null`. */
  cells: unknown[];
  /** The cells that were in quotes, if any were. */
  quoted?: boolean[];
  position: number;
}

/** A fault that another dialect might not have. */
export class QuoteError extends UsageError {}

/** The records of a file from the offset `from`, blank lines among them. Any line end ends one, outside quotes. */
export function* csvRecords(file: TextFile, dialect: Dialect, from = 0): Generator<GridRow> {
  const window = new TextWindow(file);
  const separator = dialect.separator.charCodeAt(0);
  const refuse = (at: number, message: string): never => {
    throw new QuoteError(`${file.locate(window.start + at)}: ${message}`);
  };
  for (let at = window.moveTo(from); at < window.text.length; at = window.moveTo(at)) {
    const { text } = window;
    const start = at;
    const row: GridRow = { cells: [], position: window.start + at };
    do {
      const opening = afterSpaces(text, at, separator);
      if (text.charCodeAt(opening) === 34) {
        const closing = closingQuote(text, opening, dialect.backslashes);
        window.checkLength(start, closing);
        if (closing >= text.length) refuse(opening, 'a quote opens here and never closes.');
        at = afterSpaces(text, closing + 1, separator);
        if (cellEnd(text, at, separator) > at)
          refuse(opening, 'text follows a closing quote. Inside quotes, write a quote as "".');
        row.quoted ??= [];
        row.quoted[row.cells.length] = true;
        row.cells.push(unquoted(text.slice(opening + 1, closing), dialect.backslashes));
      } else {
        const end = cellEnd(text, at, separator);
        row.cells.push(end === at ? null : text.slice(at, end));
        at = end;
      }
      if (row.cells.length > LIMITS.columns)
        file.refuse(row.position, `there are more than ${LIMITS.columns} columns.`);
    } while (text.charCodeAt(at++) === separator);
    window.checkLength(start, at);
    if (text.charCodeAt(at - 1) === 13 && text.charCodeAt(at) === 10) at++;
    yield row;
  }
}

function afterSpaces(text: string, from: number, separator: number): number {
  let at = from;
  while (text.charCodeAt(at) === 32 && separator !== 32) at++;
  return at;
}

function cellEnd(text: string, from: number, separator: number): number {
  for (let at = from; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === separator || code === 10 || code === 13) return at;
  }
  return text.length;
}

function closingQuote(text: string, opening: number, backslashes: boolean): number {
  for (let at = opening + 1; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (backslashes ? code === 92 : code === 34 && text.charCodeAt(at + 1) === 34) at++;
    else if (code === 34) return at;
  }
  return text.length;
}

function unquoted(inside: string, backslashes: boolean): string {
  return backslashes ? inside.replace(/\\(["\\])/g, '$1') : inside.replaceAll('""', '"');
}
