import type { DataType } from '@datatest/core/schema';
import { asObject, jsonOfRaw, unwrapped } from './raw-value.ts';

export function hex(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex');
}

/** The type of a list's elements, a map's values, or a struct's field of this name. */
export function partType(type: DataType | undefined, name?: string): DataType | undefined {
  if (type?.kind === 'LIST') return type.element;
  if (type?.kind === 'MAP') return type.value;
  return type && 'fields' in type ? type.fields.find((field) => field.name === name)?.type : undefined;
}

/** A plain or raw value as JSON, spelled as Spark does: every digit of a number, bytes in base64, NaN in quotes. */
export function jsonText(cell: unknown, type?: DataType): string {
  const value = unwrapped(cell);
  if (typeof value === 'string' && (type?.kind === 'DECIMAL' || type?.kind === 'JSON')) return value;
  if (typeof value === 'number' && !Number.isFinite(value)) return `"${value}"`;
  // A reader that infers types must see that a whole double is a double.
  if (Number.isSafeInteger(value) && (type?.kind === 'DOUBLE' || type?.kind === 'FLOAT')) return `${value}.0`;
  if (value instanceof Uint8Array) return `"${Buffer.from(value).toString('base64')}"`;
  if (Array.isArray(value)) return `[${Array.from(value, (item) => jsonText(item, partType(type))).join(',')}]`;
  if (value instanceof Map) {
    const keyType = type?.kind === 'MAP' ? type.key : undefined;
    return jsonObject([...value].map(([key, item]) => [keyText(key, keyType), jsonText(item, partType(type))]));
  }
  const object = asObject(value);
  if (!object) return jsonOfRaw(value);
  const present = [...object.keys.entries()].filter(([index]) => object.values[index] !== undefined);
  return jsonObject(present.map(([index, key]) => [key, jsonText(object.values[index], partType(type, key))]));
}

/** An object from keys and the JSON of their values. */
export function jsonObject(entries: readonly (readonly [key: string, json: string])[]): string {
  return `{${entries.map(([key, json]) => `${JSON.stringify(key)}:${json}`).join(',')}}`;
}

function keyText(key: unknown, type?: DataType): string {
  const json = jsonText(key, type);
  return json.startsWith('"') ? JSON.parse(json) : json;
}
