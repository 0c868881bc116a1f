import { typeSql } from '@datatest/core/schema';
import { quoteText } from '@datatest/core/sql';
import { JsonParser, JsonSyntaxError, RawObject, type RawRow } from '@datatest/core/values';
import { type DiskFile, LONGEST_ROW, type RowGrammar } from './disk-file.ts';
import { JsonShape } from './json-shape.ts';
import { Matcher, NO, pattern } from './pattern.ts';
import { type BulkInput, convertedSql, FILE_OPTIONS, Sample, type ScanPlan } from './sample.ts';
import type { Column } from './spelling.ts';

const FIRST_ROWS = 50;
const BLANK = '[ \\t\\r\\n]*';

/** By DuckDB's name for each layout: the space within a row and what follows a row. */
const LAYOUTS = {
  newline_delimited: { space: '[ \\t]*', rowEnd: pattern`[ \t]*\r?\n` },
  unstructured: { space: BLANK, rowEnd: pattern`` },
  array: { space: BLANK, rowEnd: pattern`${BLANK}(?:,(?=${BLANK}\{)|(?=\]))` },
} as const;

type Layout = keyof typeof LAYOUTS;

export function planJsonScan(input: BulkInput): ScanPlan | undefined {
  const { parts, settings } = input;
  const openings = parts.map(({ text }) => openingOf(text));
  if (!openings.every((opening) => opening !== undefined)) return undefined;
  const first = openings.findIndex(({ hasRows }) => hasRows);
  if (first < 0 || settings.nullText !== undefined) return undefined;
  // Columns are in the order in which they are first seen, so later files show only the rows that did not pass.
  const rows = parts.map(({ text, rejectedRows }, index) => {
    const { start = 0, hasRows = false } = openings[index] ?? {};
    const top =
      index === first ? rowsAt(text, start, FIRST_ROWS) : hasRows ? [{ keys: [], values: [], position: 0 }] : [];
    return [...top, ...rejectedRows.flatMap((at) => rowsAt(text, at, 1))];
  });
  const sample = new Sample(
    input,
    rows.map((some) => ({ syntax: 'json', locate: () => '', rows: () => some })),
  );
  const { layout } = openings[first] as Opening;
  const isAlike = (other: Opening): boolean => !other.hasRows || (other.layout === 'array') === (layout === 'array');
  if (!sample.isUsable || !openings.every(isAlike)) return undefined;
  const raw = rows.flat().map(({ keys, values }) => new RawObject(keys, values));
  const { notation } = sample.inFiles[0] as Column;
  const struct: Column = { name: '', type: { kind: 'STRUCT', fields: [] }, nullable: false, notation, raw };
  const row = new JsonShape(struct, LAYOUTS[layout].space, false, sample.inFiles);
  const after = rowScanner(row, layout);
  return {
    grammars: openings.map(({ start, layout: own }): RowGrammar => {
      const ending = new RegExp(`^${BLANK}${own === 'array' ? `\\]${BLANK}` : ''}$`);
      return { start, after, lineEnd: '\n', mayEnd: (_, rest) => ending.test(rest) };
    }),
    sql: row.parts.some(({ spelling }) => spelling.isOpen) ? undefined : querySql(sample, row.parts, layout),
  };
}

interface Opening {
  layout: Layout;
  /** The offset after an array's bracket. */
  start: number;
  hasRows: boolean;
}

function openingOf(file: DiskFile): Opening | undefined {
  const text = file.read(0, 2 ** 12).toString('latin1');
  const start = /^[ \t\r\n]*\[/.exec(text)?.[0].length ?? 0;
  const hasRows = !/^\]?$/.test(text.slice(start).trim());
  if (!hasRows && file.size > text.length) return undefined;
  // The scan finds out if the first line misleads.
  const isSpread = /^[^\n]*(?:[^}\s][ \t\r]*\n|\}[ \t]*\{)/.test(text.trimStart());
  return { layout: start > 0 ? 'array' : isSpread ? 'unstructured' : 'newline_delimited', start, hasRows };
}

function rowScanner(row: JsonShape, layout: Layout): RowGrammar['after'] {
  const [before, { rowEnd }] = [pattern`${BLANK}`, LAYOUTS[layout]];
  const usual = new Matcher([before, ...row.pieces, rowEnd]);
  const [opening, closing] = [new Matcher([before]), new Matcher([rowEnd])];
  return (text, at) => {
    const end = usual.after(text, at);
    if (end !== NO) return end;
    const walked = row.afterObject(text, opening.after(text, at));
    return walked === NO ? NO : closing.after(text, walked);
  };
}

function querySql(sample: Sample, columns: readonly JsonShape[], layout: Layout): string {
  const types = columns.map(({ column, readAs }) => `${quoteText(column.name)}: ${quoteText(typeSql(readAs))}`);
  const options = `format = '${layout}', records = true, columns = { ${types.join(', ')} }, ${FILE_OPTIONS}`;
  // By position, so that no name of the user's can hide `file_index`.
  const aliases = columns.map((_, index) => `c${index}`);
  return sample.select(`read_json(${sample.fileList}, ${options}) AS json(${aliases.join(', ')})`, (column) => {
    const index = sample.inFiles.indexOf(column);
    return convertedSql(`c${index}`, (columns[index] as JsonShape).spelling);
  });
}

/** Up to `count` rows, as far as they are whole and well formed. The scan finds any that is not. */
function rowsAt(file: DiskFile, start: number, count: number): RawRow[] {
  const parser = new JsonParser(file.read(start, LONGEST_ROW).toString());
  const rows: RawRow[] = [];
  try {
    for (; rows.length < count && parser.peek() === '{'; parser.take(',')) {
      const { keys, values } = parser.value() as RawObject;
      rows.push({ keys, values, position: 0 });
    }
  } catch (error) {
    if (!(error instanceof JsonSyntaxError)) throw error;
  }
  return rows;
}
