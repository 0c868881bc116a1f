// Reads a raw value as a type. A value that would lose anything is a Misfit.

import {
  type DataType,
  type Field,
  type ListType,
  type MapType,
  type StructOrUnionType,
  typeName,
} from '@datatest/core/schema';
import { unknownName } from '@datatest/system';
import { dateText, splitTicks, timestampText } from '../calendar.ts';
import { castableText } from '../duckdb/castable.ts';
import { objectOf } from '../duckdb/plain-value.ts';
import { asObject, Misfit, misfit, type Notation, NullWord, unwrapped } from '../raw-value.ts';
import type { Value } from '../value.ts';
import { parseJsonValue, withinDepth } from './json-parser.ts';
import { readScalar } from './read-scalar.ts';

/** Gives the value as `rows()` would, or throws a {@link Misfit}. */
export type Reader = (raw: unknown) => Value;

export function readerOf(type: DataType, notation: Notation, nullable = true): Reader {
  const read = presentReader(type, notation);
  const isText = type.kind === 'VARCHAR';
  return (cell) => {
    let raw = typeof cell === 'string' ? cell : unwrapped(cell);
    if (raw instanceof NullWord) raw = isText || isEnumValue(raw.text, type) ? raw.text : null;
    else if (notation.syntax === 'csv' && !isText && isBlank(raw, type)) raw = null;
    try {
      if (raw !== null) return read(raw);
      return nullable ? null : misfit('is not allowed, as it is declared not nullable');
    } catch (error) {
      if (error instanceof Misfit) error.blame(raw, raw === null ? undefined : typeName(type));
      throw error;
    }
  };
}

function isEnumValue(text: string, type: DataType): boolean {
  return type.kind === 'ENUM' && type.values.includes(text);
}

/** Programs that quote every cell write NULL as `""`. */
function isBlank(raw: unknown, type: DataType): boolean {
  if (typeof raw !== 'string' || raw.trim() !== '') return false;
  return type.kind !== 'BLOB' && !isEnumValue(raw, type);
}

function presentReader(type: DataType, notation: Notation): Reader {
  if (!('element' in type || 'key' in type || 'fields' in type)) return (cell) => readScalar(cell, type, notation);
  if (notation.syntax === 'csv') {
    const read = presentReader(type, { ...notation, syntax: 'json' });
    return (cell) => read((typeof cell === 'string' && parseJsonValue(withinDepth(cell))) || misfit('is not JSON'));
  }
  if (type.kind === 'LIST') return listReader(type, notation);
  return type.kind === 'MAP' ? mapReader(type, notation) : fieldsReader(type, notation);
}

function readPart(read: Reader, raw: unknown, step: string | number): Value {
  try {
    return read(raw);
  } catch (error) {
    if (error instanceof Misfit) error.path = (typeof step === 'number' ? `[${step}]` : `.${step}`) + error.path;
    throw error;
  }
}

function listReader(type: ListType, notation: Notation): Reader {
  const element = readerOf(type.element, notation, type.containsNull);
  return (raw) => {
    const isList = Array.isArray(raw) || (ArrayBuffer.isView(raw) && !(raw instanceof Uint8Array));
    const items = isList ? Array.from(raw as ArrayLike<unknown>) : misfit('is not a list');
    if (type.size !== undefined && items.length !== type.size) misfit(`does not have ${type.size} elements`);
    return items.map((item, index) => readPart(element, item, index));
  };
}

function mapReader(type: MapType, notation: Notation): Reader {
  const readKey = readerOf(type.key, notation, false);
  const readValue = readerOf(type.value, notation, type.valueContainsNull);
  return (raw) => {
    const object = asObject(raw);
    const entries = object?.keys.map((key, index) => [keyOf(key, type.key, notation), object.values[index]]);
    const map = new Map<Value, Value>();
    const seen = new Set<string | null>();
    for (const [rawKey, value] of entries ?? listedEntries(raw)) {
      const key = readPart(readKey, rawKey, 'key');
      seen.add(key === 0 ? '0' : castableText(key, type.key));
      if (seen.size === map.size) misfit('has the same key twice');
      map.set(key, readPart(readValue, value, 'value'));
    }
    return map;
  };
}

/** A `Map`, or a list of `{ key, value }` or of pairs. */
function listedEntries(raw: unknown): unknown[][] {
  if (raw instanceof Map) return [...raw];
  return (Array.isArray(raw) ? raw : misfit('is not a map')).map((entry) => {
    if (Array.isArray(entry) && entry.length === 2) return entry;
    const { keys = [], values = [] } = asObject(entry) ?? {};
    if (!keys.includes('key') || new Set([...keys, 'value']).size !== 2 || keys.length > 2) misfit('is not a map');
    return [values[keys.indexOf('key')], values[keys.indexOf('value')]];
  });
}

/** Spark writes a date key as its count of days, and a timestamp key as its count of microseconds. */
function keyOf(key: string, { kind }: DataType, { syntax }: Notation): string {
  if (syntax !== 'json' || !/^-?\d{1,18}$/.test(key)) return key;
  if (kind === 'DATE' && key.replace('-', '').length < 8) return dateText(Number(key));
  if (kind !== 'TIMESTAMP' && kind !== 'TIMESTAMPTZ') return key;
  return timestampText(...splitTicks(BigInt(key), 1_000_000n)) + (kind === 'TIMESTAMPTZ' ? 'Z' : '');
}

/** A union is an object with one member, whose value may be NULL. */
function fieldsReader({ kind, fields }: StructOrUnionType, notation: Notation): Reader {
  const names = fields.map((field) => field.name);
  const readers = fields.map((field) => readerOf(field.type, notation, field.nullable));
  const indexOf = fieldFinder(fields, notation.types !== 'fitted');
  const readField = (index: number, part: unknown): Value =>
    readPart(readers[index] as Reader, part, names[index] as string);
  return (raw) => {
    const { keys, values } = asObject(raw) ?? misfit('is not an object');
    const parts = new Map<number, unknown>();
    keys.forEach((key, position) => {
      const index = indexOf(key) ?? misfit(`has a field too many. ${unknownName('field', key, names).slice(0, -1)}`);
      if (parts.has(index)) misfit(`has the field ${JSON.stringify(key)} twice`);
      parts.set(index, values[position]);
    });
    if (kind === 'STRUCT') {
      const read = names.map((_, index) => readField(index, parts.get(index)));
      return objectOf(names, read);
    }
    const [member, another] = [...parts].filter(([, part]) => parts.size === 1 || (part ?? null) !== null);
    if (!member || another) return misfit('does not name exactly one member');
    return objectOf([names[member[0]] as string], [readField(...member)]);
  };
}

/** Finds a field by its exact name, or else, as DuckDB and Spark do, by its name in another case. */
export function fieldFinder(
  fields: readonly Pick<Field, 'name'>[],
  anyCase = true,
): (name: string) => number | undefined {
  const exact = new Map(fields.map(({ name }, index) => [name, index]));
  const lower = new Map(anyCase ? fields.map(({ name }, index) => [name.toLowerCase(), index]) : []);
  return (name) => exact.get(name) ?? lower.get(name.toLowerCase());
}
