// Numbers as JSON spells them, but for the decimal mark.
import type { DecimalType } from '@datatest/core/schema';
import {
  type DecimalMark,
  INTEGER_RANGES,
  type IntegerName,
  Misfit,
  type Notation,
  readDouble,
  readFloat,
} from '@datatest/core/values';
import { surelyFitsDouble } from './long-double.ts';
import { digits, type Pattern, pattern } from './pattern.ts';

export const NOT_FINITE = 'NaN|-?Infinity';

/** DuckDB takes a JSON integer beyond 64 bits for a double. */
const LARGEST_INTEGER = 2n ** 63n - 1n;

export function integerPattern(kind: IntegerName): Pattern {
  const [lowest, highest] = INTEGER_RANGES[kind];
  const largest = String(highest < LARGEST_INTEGER ? highest : LARGEST_INTEGER);
  return pattern`(?:${lowest < 0n ? '-?' : ''}(?:(?!${digits(largest.length)})[1-9]\d*|(?!0)${atMost(largest)})|0)`;
}

/** A pattern for the numbers up to `most` that have as many digits as it has. */
function atMost(most: string): string {
  if (most.length === 1) return `[0-${most}]`;
  const [first, rest] = [Number(most[0]), most.slice(1)];
  return `(?:${first > 0 ? `[0-${first - 1}]\\d{${rest.length}}|` : ''}${first}${atMost(rest)})`;
}

export function decimalPattern({ precision, scale }: DecimalType, mark: DecimalMark): Pattern {
  const whole = precision > scale ? `(?:[1-9]\\d{0,${precision - scale - 1}}|0)` : '0';
  return pattern`${signBefore(mark)}${whole}${scale > 0 ? `(?:[${mark}]\\d{1,${scale}})?` : ''}`;
}

/** A finite FLOAT or DOUBLE that loses no digit. */
export function floatPattern(kind: 'FLOAT' | 'DOUBLE', types: Notation['types'], mark: DecimalMark): Pattern {
  const notation = { syntax: 'js', types, timeZone: 'UTC' } as const;
  const byTheRule = (text: string): boolean => fitsByTheRule(text, kind, notation);
  const mostKept = kind === 'FLOAT' ? 6 : 15;
  const quickly = kind === 'FLOAT' ? () => false : types === 'declared' ? isPrintedDouble : surelyFitsDouble;
  const whole = `${signBefore(mark)}(?:[1-9]\\d*|0)`;
  const fraction = `[${mark}]\\d+`;
  // Neither type inference nor DuckDB's JSON reader takes a longer integer for a double.
  const isInteger = (text: string): boolean => text.length <= mostKept || (text.length <= 15 && byTheRule(text));
  return {
    source: `(?:(${whole}${fraction})|(${whole})|(${whole}(?:${fraction})?[eE][+-]?\\d{1,3}))`,
    checks: [(text) => text.length <= mostKept + 1 || quickly(text) || byTheRule(text), isInteger, byTheRule],
  };
}

/** A declared DOUBLE takes any 17 digits, of which at most 9 are before the mark. */
function isPrintedDouble(text: string): boolean {
  const start = text.charCodeAt(0) === 45 ? 1 : 0;
  let mark = start;
  while (text.charCodeAt(mark) >= 48) mark++;
  return (mark - start <= 9 && text.length - start <= 18) || surelyFitsDouble(text);
}

/** A JSON reader drops the sign of -0. */
function signBefore(mark: DecimalMark): string {
  return `(?:-(?!0[^${mark}]))?`;
}

function fitsByTheRule(raw: string, kind: 'FLOAT' | 'DOUBLE', notation: Notation): boolean {
  if (raw.length > 40) return false;
  const text = raw.replace(',', '.');
  try {
    if (kind === 'DOUBLE') return Number.isFinite(readDouble(text, notation));
    // DuckDB rounds straight to a FLOAT and we by way of a double, which can differ for tiny numbers.
    return Math.abs(readFloat(text, notation)) > 1e-20;
  } catch (error) {
    if (error instanceof Misfit) return false;
    throw error;
  }
}
