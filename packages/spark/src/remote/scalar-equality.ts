// The comparer's rule for values without parts, in Spark SQL. Whatever Spark cannot compare in exactly that way is refused.

import {
  type Both,
  type EqualityRule,
  type SideName,
  type Tolerance,
  UnsupportedOnCluster,
} from '@datatest/core/compare';
import { type DataType, intervalUnit, isFloatKind, typeText } from '@datatest/core/schema';
import { decimalText, parseDecimal, unitsAt } from '@datatest/core/table';

/** A column of both tables, or a part of one. */
export interface ColumnPart {
  column: string;
  type: Both<DataType>;
  rule: EqualityRule;
}

const DIGITS: Partial<Record<DataType['kind'], number>> = { TINYINT: 3, SMALLINT: 5, INTEGER: 10, BIGINT: 19 };
const MOST_DIGITS = 38;
/** A decimal of up to this many digits is the shortest text of its nearest double. */
const DOUBLE_DIGITS = 15;
const MICROS_PER_DAY = '86400000000L';

/** Marks a value that equals nothing: the mark differs between the sides, and from 0. */
export const MARK: Both<number> = { actual: 1, expected: 2 };

export function refuse({ column, type }: ColumnPart, what: string): never {
  const types = [...new Set([type.actual, type.expected].map((one) => typeText(one, 'spark')))].join(' against ');
  throw new UnsupportedOnCluster(`${what} in the column ${JSON.stringify(column)} (${types})`);
}

/** Values of different families are never equal. */
export function familyOf(part: ColumnPart, side: SideName): string {
  const type = part.type[side];
  if (isFloatKind(type.kind) || digitsOf(type)) return 'number';
  if (/^(DATE|TIMESTAMP|TIMESTAMPTZ)$/.test(type.kind)) return 'instant';
  const isKnown = /^(BOOLEAN|VARCHAR|BLOB|TIME|LIST|MAP|STRUCT)$/.test(type.kind) || intervalUnit(type);
  return isKnown ? type.kind : refuse(part, 'The type');
}

/** Gives a key that is the same on both sides exactly if the values are equal without a tolerance. */
export function scalarKey(value: string, part: ColumnPart, side: SideName): string {
  const { actual, expected } = part.type;
  switch (familyOf(part, side)) {
    case 'number':
      return numberKey(value, part, side);
    case 'VARCHAR':
      return textKey(value, part.rule);
    case 'instant':
      checkZones(part);
      return actual.kind === expected.kind ? value : `CAST(${value} AS TIMESTAMP_NTZ)`;
    case 'INTERVAL':
      if (intervalUnit(actual) !== intervalUnit(expected)) refuse(part, 'The pair of types');
      return `CAST(${value} AS INTERVAL ${intervalUnit(actual) === 'months' ? 'YEAR TO MONTH' : 'DAY TO SECOND'})`;
    default:
      return value;
  }
}

/** Whether two values that are not NULL lie within the rule's tolerance. */
export function scalarsClose({ actual, expected }: Both<string>, part: ColumnPart): string {
  const { type, rule } = part;
  if (familyOf(part, 'actual') === 'instant') {
    checkZones(part);
    const allowed = unitsAt(parseDecimal(String(rule.millis)), 3);
    return `abs(${micros(actual, type.actual)} - ${micros(expected, type.expected)}) <= ${allowed}`;
  }
  if (digitsOf(type.actual) && digitsOf(type.expected) && rule.exactNumbers) {
    return exactlyClose({ actual, expected }, part, rule.exactNumbers);
  }
  if (!isFloatKind(type.actual.kind) || !isFloatKind(type.expected.kind) || !rule.floats) refuse(part, 'atol or rtol');
  const [a, e] = [actual, expected].map((value) => `CAST(${value} AS DOUBLE)`);
  const { atol, rtol } = rule.floats;
  const largest = `greatest(abs(${a}), abs(${e}))`;
  // In Spark, NaN is greater than infinity.
  return `IF(${largest} < CAST('Infinity' AS DOUBLE), abs(${a} - ${e}) <= greatest(${atol}D, ${rtol}D * ${largest}),
    ${a} = ${e}${rule.nanEqual ? '' : ` AND NOT isnan(${a})`})`;
}

function digitsOf(type: DataType): { whole: number; scale: number } | undefined {
  if (type.kind === 'DECIMAL') return { whole: type.precision - type.scale, scale: type.scale };
  const whole = DIGITS[type.kind];
  return whole === undefined ? undefined : { whole, scale: 0 };
}

/** The narrowest decimal that holds both sides. */
function sharedDecimal({ type }: ColumnPart): { precision: number; scale: number } {
  const digits = [type.actual, type.expected].flatMap((one) => digitsOf(one) ?? []);
  const scale = Math.max(...digits.map((one) => one.scale));
  return { precision: Math.max(...digits.map((one) => one.whole)) + scale, scale };
}

function numberKey(value: string, part: ColumnPart, side: SideName): string {
  const types = [part.type.actual, part.type.expected];
  const { precision, scale } = sharedDecimal(part);
  if (!types.some(({ kind }) => isFloatKind(kind))) {
    if (!types.some(({ kind }) => kind === 'DECIMAL')) return `CAST(${value} AS BIGINT)`;
    if (precision > MOST_DIGITS) refuse(part, 'The pair of types');
    return `CAST(${value} AS DECIMAL(${precision}, ${scale}))`;
  }
  if (types.some(({ kind }) => kind === 'DECIMAL') && precision > DOUBLE_DIGITS) refuse(part, 'The pair of types');
  // Adding zero turns -0 into 0.
  const double = `(CAST(${value} AS DOUBLE) + 0D)`;
  if (part.rule.nanEqual && !types.some(({ kind }) => kind === 'BIGINT')) return double;
  const rounds = `${value} = 9223372036854775807L OR NOT try_cast(${double} AS BIGINT) <=> ${value}`;
  const equalsNothing = part.type[side].kind === 'BIGINT' ? rounds : part.rule.nanEqual ? 'false' : `isnan(${double})`;
  return `named_struct('value', ${double}, 'mark', IF(${equalsNothing}, ${MARK[side]}, 0))`;
}

/** Compares decimals within a tolerance. It refuses a result of over 38 digits, which Spark would round. */
function exactlyClose(values: Both<string>, part: ColumnPart, { atol, rtol }: Tolerance): string {
  const { precision, scale } = sharedDecimal(part);
  const share = decimalText(parseDecimal(String(rtol)));
  if (precision + 1 + (rtol > 0 ? share.length : 0) > MOST_DIGITS) refuse(part, 'atol or rtol');
  const [a, e] = [values.actual, values.expected].map((value) => `CAST(${value} AS DECIMAL(${precision}, ${scale}))`);
  const [wanted, largest] = [unitsAt(parseDecimal(String(atol)), scale), 10n ** BigInt(precision + 1) - 1n];
  const allowed = [
    `${decimalText({ kind: 'decimal', units: wanted < largest ? wanted : largest, scale })}BD`,
    ...(rtol > 0 ? [`${share}BD * greatest(abs(${a}), abs(${e}))`] : []),
  ];
  return allowed.map((limit) => `abs(${a} - ${e}) <= ${limit}`).join(' OR ');
}

/** Refuses an instant against a local time, as the result would depend on the cluster's time zone rules. */
function checkZones(part: ColumnPart): void {
  const { actual, expected } = part.type;
  if ((actual.kind === 'TIMESTAMPTZ') !== (expected.kind === 'TIMESTAMPTZ')) refuse(part, 'The pair of types');
}

function micros(value: string, { kind }: DataType): string {
  if (kind === 'TIMESTAMPTZ') return `unix_micros(${value})`;
  const days = `unix_date(CAST(${value} AS DATE)) * ${MICROS_PER_DAY}`;
  if (kind === 'DATE') return `(${days})`;
  const seconds = `CAST(extract(SECOND FROM ${value}) * 1000000 AS BIGINT)`;
  return `(${days} + (hour(${value}) * 60 + minute(${value})) * 60000000L + ${seconds})`;
}

/** Compares text as bytes, so that no collation applies. Spark's own `trim` and `lower` are not JavaScript's. */
function textKey(value: string, { trim, ignoreCase }: EqualityRule): string {
  const bytes = `CAST(${value} AS BINARY)`;
  if (!trim && !ignoreCase) return bytes;
  letters ??= buildCaseTables();
  const { spaces, upper, lower } = letters;
  const text = trim ? `btrim(CAST(${bytes} AS STRING), ${spaces})` : `CAST(${bytes} AS STRING)`;
  if (!ignoreCase) return `CAST(${text} AS BINARY)`;
  const folded = `translate(replace(${text}, ${literal('İ')}, ${literal('İ'.toLowerCase())}), ${upper}, ${lower})`;
  // The lower case of a capital sigma depends on the letters around it.
  const refusal = literal('ignoreCase cannot be checked exactly on the cluster for text with a capital sigma.');
  return `CAST(IF(instr(${text}, ${literal('Σ')}) > 0, raise_error(${refusal}), ${folded}) AS BINARY)`;
}

let letters: Record<'spaces' | 'upper' | 'lower', string> | undefined;

function buildCaseTables(): NonNullable<typeof letters> {
  const all = Array.from({ length: 0x20000 }, (_, code) => String.fromCodePoint(code));
  const upper = all.filter((letter) => letter !== letter.toLowerCase() && letter !== 'İ');
  return {
    spaces: literal(all.filter((letter) => letter.trim() === '').join('')),
    upper: literal(upper.join('')),
    lower: literal(upper.map((letter) => letter.toLowerCase()).join('')),
  };
}

/** Writes text in hexadecimal, so that no Spark setting changes how it is parsed. */
function literal(text: string): string {
  return `CAST(X'${Buffer.from(text).toString('hex')}' AS STRING)`;
}
