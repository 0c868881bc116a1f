// The sample of one CSV file, and what stands above its rows.
import { isUtf8 } from 'node:buffer';
import { LIMITS } from '@datatest/core/schema';
import { type CsvTable, csvTable } from '../csv/csv-table.ts';
import { HEADER_SEARCH } from '../csv/header.ts';
import { isPartFile } from '../partitions.ts';
import { gridContextOf } from '../raw-files.ts';
import { TextFile } from '../text/text-file.ts';
import type { DiskFile } from './disk-file.ts';
import { literal } from './pattern.ts';
import type { BulkInput, Part } from './sample.ts';

/** Spark's parts have no title to look for, and there may be hundreds. */
const ROWS_OF_A_PART = 3;

export interface CsvTop {
  table: CsvTable;
  lineEnd: '\n' | '\r\n';
  /** How many lines are above the header. */
  titleLines: number;
  /** The offset after the header. */
  start: number;
}

/** `undefined` if DuckDB's reader might find the rows elsewhere than we do, or the general reader warns of a row. */
export function csvTopOf(input: BulkInput, part: Part): CsvTop | undefined {
  const isPart = isPartFile(part.path);
  const count = (input.settings.headerLine ?? 0) + (isPart ? ROWS_OF_A_PART : HEADER_SEARCH + 1);
  const head = rowsAt(part.text, 0, count, isPart);
  const rejectedRows = part.rejectedRows
    .filter((at) => at >= head.length)
    .map((at) => rowsAt(part.text, at, 1, isPart));
  const bytes = Buffer.concat([head, ...rejectedRows]);
  if (!isUtf8(bytes)) return undefined;
  const table = csvTable(new TextFile(part.path, bytes), gridContextOf(input, part));
  if (table.warnings.length > 0) return undefined;
  const text = head.toString();
  const lineEnd = /^[^\n]*\r\n/.test(text) ? '\r\n' : '\n';
  const { header, dialect } = table;
  if (!header) {
    const [first] = table.rows();
    return first?.position || (!first && text !== '') ? undefined : { table, lineEnd, titleLines: 0, start: 0 };
  }
  const title = text.slice(0, header.position).split(lineEnd);
  const [line = ''] = text.slice(header.position).split(lineEnd, 1);
  const names = line.split(dialect.separator);
  // Other separators in the header would leave it to the whole file which one is meant.
  const isBare = (key: string, at: number): boolean =>
    !/[,;\t|"\\\r\n\0]/.test(key) && [key, `"${key}"`].includes(names[at] ?? '');
  if (header.keys.length !== names.length || !header.keys.every(isBare)) return undefined;
  if (title.pop() !== '' || !title.every((one) => isSimpleLine(one, dialect.separator))) return undefined;
  const start = Buffer.byteLength(text.slice(0, header.position) + line + lineEnd);
  return { table, lineEnd, titleLines: title.length, start };
}

function isSimpleLine(line: string, separator: string): boolean {
  const cell = `(?:"[^"\\\\\\r\\n\\0]*"|[^"\\r\\n\\0${literal(separator)}]*)`;
  return new RegExp(`^${cell}(?:${literal(separator)}${cell})*$`).test(line);
}

/** `count` whole rows from `start`, and the blank lines among them. */
function rowsAt(file: DiskFile, start: number, count: number, backslashes: boolean): Buffer {
  for (let length = 2 ** 14; ; length *= 8) {
    const bytes = file.read(start, length);
    const end = afterRows(bytes, count, backslashes);
    if (end !== undefined || bytes.length < length) return bytes.subarray(0, end);
    if (length > LIMITS.rowBytes) return bytes.subarray(0, bytes.lastIndexOf(10) + 1);
  }
}

function afterRows(bytes: Buffer, count: number, backslashes: boolean): number | undefined {
  let [rows, inQuotes, isBlank] = [0, false, true];
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at] as number;
    if (byte === 34) inQuotes = !inQuotes;
    else if (byte === 92 && inQuotes && backslashes) at++;
    else if (byte === 10 && !inQuotes && !isBlank && ++rows === count) return at + 1;
    isBlank = byte === 10 ? !inQuotes : isBlank && byte <= 32;
  }
  return undefined;
}
