import { offsetAt } from '@datatest/core/values';
import {
  DuckDBBitValue,
  DuckDBBlobValue,
  DuckDBDateValue,
  DuckDBDecimalValue,
  DuckDBGeometryValue,
  DuckDBIntervalValue,
  DuckDBTimeNSValue,
  DuckDBTimestampMillisecondsValue,
  DuckDBTimestampNanosecondsValue,
  DuckDBTimestampSecondsValue,
  DuckDBTimestampTZValue,
  DuckDBTimestampValue,
  DuckDBTimeTZValue,
  DuckDBTimeValue,
  DuckDBUUIDValue,
  type DuckDBValue,
} from '@duckdb/node-api';
import type { Datum, Moment } from './datum.ts';

export const NANOS_PER_DAY = 86_400_000_000_000n;
const INFINITE_DAYS = 2n ** 31n - 1n;
const INFINITE_TICKS = 2n ** 63n - 1n;

/** Any value without parts but a float. */
export function leafDatum(value: DuckDBValue): Datum {
  if (typeof value === 'number') return BigInt(value);
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof DuckDBDecimalValue) return { kind: 'decimal', units: value.value, scale: value.scale };
  if (value instanceof DuckDBDateValue) return instant(value, BigInt(value.days), NANOS_PER_DAY, INFINITE_DAYS);
  if (value instanceof DuckDBTimestampValue) return instant(value, value.micros, 1000n);
  if (value instanceof DuckDBTimestampTZValue) return instant(value, value.micros, 1000n);
  if (value instanceof DuckDBTimestampSecondsValue) return instant(value, value.seconds, 1_000_000_000n);
  if (value instanceof DuckDBTimestampMillisecondsValue) return instant(value, value.millis, 1_000_000n);
  if (value instanceof DuckDBTimestampNanosecondsValue) return instant(value, value.nanos, 1n);
  if (value instanceof DuckDBTimeValue) return moment(value, 'time', value.micros * 1000n);
  if (value instanceof DuckDBTimeNSValue) return moment(value, 'time', value.nanos);
  if (value instanceof DuckDBTimeTZValue) return moment(value, `time at ${value.offset}`, value.micros * 1000n);
  if (value instanceof DuckDBIntervalValue) {
    const nanos = BigInt(value.days) * NANOS_PER_DAY + value.micros * 1000n;
    return { ...moment(value, `${value.months} months`, nanos), days: value.days };
  }
  if (value instanceof DuckDBUUIDValue) return value.toString();
  if (value instanceof DuckDBBitValue) return { kind: 'opaque', family: 'bits', text: value.toString() };
  if (value instanceof DuckDBBlobValue || value instanceof DuckDBGeometryValue) {
    return { kind: 'opaque', family: 'bytes', text: Buffer.from(value.bytes).toString('hex') };
  }
  // DuckDB 1.5 has no such class to import.
  if (value.constructor.name === 'DuckDBTimestampTZNanosecondsValue')
    return instant(value, (value as unknown as { nanos: bigint }).nanos, 1n);
  throw new Error(`datatest cannot compare a ${value.constructor.name}.`);
}

/** An instant as clocks in `timeZone` show it, to compare it with a timestamp that has no zone. */
export function atWallClock(datum: Moment, timeZone: string): Moment {
  const seconds = Math.floor(Number(datum.nanos / 1000n) / 1e6);
  const offset = offsetAt(Math.max(-8e12, Math.min(8e12, seconds)), timeZone);
  return { ...datum, nanos: datum.nanos + BigInt(offset) * 1_000_000_000n };
}

function instant(source: DuckDBValue, ticks: bigint, nanosPerTick: bigint, infinite = INFINITE_TICKS): Datum {
  if (ticks !== infinite && ticks !== -infinite) return moment(source, 'instant', ticks * nanosPerTick);
  return { kind: 'opaque', family: 'infinite time', text: ticks > 0n ? 'infinity' : '-infinity' };
}

function moment(source: DuckDBValue, family: string, nanos: bigint): Moment {
  return { kind: 'moment', family, nanos, source };
}
