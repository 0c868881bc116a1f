// A raw value is a cell as its source spells it, before it has a type: any JavaScript value, or one of these.
import { LIMITS } from '@datatest/core/schema';
import { isDuckDBObject, plainValue } from './duckdb/plain-value.ts';

/** A number from JSON or a workbook, with all its digits. */
export class RawNumber {
  constructor(readonly text: string) {}
}

/** A JSON object, with its keys in their order. */
export class RawObject {
  constructor(
    readonly keys: readonly string[],
    readonly values: readonly unknown[],
  ) {}
}

/** An unquoted `null` in CSV: text in a text column, and NULL in any other. */
export class NullWord {
  constructor(readonly text: string) {}
}

/** How a column's values are spelled, and how much may be assumed of them. */
export interface Notation {
  /** In CSV any value may be text, and in the others text is never taken for a number unasked. */
  syntax: 'js' | 'json' | 'csv';
  /**
   * `declared`: the user stated the type, which settles what `007` or `yes` means. `inferred`: it came from these
   * very values. `fitted`: it is another table's, so a value must be of that type beyond doubt.
   */
  types: 'declared' | 'inferred' | 'fitted';
  /** The time zone of times that have no offset. */
  timeZone: string;
  /** The user's pattern for dates that are not ISO 8601. */
  dateFormat?: string;
  /** The user's decimal mark. */
  decimal?: '.' | ',';
  /** The date order and decimal mark of the whole column. They cost a pass, so only an ambiguous value asks for them. */
  dateOrder?(): 'day' | 'month' | 'both' | undefined;
  decimalMark?(): '.' | ',' | 'both' | undefined;
}

/** Thrown for a value that would lose something as a type. No `Error`, as a comparison may meet millions. */
export class Misfit {
  /** The way from the cell to the part at fault. */
  path = '';
  /** The part at fault, and the name of the type that it does not fit. */
  fault?: { raw: unknown; type?: string };

  constructor(
    /** Follows the value in a sentence: "has a fraction". It shows no part of the value. */
    readonly reason: string,
    /** The value may well fit, but the file does not say how to read it. */
    readonly ambiguous = false,
  ) {}

  /** The innermost part keeps the blame. */
  blame(raw: unknown, type?: string): void {
    this.fault ??= { raw, type };
  }
}

export function misfit(reason: string): never {
  throw new Misfit(reason);
}

/** The driver's value objects as plain values. Anything else stays as it is. */
export function unwrapped(raw: unknown): unknown {
  if (typeof raw !== 'object' || raw === null || !isDuckDBObject(raw)) return raw ?? null;
  const plain = plainValue(raw);
  return raw.constructor.name === 'DuckDBDecimalValue' ? new RawNumber(plain as string) : plain;
}

/** The keys and values of a JSON object, or of a JavaScript object that is nothing more. */
export function asObject(raw: unknown): RawObject | undefined {
  if (raw instanceof RawObject) return raw;
  if (raw instanceof RawNumber || raw instanceof NullWord) return undefined;
  if (Object.prototype.toString.call(raw) !== '[object Object]') return undefined;
  return new RawObject(Object.keys(raw as object), Object.values(raw as object));
}

/** Spark and DuckDB cannot store half of a surrogate pair, and would put U+FFFD in its place. */
export function wellFormed(text: string): string {
  const whole = (text as string & { isWellFormed(): boolean }).isWellFormed();
  return whole ? text : misfit('holds half of a surrogate pair, which is not text');
}

/** A value as its author would recognise it, on one line. */
export function showRaw(raw: unknown, depth = 0): string {
  const value = unwrapped(raw);
  if (typeof value === 'string') return JSON.stringify(value);
  if (value instanceof RawNumber || value instanceof NullWord) return value.text;
  if (typeof value === 'function') return '[function]';
  if (typeof value !== 'object' || value === null) return Object.is(value, -0) ? '-0' : String(value);
  if (value instanceof Date) return value.toJSON() ?? 'Invalid Date';
  if (value instanceof Uint8Array) return `0x${Buffer.from(value).toString('hex')}`;
  // Shallow, as an object may hold itself.
  if (depth > 5) return '…';
  const show = (part: unknown): string => showRaw(part, depth + 1);
  if (Array.isArray(value)) return `[${Array.from(value, show).join(', ')}]`;
  if (value instanceof Map) return `{${[...value].map(([key, item]) => `${show(key)} => ${show(item)}`).join(', ')}}`;
  const object = asObject(value);
  if (!object) return Object.prototype.toString.call(value);
  return `{${object.keys.map((key, index) => `${show(key)}: ${show(object.values[index])}`).join(', ')}}`;
}

/** A value as compact JSON, with every digit of its numbers. */
export function jsonOfRaw(raw: unknown, depth = 0): string {
  const value = unwrapped(raw);
  if (depth > LIMITS.depth) misfit(`is nested more than ${LIMITS.depth} deep`);
  if (typeof value === 'string') return JSON.stringify(wellFormed(value));
  if (value instanceof RawNumber) return value.text;
  if (value === null || ['number', 'bigint', 'boolean'].includes(typeof value)) return String(value);
  if (value instanceof Date && value.toJSON()) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${Array.from(value, (item) => jsonOfRaw(item, depth + 1)).join(',')}]`;
  const { keys, values } = asObject(value) ?? misfit('cannot be written as JSON');
  return `{${keys.map((key, index) => `${jsonOfRaw(key)}:${jsonOfRaw(values[index], depth + 1)}`).join(',')}}`;
}
