import { type DataType, parseTypeName } from '@datatest/core/schema';
import { quoteName } from '@datatest/core/sql';
import { hex, jsonObject, jsonText, parseInterval, type Row, type Value } from '@datatest/core/values';
import { UsageError } from '@datatest/system';
import type { Column, StoreTable } from '../store.ts';

// biome-ignore format: a table
const TYPES: Partial<Record<DataType['kind'], string>> = {
  BOOLEAN: 'boolean', TINYINT: 'tinyint', SMALLINT: 'smallint', INTEGER: 'int', BIGINT: 'bigint',
  UTINYINT: 'smallint', USMALLINT: 'int', UINTEGER: 'bigint', UBIGINT: 'varint', HUGEINT: 'varint', UHUGEINT: 'varint',
  BIGNUM: 'varint', FLOAT: 'float', DOUBLE: 'double', DECIMAL: 'decimal', BLOB: 'blob', UUID: 'uuid',
  DATE: 'date', TIME: 'time', TIME_NS: 'time',
};

/** Chooses the types of new columns, and collects the user-defined types that their structs need. */
export class CqlTypes {
  readonly pendingDefinitions: string[] = [];
  private count = 0;

  /** Collections are frozen, as only then is an empty one not NULL. What CQL cannot hold is kept as text. */
  of(type: DataType, values: readonly Value[]): string {
    return canStore(type, values) ? this.cqlType(type) : 'text';
  }

  private cqlType(type: DataType): string {
    if (type.kind === 'LIST') return `frozen<list<${this.cqlType(type.element)}>>`;
    if (type.kind === 'MAP') return `frozen<map<${this.cqlType(type.key)}, ${this.cqlType(type.value)}>>`;
    if (type.kind !== 'STRUCT') return type.kind.startsWith('TIMESTAMP') ? 'timestamp' : (TYPES[type.kind] ?? 'text');
    const fields = type.fields.map((field) => `${quoteName(field.name)} ${this.cqlType(field.type)}`);
    const name = `datatest_struct_${++this.count}`;
    this.pendingDefinitions.push(`CREATE TYPE ${name} (${fields.join(', ')})`);
    return `frozen<${name}>`;
  }
}

/** A timestamp has only milliseconds, and a collection holds no NULL. */
function canStore(type: DataType, values: readonly Value[]): boolean {
  const present = values.filter((value) => value !== null);
  const canStoreItems = (part: DataType, items: Value[]): boolean => !items.includes(null) && canStore(part, items);
  const maps = present as Map<Value, Value>[];
  if (type.kind === 'LIST') return canStoreItems(type.element, (present as Value[][]).flat());
  if (type.kind === 'MAP') {
    const [keys, items] = [maps.flatMap((map) => [...map.keys()]), maps.flatMap((map) => [...map.values()])];
    return canStoreItems(type.key, keys) && canStoreItems(type.value, items);
  }
  if (type.kind === 'STRUCT') {
    return type.fields.every((field) =>
      canStore(
        field.type,
        present.map((row) => (row as Row)[field.name] ?? null),
      ),
    );
  }
  if (type.kind !== 'DATE' && !type.kind.startsWith('TIMESTAMP')) return type.kind !== 'UNION';
  return present.every((value) => /^\d{4}-[\d-]+(T[\d:]+(\.\d{1,3}0*)?Z?)?$/.test(String(value)));
}

/** `id` or else the first column, if the rows allow it to be the primary key. */
export function keyColumnOf({ columns, rows }: StoreTable): string | undefined {
  const index = Math.max(
    0,
    columns.findIndex(({ name }) => name.toLowerCase() === 'id'),
  );
  const values = rows.map((row) => row[index] ?? null);
  const isUsable = (value: Value): boolean =>
    typeof value !== 'object' && value !== '' && String(value).length < 10_000;
  return values.every(isUsable) && new Set(values).size === rows.length ? columns[index]?.name : undefined;
}

/** In JSON, quotes around a name keep its case, and those inside it are not doubled. */
export function jsonKey(name: string): string {
  return `"${name}"`;
}

/** Writes a column's values for `INSERT … JSON`. */
export function cqlJson({ type: typeName, serverType }: Column): (value: Value) => string {
  const type = parseTypeName(typeName);
  if (serverType !== 'text') return (value) => write(value, type, serverType?.includes('duration') === true);
  return (value) =>
    value === null ? 'null' : JSON.stringify(typeof value === 'string' ? value : jsonText(value, type));
}

/** Numbers are quoted, or they would pass through a double. Text for a collection is its JSON already. */
function write(value: Value, type: DataType, hasDurations: boolean): string {
  if (value === null) return 'null';
  if (type.kind === 'LIST' && Array.isArray(value)) {
    return `[${value.map((item) => write(item, type.element, hasDurations)).join(',')}]`;
  }
  if (type.kind === 'MAP' && value instanceof Map) {
    const keyText = (json: string): string => (json.startsWith('"') ? JSON.parse(json) : json);
    return jsonObject(
      [...value].map(([key, item]) => [keyText(write(key, type.key, false)), write(item, type.value, hasDurations)]),
    );
  }
  if (type.kind === 'STRUCT' && typeof value === 'object') {
    const fields = type.fields.map(
      ({ name, type: part }) => [jsonKey(name), write((value as Row)[name] ?? null, part, hasDurations)] as const,
    );
    const isTuple = type.fields.every(({ name }, at) => name === `_${at + 1}`);
    return isTuple ? `[${fields.map(([, json]) => json).join(',')}]` : jsonObject(fields);
  }
  if (value instanceof Uint8Array) return `"0x${hex(value)}"`;
  if (type.kind.startsWith('TIMESTAMP')) return String(milliseconds(String(value)));
  if (type.kind === 'INTERVAL' && hasDurations) return `"${duration(String(value))}"`;
  return JSON.stringify(Object.is(value, -0) ? '-0.0' : String(value));
}

function milliseconds(timestamp: string): number {
  const count = Date.parse(timestamp.endsWith('Z') ? timestamp : `${timestamp}Z`);
  if (Number.isNaN(count) || /\.\d{3}0*[1-9]/.test(timestamp)) {
    throw new UsageError('A timestamp does not fit: Cassandra keeps whole milliseconds, and no infinity.');
  }
  return count;
}

function duration(interval: string): string {
  const { months = 0, days = 0, micros = 0n } = parseInterval(interval) ?? {};
  const parts = [BigInt(months), BigInt(days), BigInt(micros)];
  const isNegative = parts.some((part) => part < 0n);
  if (isNegative && parts.some((part) => part > 0n)) throw new UsageError('The parts of a duration need one sign.');
  const [month, day, micro] = parts.map((part) => (isNegative ? -part : part));
  return `${isNegative ? '-' : ''}${month}mo${day}d${micro}us`;
}
