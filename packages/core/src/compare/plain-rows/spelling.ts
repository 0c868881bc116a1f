import type { DataType, Schema } from '../../schema/data-type.ts';

/** Stands for a value that its spelling does not pin down. No text is spelt with it, as JSON escapes it. */
export const UNSPELT = '\0';

/** The same for two rows only if they hold the same JavaScript values, or if it has an {@link UNSPELT} part. */
export function rowSpelling(cells: readonly unknown[], columns: Schema): string {
  return columns.map(({ type }, at) => spelling(cells[at], type)).join();
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/** An object's values in the order of `fields`. One that it leaves out is NULL. */
export function cellsOf(object: object, fields: Schema): unknown[] {
  const values = new Map(Object.entries(object));
  return fields.map(({ name }) => values.get(name));
}

function spelling(value: unknown, type: DataType): string {
  if (value === null || value === undefined) return 'null';
  switch (type.kind) {
    case 'LIST':
      return Array.isArray(value) ? `[${Array.from(value, (item) => spelling(item, type.element))}]` : UNSPELT;
    case 'STRUCT': {
      const isField = (key: string): boolean => type.fields.some(({ name }) => name === key);
      if (!isPlainObject(value) || !Object.keys(value).every(isField)) return UNSPELT;
      return `{${rowSpelling(cellsOf(value, type.fields), type.fields)}}`;
    }
    case 'BLOB':
      return value instanceof Uint8Array ? `<${value.join()}>` : UNSPELT;
    // Different values of these can look the same in JavaScript: a variant's date and its text, for one.
    case 'VARIANT':
    case 'GEOMETRY':
    case 'UNION':
    case 'MAP':
      return UNSPELT;
    default:
      if (typeof value === 'string') return JSON.stringify(value);
      if (typeof value === 'bigint') return `${value}n`;
      return typeof value === 'number' || typeof value === 'boolean' ? String(value) : UNSPELT;
  }
}
