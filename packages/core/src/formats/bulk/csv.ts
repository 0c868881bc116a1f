import { typeSql } from '@datatest/core/schema';
import { quoteText } from '@datatest/core/sql';
import { type DecimalMark, fieldFinder, NullWord } from '@datatest/core/values';
import { looksLikeTotals } from '../csv/header.ts';
import { isPartFile } from '../partitions.ts';
import { type Cell, type CsvLayout, csvRowMatcher } from './csv-row.ts';
import { type CsvTop, csvTopOf } from './csv-top.ts';
import type { RowGrammar } from './disk-file.ts';
import { type BulkInput, convertedSql, FILE_OPTIONS, Sample, type ScanPlan } from './sample.ts';
import { type Column, spellingOf } from './spelling.ts';

export function planCsvScan(input: BulkInput): ScanPlan | undefined {
  const { unitRows, footerRows, trim } = input.settings;
  if (unitRows || footerRows || trim) return undefined;
  const tops = input.parts.map((part) => csvTopOf(input, part));
  if (!tops.every((top) => top !== undefined)) return undefined;
  const sample = new Sample(
    input,
    tops.map(({ table }) => table),
  );
  const [top, ...others] = tops.filter((_, index) => sample.filled.some((part) => part === input.parts[index]));
  if (!top || !sample.isUsable || others.some((other) => formOf(other) !== formOf(top))) return undefined;
  const layout = layoutOf(input, sample, tops, top);
  const columns = inOrderOfCells(sample.inFiles, top);
  if (!layout || !columns) return undefined;
  const cells = columns.map((column) => ({ column, spelling: spellingOf(column, layout.decimalMark, true) }));
  const row = csvRowMatcher(cells, layout);
  const { lineEnd } = layout;
  const mayEnd = (lastRow: string, rest: string): boolean =>
    (cells.length > 1 ? rest.replaceAll(lineEnd, '') : rest) === '' &&
    // The general reader warns of that.
    (footerRows === 0 ||
      !looksLikeTotals(
        Buffer.from(lastRow, 'latin1')
          .toString()
          .split(/[",;\t|]/),
      ));
  return {
    grammars: tops.map(
      ({ start }): RowGrammar => ({ start, lineEnd, mayEnd, after: (text, at) => row.after(text, at) }),
    ),
    sql: cells.some(({ spelling }) => spelling.isOpen) ? undefined : querySql(sample, cells, layout, top),
    warnings: tops.flatMap(({ table }) => table.topWarnings),
  };
}

/** Equal for files that one scan can read. */
function formOf({ table, lineEnd, titleLines }: CsvTop): string {
  return JSON.stringify([table.dialect.separator, table.header?.keys, lineEnd, titleLines]);
}

function inOrderOfCells(columns: Column[], { table: { header } }: CsvTop): Column[] | undefined {
  if (!header) return columns;
  const indexOf = fieldFinder(columns);
  const ordered = header.keys.flatMap((key) => columns[indexOf(key) ?? -1] ?? []);
  return ordered.length === columns.length && ordered.length === header.keys.length ? ordered : undefined;
}

function layoutOf(input: BulkInput, sample: Sample, tops: readonly CsvTop[], top: CsvTop): CsvLayout | undefined {
  const { separator } = top.table.dialect;
  const decimalMark = decimalMarkOf(sample);
  const nullTexts = [input.settings.nullText ?? []].flat().filter((text) => text !== '');
  // A lone column of decimal commas has a separator only for as long as all of it is numbers.
  const separators = sample.inFiles.length > 1 ? ',;\t|' : ',\t';
  if (!separators.includes(separator) || !decimalMark || decimalMark === separator) return undefined;
  if (nullTexts.some((text) => /["\r\n\0]/.test(text) || text.includes(separator))) return undefined;
  const sparks = input.parts.filter(({ path }) => isPartFile(path)).length;
  const backslashes = tops.some(({ table }) => table.dialect.backslashes);
  if (backslashes && sparks < input.parts.length) return undefined;
  const raw = sample.inFiles.flatMap((column) => column.raw);
  const hasNullWord = ({ type, inference, raw }: Column): boolean =>
    (type.kind !== 'VARCHAR' || inference?.isText === false) && raw.some((value) => value instanceof NullWord);
  return {
    separator,
    decimalMark,
    lineEnd: top.lineEnd,
    innerQuote: backslashes ? 'backslash' : sparks > 0 ? 'quote, perhaps Spark' : 'quote',
    nullTexts,
    spansLines: raw.some((value) => typeof value === 'string' && /[\r\n]/.test(value)),
    // Columns with the word `null` are cast from text, and a cast knows no decimal comma.
    hasNullWords: decimalMark === '.' && sample.inFiles.some(hasNullWord),
    headerNames: input.schema ? undefined : top.table.header?.keys,
  };
}

/** The one mark of all numbers with a fraction, if no later row could change what `1.234` means. */
function decimalMarkOf({ inFiles, table, conventions }: Sample): DecimalMark | undefined {
  const numbers = inFiles.filter(({ type }) => ['DOUBLE', 'FLOAT', 'DECIMAL'].includes(type.kind));
  if (numbers.length === 0) return '.';
  if (table.decimal) return table.decimal;
  if (numbers.some(({ name, notation }) => notation.types !== 'declared' && conventions.guessIn(name)))
    return undefined;
  const mayHoldNumbers = ({ name, type, inference }: Column): boolean =>
    type.kind === 'VARCHAR' && (inference?.isText ?? true) && !conventions.isText(name);
  const [mark, other] = new Set(numbers.map(({ notation }) => notation.decimalMark?.() ?? 'both'));
  return mark === 'both' || other || inFiles.some(mayHoldNumbers) ? undefined : mark;
}

function querySql(sample: Sample, cells: readonly Cell[], layout: CsvLayout, { table, titleLines }: CsvTop): string {
  const isCast = ({ column }: Cell): boolean => layout.hasNullWords && column.type.kind !== 'VARCHAR';
  const types = cells.map(
    (cell, index) => `c${index}: ${quoteText(isCast(cell) ? 'VARCHAR' : typeSql(cell.spelling.readAs))}`,
  );
  const options = [
    `auto_detect = false, skip = ${titleLines}, header = ${table.header !== undefined}`,
    `delim = ${quoteText(layout.separator)}, quote = '"', escape = '${layout.innerQuote === 'backslash' ? '\\' : '"'}'`,
    `new_line = '${layout.lineEnd === '\n' ? '\\n' : '\\r\\n'}', decimal_separator = '${layout.decimalMark}'`,
    `nullstr = [${['', ...layout.nullTexts].map(quoteText).join(', ')}], allow_quoted_nulls = false`,
    // A parallel read guesses where rows start, which line ends in quotes can mislead.
    `parallel = ${!layout.spansLines}, columns = { ${types.join(', ')} }, ${FILE_OPTIONS}`,
  ];
  return sample.select(`read_csv(${sample.fileList}, ${options.join(', ')})`, (column) => {
    const index = cells.findIndex((cell) => cell.column === column);
    const cell = cells[index] as Cell;
    const withoutWord = `CASE WHEN c${index} NOT IN ('null', 'NULL') THEN c${index} END`;
    return convertedSql(
      isCast(cell) ? `CAST(${withoutWord} AS ${typeSql(cell.spelling.readAs)})` : `c${index}`,
      cell.spelling,
    );
  });
}
