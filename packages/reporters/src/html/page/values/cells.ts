import type { Cell } from '@datatest/core/compare';
import { cellText, nameText } from '../../../terminal/diff/cell-text.ts';

const WIDE = /[\u1100-\u115f\u2e80-\ud7a3\uf900-\ufaff\uff00-\uff60]/g;

/** About how many characters of the monospaced font a text covers. */
export function widthOf(text: string): number {
  return text.length + 0.7 * (text.match(WIDE)?.length ?? 0);
}

export function isNumericType(type: string): boolean {
  return /^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|BIGNUM|FLOAT|DOUBLE|DECIMAL\(\d+, ?\d+\))$/.test(type);
}

export function isRedacted(cell: Cell): boolean {
  return typeof cell === 'object' && cell !== null && 'redacted' in cell;
}

/** A JSON document shows as the value that it holds. */
export function unwrapped(cell: Cell): Cell {
  return typeof cell === 'object' && cell !== null && 'json' in cell ? unwrapped(cell.json) : cell;
}

export interface Member {
  /** As in a `LeafChange`. */
  step: string | number;
  label: string;
  cell: Cell;
}

export interface Container {
  kind: 'list' | 'struct' | 'map';
  members: Member[];
}

export function containerOf(given: Cell): Container | undefined {
  const cell = unwrapped(given);
  if (typeof cell !== 'object' || cell === null) return undefined;
  // A document's members stay JSON, whose null is not SQL's.
  const member = (step: string | number, label: string, value: Cell): Member => ({
    step,
    label,
    cell: cell === given ? value : { json: value },
  });
  if (Array.isArray(cell)) return { kind: 'list', members: cell.map((item, at) => member(at, `[${at + 1}]`, item)) };
  if ('struct' in cell)
    return { kind: 'struct', members: cell.struct.map(([name, value]) => member(name, nameText(name), value)) };
  if ('map' in cell)
    return { kind: 'map', members: cell.map.map(([key, value], at) => member(at, cellText(key), value)) };
  return undefined;
}

/** The characters of a value that has no members, with no quotes. */
export function scalarText(given: Cell): string | undefined {
  const cell = unwrapped(given);
  if (typeof cell === 'string') return cell;
  const isNested =
    typeof cell === 'object' && cell !== null && (Array.isArray(cell) || 'struct' in cell || 'map' in cell);
  return isNested ? undefined : cellText(given);
}

/** A value on one line, cut after about `room` characters. */
export function inlineText(cell: Cell, room: number): string {
  const text = cellText(typeof cell === 'string' || Array.isArray(cell) ? cell.slice(0, room) : cell);
  return text.length > room ? `${text.slice(0, room)}…` : text;
}

function sortKey(cell: Cell): number | bigint | string {
  if (typeof cell === 'number') return cell;
  const digits = typeof cell === 'object' && cell !== null && 'number' in cell ? cell.number : undefined;
  if (digits === undefined || digits === 'NaN') return scalarText(cell) ?? inlineText(cell, 200);
  return /^-?\d+$/.test(digits) ? BigInt(digits) : Number(digits);
}

/** Numbers by size, then all else by its text, then NULL. */
export function compareCells(left: Cell, right: Cell): number {
  if (left === null || right === null) return Number(left === null) - Number(right === null);
  const [a, b] = [sortKey(left), sortKey(right)];
  return Number(typeof a === 'string') - Number(typeof b === 'string') || (a < b ? -1 : Number(a > b));
}
