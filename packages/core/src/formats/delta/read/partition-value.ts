import { type DataType, intervalUnit, toSparkType } from '@datatest/core/schema';
import { quoteText } from '@datatest/core/sql';
import { isVoid } from '../table-schema.ts';
import { isInteger, isPlainTimestamp } from '../widening.ts';
import { fromCount } from './column.ts';

const NUMBER = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,4}))?$/i;
const MOMENT =
  /^([+-]?\d{4,6})-(\d\d?)-(\d\d?)(?:[ T]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,6})0*)?)?(Z|[+-]\d\d(?::?\d\d)?)?)?$/;
const INTERVAL = /^INTERVAL ([+-]?)'([+-]?)(\d+(?:[- :]\d+)*)(?:\.(\d{1,6}))?' (\w+)(?: TO (\w+))?$/i;
/** delta-rs spells each byte out like this. Spark writes the bytes as UTF-8 text. */
export const ESCAPED_BYTES = /^(\\u00[0-9a-f]{2})+$/i;

const FRACTION_DIGITS: Record<string, number> = { TIMESTAMP_S: 0, TIMESTAMP_MS: 3 };
const MONTHS = new Map([
  ['year', 12n],
  ['month', 1n],
]);
const MICROS = new Map([
  ['day', 86_400_000_000n],
  ['hour', 3_600_000_000n],
  ['minute', 60_000_000n],
  ['second', 1_000_000n],
]);

/**
 * SQL for a partition value, which casts to `type` without loss, or `undefined` if the text is no such value.
 * A timestamp with no offset is taken to be in `timeZone`.
 */
export function partitionValueSql(
  text: string | null | undefined,
  type: DataType,
  timeZone: string,
): string | undefined {
  if (!text || isVoid(type)) return 'NULL';
  if (toSparkType(type) === 'string' || type.kind === 'VARCHAR') return quoteText(text);
  if (isInteger(type) || type.kind === 'DECIMAL') return exactNumber(text, type);
  if (type.kind === 'DATE' || type.kind === 'TIMESTAMPTZ' || isPlainTimestamp(type))
    return dateTime(text, type, timeZone);
  switch (type.kind) {
    case 'BOOLEAN':
      return /^(true|false)$/i.test(text) ? text : undefined;
    case 'FLOAT':
    case 'DOUBLE':
      return NUMBER.test(text) || /^(nan|[+-]?inf(inity)?)$/i.test(text) ? quoteText(text) : undefined;
    case 'BLOB':
      return `from_hex('${ESCAPED_BYTES.test(text) ? text.replace(/\\u00/gi, '') : Buffer.from(text).toString('hex')}')`;
    case 'INTERVAL':
      return interval(text, type);
    default:
      return undefined;
  }
}

/** DuckDB's own cast would round. */
function exactNumber(text: string, type: DataType): string | undefined {
  const [matched, sign, whole, fraction = '', exponent = '0'] = NUMBER.exec(text) ?? [];
  if (!matched) return undefined;
  const scale = type.kind === 'DECIMAL' ? type.scale : 0;
  const shift = scale + Number(exponent) - fraction.length;
  const [digits, power] = [BigInt(`${whole}${fraction}`), 10n ** BigInt(Math.abs(shift))];
  if (shift < 0 && digits % power !== 0n) return undefined;
  const size = shift < 0 ? digits / power : digits * power;
  if (!isInRange(sign === '-' ? -size : size, type)) return undefined;
  const padded = String(size).padStart(scale + 1, '0');
  return `'${sign === '-' && size > 0n ? '-' : ''}${scale ? `${padded.slice(0, -scale)}.${padded.slice(-scale)}` : padded}'`;
}

const BITS: Record<string, number> = { TINYINT: 8, SMALLINT: 16, INTEGER: 32, BIGINT: 64, HUGEINT: 128 };

function isInRange(unscaled: bigint, type: DataType): boolean {
  if (type.kind === 'DECIMAL') return String(unscaled).replace('-', '').length <= type.precision;
  const wrap = type.kind.startsWith('U') ? BigInt.asUintN : BigInt.asIntN;
  return wrap(BITS[type.kind.replace(/^U/, '')] ?? 0, unscaled) === unscaled;
}

function dateTime(text: string, type: DataType, timeZone: string): string | undefined {
  const [matched, year, month, day, hour, minute = '0', second = '0', fraction = '', offset] = MOMENT.exec(text) ?? [];
  if (!matched) return undefined;
  const date = new Date(0);
  date.setUTCFullYear(Number(year), Number(month) - 1, Number(day));
  if (date.getUTCMonth() !== Number(month) - 1) return undefined;
  if (type.kind === 'DATE') return hour ? undefined : `DATE '1970-01-01' + (${date.getTime() / 86_400_000})`;
  const east = offsetMinutes(offset ?? 'Z');
  if (east !== 0 && type.kind !== 'TIMESTAMPTZ') return undefined;
  const millis = date.getTime() + ((Number(hour ?? 0) * 60 + Number(minute) - east) * 60 + Number(second)) * 1000;
  const micros = `CAST(${BigInt(millis) * 1000n + BigInt(fraction.padEnd(6, '0'))} AS BIGINT)`;
  if (/[1-9]/.test(fraction.slice(FRACTION_DIGITS[type.kind] ?? 6))) return undefined;
  if (type.kind !== 'TIMESTAMPTZ') return `make_timestamp(${micros})`;
  if (offset || timeZone === 'UTC') return `make_timestamptz(${micros})`;
  return `timezone(${quoteText(timeZone)}, make_timestamp(${micros}))`;
}

function offsetMinutes(offset: string): number {
  const digits = offset.replace(/\D/g, '').padEnd(4, '0');
  return (Number(digits.slice(0, 2)) * 60 + Number(digits.slice(2))) * (offset.startsWith('-') ? -1 : 1);
}

/** An ANSI literal, such as `INTERVAL '7 12:34:56.5' DAY TO SECOND`. */
function interval(text: string, type: DataType): string | undefined {
  const [, outerSign, innerSign, numbers, fraction, first = '', last = first] = INTERVAL.exec(text) ?? [];
  const sizes = intervalUnit(type) === 'months' ? MONTHS : MICROS;
  const names = [...sizes.keys()];
  const [from, to] = [names.indexOf(first.toLowerCase()), names.indexOf(last.toLowerCase())];
  const parts = numbers?.split(/[- :]/) ?? [];
  if (from < 0 || parts.length !== to - from + 1 || (fraction && names[to] !== 'second')) return undefined;
  const units = [...sizes.values()].slice(from);
  const whole = parts.reduce((sum, part, index) => sum + BigInt(part) * (units[index] as bigint), 0n);
  const size = whole + BigInt((fraction ?? '').padEnd(6, '0'));
  const count = (outerSign === '-') === (innerSign === '-') ? size : -size;
  if (!isInRange(count, { kind: sizes === MONTHS ? 'INTEGER' : 'BIGINT' })) return undefined;
  return fromCount(`CAST('${count}' AS BIGINT)`, type);
}
