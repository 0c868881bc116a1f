import { type DataType, parseTypeName } from '@datatest/core/schema';
import { hex, jsonText, type Value } from '@datatest/core/values';
import { UsageError } from '@datatest/system';
import type { Column } from '../store.ts';

const TYPES: Partial<Record<DataType['kind'], string>> = {
  BOOLEAN: 'BOOLEAN',
  TINYINT: 'TINYINT',
  SMALLINT: 'SMALLINT',
  INTEGER: 'INT',
  BIGINT: 'BIGINT',
  UTINYINT: 'TINYINT UNSIGNED',
  USMALLINT: 'SMALLINT UNSIGNED',
  UINTEGER: 'INT UNSIGNED',
  UBIGINT: 'BIGINT UNSIGNED',
  HUGEINT: 'DECIMAL(39,0)',
  UHUGEINT: 'DECIMAL(39,0)',
  FLOAT: 'FLOAT',
  DOUBLE: 'DOUBLE',
  BLOB: 'LONGBLOB',
  UUID: 'CHAR(36)',
  DATE: 'DATE',
  TIME: 'TIME(6)',
  TIMESTAMP: 'DATETIME(6)',
  TIMESTAMP_S: 'DATETIME',
  TIMESTAMP_MS: 'DATETIME(3)',
  JSON: 'JSON',
  LIST: 'JSON',
  MAP: 'JSON',
  STRUCT: 'JSON',
};

/** The type of a new column for these values. What MySQL has no type for is kept as text. */
export function mysqlType(type: DataType, values: readonly Value[]): string {
  if (type.kind === 'DECIMAL') return type.scale <= 30 ? `DECIMAL(${type.precision},${type.scale})` : 'LONGTEXT';
  if (type.kind !== 'TIMESTAMPTZ') return TYPES[type.kind] ?? 'LONGTEXT';
  const inRange = values.every((value) => value === null || (String(value) > '1970-01-02' && String(value) < '2038'));
  return inRange ? 'TIMESTAMP(6)' : 'DATETIME(6)';
}

const ESCAPES: Record<string, string> = { '\0': '\\0', "'": "''", '\\': '\\\\' };

function quoteText(text: string): string {
  return `'${text.replace(/[\0'\\]/g, (character) => ESCAPES[character] as string)}'`;
}

/** Writes a column's values as SQL. */
export function literal({ name, type: typeName, serverType = '' }: Column): (value: Value) => string {
  const type = parseTypeName(typeName);
  const isTimestamp = /^(timestamp|datetime)/.test(serverType);
  return (value) => {
    if (value === null) return 'NULL';
    if (value instanceof Uint8Array) return `X'${hex(value)}'`;
    if (typeof value === 'object') return quoteText(jsonText(value, type));
    // Given as text, a number would be taken for bits.
    if (typeof value === 'string' && serverType.startsWith('bit') && /^\d+$/.test(value)) return value;
    if (typeof value === 'string') return quoteText(isTimestamp ? value.replace('T', ' ').replace(/Z$/, '') : value);
    if (typeof value !== 'number' || (type.kind !== 'FLOAT' && type.kind !== 'DOUBLE')) return String(value);
    if (!Number.isFinite(value)) throw new UsageError(`Column "${name}" holds NaN or an infinity, which MySQL lacks.`);
    return (type.kind === 'FLOAT' ? Math.fround(value) : value).toExponential();
  };
}
