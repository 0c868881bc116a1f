// Detects a CSV file's dialect. Each separator that occurs in the file is a candidate, ranked by the header that it
// gives: most of the schema's names, then the earliest line, then the most cells. Where candidates tie, the one that
// parses the whole file wins, and two that do are an error. If no separator splits a header, the file has one column.
import { UsageError } from '@datatest/system';
import { repeatable } from '../text/repeatable.ts';
import type { TextFile } from '../text/text-file.ts';
import type { Grid, GridContext } from './grid.ts';
import { type GridTable, gridTable, headerOf, topOf } from './grid-table.ts';
import { cellName, headsTypedColumn, isEmptyRow, namesIn } from './header.ts';
import { csvRecords, type Dialect, type GridRow, QuoteError } from './records.ts';

export interface CsvTable extends GridTable {
  dialect: Dialect;
}

/** A separator, and the header that it gives. */
interface Candidate {
  separator: string;
  header: GridRow;
  /** How many of the schema's names are in the header. */
  names: number;
}

const SEPARATORS = [',', ';', '\t', '|'];
const SEPARATOR_LINE = /^"?sep=([^"\r\n])"?[,;\t|]*(?:\r\n?|\n)/i;

export function csvTable(file: TextFile, context: GridContext): CsvTable {
  const [line = '', declared] = SEPARATOR_LINE.exec(file.bytes.toString('utf8', 0, 200)) ?? [];
  const gridOf = (dialect: Dialect, keep = true): Grid => {
    const parse = (): Iterable<GridRow> => csvRecords(file, dialect, line.length);
    return {
      path: file.path,
      isSheet: false,
      rows: keep ? repeatable(file, parse) : parse,
      lineOf: (at) => file.lineAt(at),
    };
  };
  const read = (separator: string): CsvTable =>
    withEitherEscape(file, context, (backslashes) => {
      const dialect = { separator, backslashes };
      return { ...gridTable(gridOf(dialect), context), dialect, semicolons: separator === ';' };
    });
  const stated = context.settings.separator ?? declared;
  if (stated !== undefined) return read(stated);
  const usual = /\.tsv(\.gz)?$/i.test(file.path) ? '\t' : ',';
  const present = [...new Set([usual, ...SEPARATORS])].filter((separator) => file.bytes.includes(separator));
  const candidates = present.flatMap((separator) => candidateOf(gridOf, separator, context) ?? []);
  candidates.sort(
    (a, b) =>
      b.names - a.names || a.header.position - b.header.position || b.header.cells.length - a.header.cells.length,
  );
  const [best] = candidates;
  if (best && best.header.cells.length > 1) {
    const table = chooseAmong(candidates, best, read, usual === '\t', file);
    if (!context.schema && context.settings.headerLine === undefined)
      checkNotOneColumn(file, gridOf(table.dialect, false), best, usual);
    return table;
  }
  return readOneColumn(present, read, usual);
}

/** The header of a wrong separator still shows, though its quotes go astray further down. */
function candidateOf(
  gridOf: (dialect: Dialect, keep: boolean) => Grid,
  separator: string,
  context: GridContext,
): Candidate | undefined {
  const whole = gridOf({ separator, backslashes: false }, false);
  function* rows(): Generator<GridRow> {
    try {
      yield* whole.rows();
    } catch (error) {
      if (!(error instanceof QuoteError)) throw error;
    }
  }
  const grid = { ...whole, rows };
  const firstRow = (): GridRow | undefined => topOf(grid, 1).at(-1);
  let header: GridRow | undefined;
  try {
    header = headerOf(grid, context) ?? firstRow();
  } catch (error) {
    if (context.settings.headerLine === undefined) throw error;
  }
  const names = header && context.schema ? namesIn(header, context.schema) : 0;
  return header && (header.cells.length > 1 || names > 0) ? { separator, header, names } : undefined;
}

/** Where several separators split the header, the rest of the file decides. */
function chooseAmong(
  candidates: readonly Candidate[],
  best: Candidate,
  read: (separator: string) => CsvTable,
  isTsv: boolean,
  file: TextFile,
): CsvTable {
  const rivals = candidates.filter(
    ({ names, header }) => names === best.names && header.position === best.header.position,
  );
  if (rivals.length === 1) {
    // A comma in a title splits the first line of a file that is otherwise in semicolons.
    const isApart = ({ header }: Candidate): boolean =>
      !header.cells.some((cell) => cellName(cell).includes(best.separator));
    const next = candidates.find((other) => other.header.position > best.header.position && isApart(other));
    return (
      (next && (attempt(() => read(best.separator)) ?? attempt(() => read(next.separator)))) ?? read(best.separator)
    );
  }
  const whole = rivals.flatMap(({ separator }) => attempt(() => read(separator)) ?? []);
  const [first, second] = whole;
  const tabs = isTsv ? whole.find(({ dialect }) => dialect.separator === '\t') : undefined;
  if (!tabs && first && second && first.header?.keys.length === second.header?.keys.length) {
    const both = [first, second].map(({ dialect }) => JSON.stringify(dialect.separator)).join(' and ');
    file.refuse(best.header.position, `${both} each split every line alike. Set "separator" to the right one.`);
  }
  return tabs ?? first ?? read(best.separator);
}

/** `genres` over `Action|Comedy` is one column, or a title over two. Numbers under a name would show a header. */
function checkNotOneColumn(file: TextFile, grid: Grid, { header, separator }: Candidate, usual: string): void {
  const top = topOf(grid);
  const above = top.filter((row) => row.position < header.position);
  const [title] = above.filter((row) => !isEmptyRow(row));
  if (!title || above.some((row) => row.cells.length > 1) || isEmptyRow(above.at(-1) as GridRow)) return;
  const name = cellName(title.cells[0]);
  if (name.startsWith('# ') || headsTypedColumn(header, top.slice(above.length + 1))) return;
  // A program would have put the usual separator in quotes, so there only a bare name or prose leaves a doubt.
  const isProse = header.cells.slice(1).every((cell) => String(cell).startsWith(' '));
  if (separator === usual && !isProse && !/^[\p{L}\d_-]+$/u.test(name)) return;
  const line = grid.lineOf(header.position);
  const asOneColumn = separator === usual ? 'put the values in quotes' : `set it to ${grid.lineOf(title.position)}`;
  const choice = `If it is a title, set "headerLine" to ${line}. If it names the one column, ${asOneColumn}.`;
  file.refuse(title.position, `this line has 1 cell, but ${JSON.stringify(separator)} splits line ${line}. ${choice}`);
}

/** With no separator in the header, a comma below can only be a ragged line, or a decimal comma. */
function readOneColumn(present: string[], read: (separator: string) => CsvTable, usual: string): CsvTable {
  const absent = SEPARATORS.find((separator) => separator !== ',' && !present.includes(separator));
  const table = attempt(() => read(usual));
  if (table || absent === undefined || usual !== ',') return table ?? read(usual);
  const numbers = attempt(() => read(absent));
  const isNumber = ([cell]: readonly unknown[]): boolean => /^(-?[\d.\s]+(,\d+)?|null)?$/i.test(cellName(cell));
  return numbers && [...numbers.rows()].every(({ values }) => isNumber(values))
    ? { ...numbers, semicolons: false }
    : read(usual);
}

function withEitherEscape(file: TextFile, { isPart }: GridContext, read: (backslashes: boolean) => CsvTable): CsvTable {
  if (!file.bytes.includes('\\"')) return read(false);
  return attempt(() => read(isPart)) ?? attempt(() => read(!isPart)) ?? read(isPart);
}

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof UsageError) return undefined;
    throw error;
  }
}
