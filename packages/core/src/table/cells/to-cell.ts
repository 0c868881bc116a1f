import type { Schema } from '@datatest/core/schema';
import { plainValue, shortestFloat } from '@datatest/core/values';
import { tryOrUndefined } from '@datatest/system';
import type { DuckDBMaterializedResult } from '@duckdb/node-api';
import type { Cell } from './cell.ts';
import type { Datum } from './datum.ts';
import { decimalText } from './decimal.ts';
import { vectorReader } from './read-vector.ts';

export const REDACTED: Cell = { redacted: true };

export function cellOf(datum: Datum): Cell {
  if (typeof datum === 'bigint') return Number.isSafeInteger(Number(datum)) ? Number(datum) : { number: String(datum) };
  if (typeof datum !== 'object' || datum === null) return datum;
  switch (datum.kind) {
    case 'float': {
      const value = datum.single ? shortestFloat(datum.value) : datum.value;
      if (Object.is(value, -0)) return { number: '-0' };
      // The shortest digits of a large whole double are not its value, which may be what differs.
      if (Number.isInteger(value) && !datum.single && Math.abs(value) < 1e21) return cellOf(BigInt(value));
      return Number.isFinite(value) ? value : { number: String(value) };
    }
    case 'decimal':
      return datum.scale === 0 ? cellOf(datum.units) : { number: decimalText(datum) };
    case 'moment':
      return { literal: String(plainValue(datum.source)) };
    case 'opaque':
      if (datum.family === 'bytes') return { bytes: datum.text };
      if (datum.family === 'JSON null') return null;
      return datum.family === 'invalid JSON' ? datum.text : { literal: datum.text };
    case 'list':
      return datum.items.map(cellOf);
    case 'struct':
      return { struct: datum.fields.map(([name, value]) => [name, cellOf(value)]) };
    case 'map':
      return { map: datum.entries.map(([key, value]) => [cellOf(key), cellOf(value)]) };
    case 'document':
      return { json: cellOf(datum.content) };
    case 'pattern':
      return { literal: datum.text };
    case 'misfit':
      return writtenCell(datum.written);
  }
}

/** A value for a sentence, cut if it is long. */
export function cellForMessage(cell: Cell): string {
  const text = spell(cell);
  return text.length > 60 ? `${text.slice(0, 59)}…` : text;
}

function spell(cell: Cell): string {
  if (cell === null) return 'NULL';
  if (typeof cell !== 'object') return JSON.stringify(cell);
  if (Array.isArray(cell)) return `[${cell.map(spell).join(', ')}]`;
  if ('struct' in cell || 'map' in cell) {
    return `{${('map' in cell ? cell.map : cell.struct).map((entry) => entry.map(spell).join(': ')).join(', ')}}`;
  }
  if ('json' in cell) return spell(cell.json);
  return 'redacted' in cell ? '<redacted>' : 'bytes' in cell ? `0x${cell.bytes}` : String(Object.values(cell)[0]);
}

/** The first columns of a result, as many as `schema` has, with the values of some hidden. */
export function cellRows(
  result: DuckDBMaterializedResult,
  schema: Schema,
  isHidden: (column: string) => boolean,
  toCell: (value: Datum) => Cell = cellOf,
): Cell[][] {
  const rows: Cell[][] = [];
  for (let at = 0; at < result.chunkCount; at++) {
    const chunk = result.getChunk(at);
    const readers = schema.map(({ name, type }, column) =>
      isHidden(name) ? undefined : vectorReader(type, type, 'UTC')(chunk.getColumnVector(column)),
    );
    for (let index = 0, count = chunk.rowCount; index < count; index++) {
      rows.push(readers.map((read) => (read ? toCell(read(index)) : REDACTED)));
    }
  }
  return rows;
}

function writtenCell(written: string): Cell {
  // Text that was cut short is shown as it is.
  const text = written.startsWith('"') ? tryOrUndefined((): string => JSON.parse(written)) : undefined;
  return text ?? { literal: written };
}
