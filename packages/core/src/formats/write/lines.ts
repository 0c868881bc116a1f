// Rows as lines of ndjson and CSV, in spellings that our readers and Spark's take back.
import type { DataType, Schema } from '@datatest/core/schema';
import { jsonOfRaw, type Row, type Value } from '@datatest/core/values';

/** One row, without its line end. `cells` are as `plainChunk` gives them. */
export function ndjsonLine(cells: readonly Value[], schema: Schema): string {
  const entries = schema.map(
    ({ name, type }, index) => `${JSON.stringify(name)}:${jsonText(cells[index] ?? null, type)}`,
  );
  return `{${entries.join(',')}}`;
}

/** One row, without its line end. */
export function csvLine(cells: readonly Value[], schema: Schema, separator = ','): string {
  const texts = schema.map(({ type }, index) => {
    const value = cells[index] ?? null;
    if (value === null) return '';
    const isBare = typeof value === 'string' && type.kind !== 'VARIANT';
    const json = isBare ? value : jsonText(value, type);
    return csvCell(!isBare && type.kind !== 'VARIANT' && json.startsWith('"') ? json.slice(1, -1) : json, separator);
  });
  return texts.join(separator);
}

/** Quotes also keep text apart from NULL, and its spaces from padding. */
export function csvCell(text: string, separator: string): string {
  const needsQuotes = text.includes(separator) || /["\r\n,;\t|]|^\s|\s$|^(null|NULL|)$/.test(text);
  return needsQuotes ? `"${text.replaceAll('"', '""')}"` : text;
}

function jsonText(value: Value, type: DataType): string {
  if (value === null) return 'null';
  switch (type.kind) {
    case 'LIST':
      return `[${(value as Value[]).map((item) => jsonText(item, type.element)).join(',')}]`;
    case 'MAP':
      return mapText([...(value as Map<Value, Value>)], type.key, type.value);
    case 'STRUCT':
    case 'UNION': {
      if (Array.isArray(value))
        return `[${type.fields.map((field, at) => jsonText(value[at] ?? null, field.type)).join(',')}]`;
      const fields = type.fields.filter(({ name }) => Object.hasOwn(value as Row, name));
      return ndjsonLine(
        fields.map(({ name }) => (value as Row)[name] ?? null),
        fields,
      );
    }
    case 'DECIMAL':
      return value as string;
    case 'FLOAT':
    case 'DOUBLE':
      return floatText(value as number);
    case 'BLOB':
      return `"${Buffer.from(value as Uint8Array).toString('base64')}"`;
    case 'VARIANT':
      return jsonOfRaw(value);
    default:
      return typeof value === 'string' ? JSON.stringify(value) : String(value);
  }
}

/** With a point, so that a reader without the schema does not take it for an integer. */
function floatText(value: number): string {
  if (!Number.isFinite(value)) return `"${value}"`;
  const text = Object.is(value, -0) ? '-0' : String(value);
  return /[.e]/.test(text) ? text : `${text}.0`;
}

/** An object, as Spark writes a map, unless its keys have parts. */
function mapText(entries: [Value, Value][], keyType: DataType, valueType: DataType): string {
  const texts = entries.map(([key, value]) => [jsonText(key, keyType), jsonText(value, valueType)] as const);
  if (['LIST', 'MAP', 'STRUCT', 'UNION', 'VARIANT'].includes(keyType.kind)) {
    return `[${texts.map(([key, value]) => `{"key":${key},"value":${value}}`).join(',')}]`;
  }
  return `{${texts.map(([key, value]) => `${key.startsWith('"') ? key : `"${key}"`}:${value}`).join(',')}}`;
}
