// Rows as text to paste into a test or a fixture, in the forms that datatest reads back without loss.
import type { Cell, TablePreview } from '@datatest/core/compare';
import { escapeText } from '../../../terminal/diff/cell-text.ts';
import { isRedacted } from './cells.ts';

function quoted(text: string): string {
  return `'${escapeText(text.replace(/['\\]/g, '\\$&'))}'`;
}

function byteValues(hex: string): number[] {
  return (hex.match(/../g) ?? []).map((pair) => Number.parseInt(pair, 16));
}

function objectLiteral(fields: [string, Cell][]): string {
  const key = (name: string): string => {
    // In an object literal, `__proto__` makes a property only as a computed key.
    if (name === '__proto__') return `[${quoted(name)}]`;
    return /^[A-Za-z_$][\w$]*$/.test(name) ? name : quoted(name);
  };
  return fields.length > 0
    ? `{ ${fields.map(([name, cell]) => `${key(name)}: ${literalOf(cell)}`).join(', ')} }`
    : '{}';
}

function numberLiteral(digits: string): string {
  if (/^(-0(\.0)?|NaN|-?Infinity)$/.test(digits)) return digits;
  if (/^-?\d+$/.test(digits)) return Number.isSafeInteger(Number(digits)) ? digits : `${digits}n`;
  return quoted(digits);
}

function literalOf(cell: Cell): string {
  if (typeof cell === 'string') return quoted(cell);
  if (typeof cell !== 'object' || cell === null) return String(cell);
  if (Array.isArray(cell)) return `[${cell.map(literalOf).join(', ')}]`;
  if ('number' in cell) return numberLiteral(cell.number);
  if ('literal' in cell) return quoted(cell.literal);
  if ('bytes' in cell) return `new Uint8Array([${byteValues(cell.bytes).join(', ')}])`;
  if ('struct' in cell) return objectLiteral(cell.struct);
  if ('map' in cell) return `new Map(${cell.map.length > 0 ? literalOf(cell.map) : ''})`;
  return 'json' in cell ? quoted(jsonOf(cell.json)) : 'null';
}

function jsonObject(fields: [string, Cell][]): string {
  return `{${fields.map(([name, cell]) => `${JSON.stringify(name)}:${jsonOf(cell)}`).join(',')}}`;
}

function keyText(key: Cell): string {
  const json = jsonOf(key);
  return json.startsWith('"') ? JSON.parse(json) : json;
}

/** Numbers keep every digit. NaN, blobs and maps are written as Spark writes them. */
export function jsonOf(cell: Cell): string {
  if (typeof cell !== 'object' || cell === null) return JSON.stringify(cell);
  if (Array.isArray(cell)) return `[${cell.map(jsonOf).join(',')}]`;
  if ('number' in cell) return /^-?\d/.test(cell.number) ? cell.number : `"${cell.number}"`;
  if ('literal' in cell) return JSON.stringify(cell.literal);
  if ('bytes' in cell)
    return `"${btoa(
      byteValues(cell.bytes)
        .map((byte) => String.fromCharCode(byte))
        .join(''),
    )}"`;
  if ('struct' in cell) return jsonObject(cell.struct);
  if ('map' in cell) return jsonObject(cell.map.map(([key, value]) => [keyText(key), value]));
  return 'json' in cell ? jsonOf(cell.json) : 'null';
}

/** Redacted columns are left out. */
function fieldsByRow({ columns, rows }: TablePreview): [string, Cell][][] {
  const named = (row: Cell[]): [string, Cell][] => columns.map(({ name }, at) => [name, row[at] ?? null]);
  return rows.map((row) => named(row).filter(([, cell]) => !isRedacted(cell)));
}

export function typeScriptOf(table: TablePreview): string {
  const lines = fieldsByRow(table).map((fields) => `  ${objectLiteral(fields)},\n`);
  if (table.rows.length < table.totalRows)
    lines.unshift(`  // The first ${table.rows.length} of ${table.totalRows} rows.\n`);
  return lines.length > 0 ? `[\n${lines.join('')}]` : '[]';
}

export function ndjsonOf(table: TablePreview): string {
  return fieldsByRow(table)
    .map((fields) => `${jsonObject(fields)}\n`)
    .join('');
}
