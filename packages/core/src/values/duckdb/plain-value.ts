import type * as duckdb from '@duckdb/node-api';
import { clockText, dateText, offsetText, splitTicks, timestampText } from '../calendar.ts';
import { intervalText } from '../intervals.ts';
import { decimalText, fitsDouble, plainInteger } from '../numbers.ts';
import type { Row, Value } from '../value.ts';
import { wellKnownText } from './geometry.ts';

const MICROS = 1_000_000n;
const NANOS = 1_000_000_000n;
const INFINITE_DAYS = 2 ** 31 - 1;
const INFINITE_TICKS = 2n ** 63n - 1n;

// By class name, as the user's pipeline may have its own copy of the driver.
const BY_CLASS = new Map<string, (value: never) => Value>(
  Object.entries({
    DuckDBDecimalValue: ({ value, scale }: duckdb.DuckDBDecimalValue) => decimalText(value, scale),
    DuckDBDateValue: ({ days }: duckdb.DuckDBDateValue) =>
      Math.abs(days) === INFINITE_DAYS ? endless(days) : dateText(days),
    DuckDBTimestampValue: ({ micros }: duckdb.DuckDBTimestampValue) => ticksText(micros, MICROS),
    DuckDBTimestampTZValue: ({ micros }: duckdb.DuckDBTimestampTZValue) => ticksText(micros, MICROS, 'Z'),
    DuckDBTimestampSecondsValue: ({ seconds }: duckdb.DuckDBTimestampSecondsValue) => ticksText(seconds, 1n),
    DuckDBTimestampMillisecondsValue: ({ millis }: duckdb.DuckDBTimestampMillisecondsValue) => ticksText(millis, 1000n),
    DuckDBTimestampNanosecondsValue: ({ nanos }: duckdb.DuckDBTimestampNanosecondsValue) => ticksText(nanos, NANOS),
    DuckDBTimestampTZNanosecondsValue: ({ nanos }: { nanos: bigint }) => ticksText(nanos, NANOS, 'Z'),
    DuckDBTimeValue: ({ micros }: duckdb.DuckDBTimeValue) => clockText(...splitTicks(micros, MICROS)),
    DuckDBTimeNSValue: ({ nanos }: duckdb.DuckDBTimeNSValue) => clockText(...splitTicks(nanos, NANOS)),
    DuckDBTimeTZValue: ({ micros, offset }: duckdb.DuckDBTimeTZValue) =>
      clockText(...splitTicks(micros, MICROS)) + offsetText(offset),
    DuckDBIntervalValue: intervalText,
    DuckDBUUIDValue: String,
    DuckDBBitValue: String,
    DuckDBBlobValue: ({ bytes }: duckdb.DuckDBBlobValue) => new Uint8Array(bytes),
    DuckDBGeometryValue: ({ bytes }: duckdb.DuckDBGeometryValue) => wellKnownText(bytes),
    DuckDBListValue: ({ items }: duckdb.DuckDBListValue) => items.map(plainValue),
    DuckDBArrayValue: ({ items }: duckdb.DuckDBArrayValue) => items.map(plainValue),
    DuckDBStructValue: ({ entries }: duckdb.DuckDBStructValue) =>
      objectOf(Object.keys(entries), Object.values(entries).map(plainValue)),
    DuckDBMapValue: ({ entries }: duckdb.DuckDBMapValue) =>
      new Map(entries.map(({ key, value }) => [plainValue(key), plainValue(value)])),
    DuckDBUnionValue: ({ tag, value }: duckdb.DuckDBUnionValue) => objectOf([tag], [plainValue(value)]),
    DuckDBVariantValue: ({ value }: duckdb.DuckDBVariantValue) => variantContent(value),
  }),
);

/** One of the driver's values as `rows()` gives it. */
export function plainValue(value: duckdb.DuckDBValue): Value {
  if (typeof value === 'bigint') return plainInteger(value);
  if (typeof value !== 'object' || value === null) return value;
  return (BY_CLASS.get(value.constructor.name) ?? String)(value as never);
}

/** Whether this is one of the driver's value objects, such as a `DuckDBDateValue`. */
export function isDuckDBObject(value: object): value is Extract<duckdb.DuckDBValue, object> {
  return BY_CLASS.has(Object.getPrototypeOf(value)?.constructor?.name);
}

/** An ordinary object, in which `__proto__` is a name like any other. */
export function objectOf(names: readonly string[], values: readonly Value[]): Row {
  const object: Row = {};
  for (let index = 0; index < names.length; index++) {
    const name = names[index] as string;
    const value = values[index] ?? null;
    if (name !== '__proto__') object[name] = value;
    else Object.defineProperty(object, name, { value, enumerable: true, writable: true, configurable: true });
  }
  return object;
}

/** No type stands beside a variant to tell a decimal from text, so one is a number where a number holds it. */
function variantContent(value: duckdb.DuckDBValue): Value {
  const kind = value?.constructor.name;
  if (kind === 'DuckDBListValue') return (value as duckdb.DuckDBListValue).items.map(variantContent);
  if (kind === 'DuckDBStructValue') {
    const { entries } = value as duckdb.DuckDBStructValue;
    return objectOf(Object.keys(entries), Object.values(entries).map(variantContent));
  }
  const plain = plainValue(value);
  return kind === 'DuckDBDecimalValue' && fitsDouble(plain as string) ? Number(plain) : plain;
}

function ticksText(ticks: bigint, perSecond: bigint, zone = ''): string {
  if (ticks === INFINITE_TICKS || ticks === -INFINITE_TICKS) return endless(ticks);
  return timestampText(...splitTicks(ticks, perSecond)) + zone;
}

function endless(sign: number | bigint): string {
  return sign > 0 ? 'infinity' : '-infinity';
}
