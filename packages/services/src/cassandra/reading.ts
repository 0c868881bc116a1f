import { type DataType, parseTypeName, type ScalarName, typeName } from '@datatest/core/schema';
import { dateText, objectOf, type Value } from '@datatest/core/values';
import type { Column, StoreTable } from '../store.ts';
import { decimalTypeFor, withoutExponent } from '../values/numbers.ts';

/** A type as the driver describes it. `info` holds its parts, in a shape that depends on the code. */
interface CqlType {
  code: number;
  info?: unknown;
}

export interface CqlColumn {
  name: string;
  type: CqlType;
}

/** By the protocol's type codes: the server's name and ours. `null` is for numbers without bounds. */
// biome-ignore format: a table
const SCALARS: Record<number, [serverName: string, kind: ScalarName | null]> = {
  1: ['ascii', 'VARCHAR'], 2: ['bigint', 'BIGINT'], 3: ['blob', 'BLOB'], 4: ['boolean', 'BOOLEAN'], 5: ['counter', 'BIGINT'],
  6: ['decimal', null], 7: ['double', 'DOUBLE'], 8: ['float', 'FLOAT'], 9: ['int', 'INTEGER'], 10: ['text', 'VARCHAR'],
  11: ['timestamp', 'TIMESTAMPTZ'], 12: ['uuid', 'UUID'], 13: ['text', 'VARCHAR'], 14: ['varint', null],
  15: ['timeuuid', 'UUID'], 16: ['inet', 'VARCHAR'], 17: ['date', 'DATE'], 18: ['time', 'TIME'],
  19: ['smallint', 'SMALLINT'], 20: ['tinyint', 'TINYINT'], 21: ['duration', 'INTERVAL'],
};
const [LIST, MAP, SET, UDT, TUPLE] = [32, 33, 34, 48, 49];
/** A vector's type comes as the name of a Java class. */
const VECTOR_ELEMENTS: Record<string, number> = { Long: 2, Double: 7, Float: 8, Int32: 9, UTF8: 13 };

type Shape =
  | { kind: 'scalar'; serverName: string; type: ScalarName | null }
  | { kind: 'LIST'; element: Shape }
  | { kind: 'MAP'; key: Shape; value: Shape }
  | { kind: 'STRUCT'; names: string[]; fields: Shape[] };

function shapeOf({ code, info }: CqlType): Shape {
  const parts = info as CqlType[];
  if (code === LIST || code === SET) return { kind: 'LIST', element: shapeOf(info as CqlType) };
  const vectorOf = /VectorType\([\w.]*\.(\w+)Type\b/.exec(typeof info === 'string' ? info : '')?.[1] ?? '';
  if (VECTOR_ELEMENTS[vectorOf]) return { kind: 'LIST', element: shapeOf({ code: VECTOR_ELEMENTS[vectorOf] }) };
  if (code === MAP) return { kind: 'MAP', key: shapeOf(parts[0] as CqlType), value: shapeOf(parts[1] as CqlType) };
  if (code === TUPLE) return { kind: 'STRUCT', names: parts.map((_, at) => `_${at + 1}`), fields: parts.map(shapeOf) };
  if (code === UDT) {
    const { fields } = info as { fields: CqlColumn[] };
    return { kind: 'STRUCT', names: fields.map(({ name }) => name), fields: fields.map(({ type }) => shapeOf(type)) };
  }
  const [serverName, type] = SCALARS[String(info).endsWith('DurationType') ? 21 : code] ?? ['custom', 'BLOB'];
  return { kind: 'scalar', serverName, type };
}

/** Sets and vectors show as lists, and user-defined types and tuples as structs. */
function serverTypeOf(shape: Shape): string {
  if (shape.kind === 'scalar') return shape.serverName;
  const parts =
    shape.kind === 'LIST' ? [shape.element] : shape.kind === 'MAP' ? [shape.key, shape.value] : shape.fields;
  return `${shape.kind.toLowerCase()}<${parts.map(serverTypeOf).join(', ')}>`;
}

/** The type that holds `values`, or without them, any value that the server takes. */
function typeOf(shape: Shape, values?: Value[]): DataType {
  const present = values?.filter((value) => value !== null);
  const within = (part: Shape, pick: (value: never) => Iterable<Value>): DataType =>
    typeOf(
      part,
      present?.flatMap((value) => [...pick(value as never)]),
    );
  if (shape.kind === 'LIST') return { kind: 'LIST', element: within(shape.element, (list: Value[]) => list) };
  if (shape.kind === 'MAP') {
    const key = within(shape.key, (map: Map<Value, Value>) => map.keys());
    return { kind: 'MAP', key, value: within(shape.value, (map: Map<Value, Value>) => map.values()) };
  }
  if (shape.kind === 'STRUCT') {
    const fields = shape.names.map((name, at) => ({
      name,
      type: within(shape.fields[at] as Shape, (struct: Record<string, Value>) => [struct[name] ?? null]),
    }));
    return { kind: 'STRUCT', fields };
  }
  if (shape.serverName === 'varint')
    return present && decimalTypeFor(present) !== 'VARCHAR' ? { kind: 'HUGEINT' } : { kind: 'BIGNUM' };
  if (shape.type === null) return present ? parseTypeName(decimalTypeFor(present)) : { kind: 'VARCHAR' };
  const needsNanos = shape.type === 'TIME' && (present?.some((time) => /\.\d{6}0*[1-9]/.test(String(time))) ?? true);
  return { kind: needsNanos ? 'TIME_NS' : shape.type };
}

export function columnToWrite({ name, type }: CqlColumn): Column {
  const shape = shapeOf(type);
  const serverType = serverTypeOf(shape);
  return { name, type: typeName(typeOf(shape)), serverType, lenient: /\bdecimal\b/.test(serverType) };
}

export function tableOf(cqlColumns: CqlColumn[], driverRows: Record<string, unknown>[]): StoreTable {
  const shapes = cqlColumns.map(({ type }) => shapeOf(type));
  const rows = driverRows.map((row) => cqlColumns.map(({ name }, index) => plain(row[name], shapes[index] as Shape)));
  const columns = cqlColumns.map(({ name }, index) => {
    const shape = shapes[index] as Shape;
    const type = typeOf(
      shape,
      rows.map((row) => row[index] ?? null),
    );
    return { name, type: typeName(type), serverType: serverTypeOf(shape) };
  });
  return { columns, rows };
}

function plain(value: unknown, shape: Shape): Value {
  if (value === null || value === undefined) return null;
  if (shape.kind === 'LIST') return Array.from(value as Iterable<unknown>, (item) => plain(item, shape.element));
  if (shape.kind === 'MAP') {
    const entries = [...(value as Map<unknown, unknown>)];
    return new Map(entries.map(([key, item]) => [plain(key, shape.key), plain(item, shape.value)]));
  }
  if (shape.kind === 'STRUCT') {
    const { elements } = value as { elements?: unknown[] };
    const isTuple = value.constructor?.name === 'Tuple';
    const field = (name: string, at: number): unknown =>
      isTuple ? elements?.[at] : (value as Record<string, unknown>)[name];
    return objectOf(
      shape.names,
      shape.names.map((name, at) => plain(field(name, at), shape.fields[at] as Shape)),
    );
  }
  return typeof value !== 'object' || value instanceof Uint8Array ? (value as Value) : textOf(value, shape.serverName);
}

function textOf(value: object, serverName: string): string {
  if (serverName === 'custom')
    throw new Error('A column has a custom type that cannot be read. Leave it out with sql().');
  if (value instanceof Date) return value.toISOString();
  if (serverName === 'date') {
    const { date, value: days } = value as { date: Date; value?: number };
    return dateText(Number.isNaN(date.getTime()) ? Number(days) : date.getTime() / 86_400_000);
  }
  if (serverName === 'decimal') {
    // The driver's own text is wrong for a negative scale.
    const { _intVal: unscaled, _scale: scale } = value as { _intVal: object; _scale: number };
    return withoutExponent(`${unscaled}e${-scale}`);
  }
  if (serverName !== 'duration') return String(value);
  const { months, days, nanoseconds } = value as { months: number; days: number; nanoseconds: object };
  return `${months} months ${days} days ${withoutExponent(`${nanoseconds}e-9`)} seconds`;
}
