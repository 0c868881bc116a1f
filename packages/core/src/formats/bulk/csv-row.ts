// What a row of CSV must look like.
import type { DecimalMark } from '@datatest/core/values';
import { NOT_FINITE } from './numbers.ts';
import { literal, Matcher, type Pattern, pattern } from './pattern.ts';
import type { Column, Spelling } from './spelling.ts';

export interface CsvLayout {
  separator: string;
  decimalMark: DecimalMark;
  lineEnd: '\n' | '\r\n';
  /** How a quote is written in quotes. Where the file may be Spark's, a `\"` would change what `""` means. */
  innerQuote: 'quote' | 'quote, perhaps Spark' | 'backslash';
  nullTexts: readonly string[];
  /** Whether cells may hold line ends. */
  spansLines: boolean;
  /** Whether a column that is not text may have Databricks' `null`. */
  hasNullWords: boolean;
  /** The header's names, if a row that repeats them gets a warning. */
  headerNames?: readonly string[];
}

export interface Cell {
  column: Column;
  spelling: Spelling;
}

const BOOLEAN = pattern`(?:true|false|TRUE|FALSE|True|False)`;

/** A row with its line end, and the blank lines before it. */
export function csvRowMatcher(cells: readonly Cell[], layout: CsvLayout): Matcher {
  const [separator, lineEnd] = [literal(layout.separator), literal(layout.lineEnd)];
  // In a lone column, DuckDB would take a blank line for a NULL.
  const blankLines = cells.length > 1 ? `(?:${lineEnd})*` : '';
  // A row that may be only separators and spaces, of any script, has rules of its own.
  const blank = String.raw`[\0-\t\v\f\x0e- \x80-\xc2\xe1-\xe3\xef${separator}]*[\r\n]`;
  const padding = layout.separator === '\t' ? '[" ]*' : '[" \\t]*';
  const names = layout.headerNames?.map((name) => `${padding}${literal(name)}${padding}`) ?? [];
  // The first names are enough, and keep the expression short: the general reader decides on a row that fails.
  const header = names.length > 1 ? `(?!${names.slice(0, 8).join(separator)}[${separator}\\r\\n])` : '';
  return new Matcher([
    pattern`${blankLines}(?!${blank})${header}`,
    ...cells.map((cell, index) => cellPattern(cell, layout, index < cells.length - 1 ? separator : lineEnd)),
  ]);
}

function cellPattern({ column, spelling }: Cell, layout: CsvLayout, end: string): Pattern {
  const isText = spelling.family === 'text' || column.type.kind === 'ENUM' || 'sparkName' in column.type;
  const words = [...layout.nullTexts, ...(layout.hasNullWords && !isText ? ['null', 'NULL'] : [])];
  const nullWord = [...new Set(words)].map(literal).join('|');
  // Whether such a word is NULL in quotes too depends on all other cells.
  const notNull = nullWord && `(?!"?(?:${nullWord})"?${end})`;
  const orNull = column.nullable === false ? '' : `|${nullWord && `${nullWord}|`}`;
  return pattern`(?:${notNull}${valuePattern(spelling, layout)}${orNull})${end}`;
}

function valuePattern({ family, pattern: plain }: Spelling, layout: CsvLayout): Pattern {
  const separator = literal(layout.separator);
  if (family === 'text') return pattern`(?:[^${separator}"\r\n\0]+|"${quotedText(layout)}")`;
  const value = family === 'boolean' ? BOOLEAN : family === 'float' ? pattern`(?:${plain}|${NOT_FINITE})` : plain;
  // As in `Jan 8, 2024`.
  return plain.source.includes(separator) ? pattern`"${value}"` : pattern`(?:${value}|"${value}")`;
}

function quotedText({ innerQuote, spansLines }: CsvLayout): string {
  const run = `[^"\\0${spansLines ? '' : '\\r\\n'}${innerQuote === 'quote' ? '' : '\\\\'}]*`;
  const escaped = { quote: '""', 'quote, perhaps Spark': '""|\\\\(?!")', backslash: '\\\\"' }[innerQuote];
  return `${run}(?:(?:${escaped})${run})*`;
}
