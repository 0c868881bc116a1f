import { type DataType, parseTypeName, typeName } from '@datatest/core/schema';
import { hex, jsonText, parseJsonValue, partType, readAllAs, type Value } from '@datatest/core/values';
import { UsageError } from '@datatest/system';
import type { Column } from '../store.ts';

const TYPES: Partial<Record<DataType['kind'], string>> = {
  BOOLEAN: 'boolean',
  TINYINT: 'smallint',
  SMALLINT: 'smallint',
  INTEGER: 'integer',
  BIGINT: 'bigint',
  UTINYINT: 'smallint',
  USMALLINT: 'integer',
  UINTEGER: 'bigint',
  UBIGINT: 'numeric(20,0)',
  HUGEINT: 'numeric(39,0)',
  UHUGEINT: 'numeric(39,0)',
  BIGNUM: 'numeric',
  FLOAT: 'real',
  DOUBLE: 'double precision',
  BLOB: 'bytea',
  UUID: 'uuid',
  DATE: 'date',
  TIME: 'time',
  TIMETZ: 'timetz',
  TIMESTAMP: 'timestamp',
  TIMESTAMP_S: 'timestamp(0)',
  TIMESTAMP_MS: 'timestamp(3)',
  TIMESTAMPTZ: 'timestamptz',
  INTERVAL: 'interval',
  JSON: 'jsonb',
  MAP: 'jsonb',
  STRUCT: 'jsonb',
};

/** The type of a new column. PostgreSQL's arrays must be rectangular, so a list of lists is JSON. */
export function postgresType(type: DataType): string {
  if (type.kind === 'DECIMAL') return `numeric(${type.precision},${type.scale})`;
  if (type.kind !== 'LIST') return TYPES[type.kind] ?? 'text';
  return /^(LIST|MAP|STRUCT|UNION)$/.test(type.element.kind) ? 'jsonb' : `${postgresType(type.element)}[]`;
}

const ESCAPES: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Writes a row in the text format of COPY. */
export function copyLine(columns: Column[]): (row: Value[]) => string {
  const writers = columns.map(({ name, type: typeText, serverType = '' }) => {
    const type = parseTypeName(typeText);
    return (value: Value): string => {
      if (value === null) return '\\N';
      const text = serverType.endsWith('[]') ? arrayText(value, type, name) : scalarText(value, type);
      if (text.includes('\0')) throw new UsageError(`Column "${name}" holds a NUL, which PostgreSQL's text cannot.`);
      return text.replace(/[\\\n\r\t]/g, (character) => ESCAPES[character] as string);
    };
  });
  return (row) => `${writers.map((write, index) => write(row[index] ?? null)).join('\t')}\n`;
}

function scalarText(value: unknown, type?: DataType): string {
  if (value instanceof Uint8Array) return `\\x${hex(value)}`;
  if (Object.is(value, -0)) return '-0';
  return typeof value === 'object' ? jsonText(value, type) : String(value);
}

const MAX_DIMENSIONS = 6;

/** Text is an array in the server's own notation, or the JSON of one that is deeper than the column's type says. */
function arrayText(value: Value, type: DataType, column: string): string {
  const items = typeof value === 'string' && value.startsWith('[') ? (parseJsonValue(value) ?? value) : value;
  if (items !== value && Array.isArray(items)) refuseMisfits(items.flat(MAX_DIMENSIONS), partType(type), column);
  const element = (item: unknown): string => {
    if (Array.isArray(item)) return `{${item.map(element).join(',')}}`;
    return item === null ? 'NULL' : `"${scalarText(item, partType(type)).replace(/["\\]/g, '\\$&')}"`;
  };
  return Array.isArray(items) ? element(items) : String(value);
}

/** A list also arrives as JSON when one of its items does not fit, and the server would cut that item to size. */
function refuseMisfits(items: unknown[], type: DataType | undefined, column: string): void {
  if (!type || type.kind === 'VARCHAR' || type.kind === 'JSON') return;
  const misfit = items.find((item) => item !== 'NaN' && !readAllAs([item], type, { types: 'declared' }));
  if (misfit === undefined) return;
  throw new UsageError(`Column "${column}" holds ${jsonText(misfit)}, which does not fit ${typeName(type)}.`);
}
