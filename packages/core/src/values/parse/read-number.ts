import type { DecimalType } from '@datatest/core/schema';
import {
  decimalText,
  type Exact,
  fitsDouble,
  fitsPrecision,
  INTEGER_RANGES,
  type IntegerName,
  isWithin,
  keepsDigits,
  nonFinite,
  parseExact,
  plainInteger,
  scaled,
  shortestFloat,
} from '../numbers.ts';
import { misfit, type Notation, RawNumber } from '../raw-value.ts';
import type { Value } from '../value.ts';
import { normalizedNumber } from './number-spelling.ts';

export function readInteger(raw: unknown, kind: IntegerName | 'BIGNUM', notation: Notation): Value {
  const text = exactText(raw, notation);
  const exact = /^-?\d{1,40}$/.test(text) ? undefined : exactOf(text);
  if (exact && exact.exponent < 0) misfit('has a fraction');
  const value = exact ? (scaled(exact) ?? misfit('has too many digits')) : BigInt(text);
  if (kind === 'BIGNUM' || isWithin(value, kind)) return plainInteger(value);
  return misfit(`is outside the range from ${INTEGER_RANGES[kind].join(' to ')}`);
}

export function readDecimal(raw: unknown, type: DecimalType, notation: Notation): Value {
  const exact = exactOf(exactText(raw, notation));
  if (!fitsPrecision(exact, type)) misfit(`has more than ${digits(type.precision - type.scale)} before the point`);
  const unscaled = scaled(exact, type.scale) ?? misfit(`has more than ${digits(type.scale)} after the point`);
  return decimalText(unscaled, type.scale);
}

export function readDouble(raw: unknown, notation: Notation): number {
  if (typeof raw === 'number') return raw;
  const text = numberText(raw, notation);
  const value = nonFinite(text) ?? Number(text);
  if (fitsDouble(text, value) && parseExact(text)) return value;
  if (nonFinite(text) !== undefined) return value;
  exactOf(text);
  if (notation.types === 'declared' && isPrintedDouble(text)) return value;
  return misfit(Number.isFinite(value) && value !== 0 ? 'has more digits than a DOUBLE keeps' : 'is out of range');
}

/** Some programs print a double by 17 digits that identify it without being the nearest. */
function isPrintedDouble(text: string): boolean {
  return /^-?\d{1,9}\.\d{1,25}(?:[eE]-\d\d?)?$/.test(text) && exactOf(text).digits.length <= 17;
}

export function readFloat(raw: unknown, notation: Notation): number {
  const text = numberText(raw, notation);
  const special = nonFinite(text);
  if (special !== undefined) return special;
  const exact = exactOf(text);
  const double = Number(text);
  const float = Math.fround(double);
  if (!Number.isFinite(float) || (float === 0 && exact.digits !== '')) misfit('is out of range');
  const shortest = shortestFloat(float);
  const kept = ((shortest === double || float === double) && fitsDouble(text)) || keepsDigits(float, exact);
  return kept ? shortest : misfit('has more digits than a FLOAT keeps');
}

/** A number's text for an integer or a decimal. A JavaScript number beyond 2^53 is refused, as it is already rounded. */
function exactText(raw: unknown, notation: Notation): string {
  if (typeof raw === 'number' && Math.abs(raw) > Number.MAX_SAFE_INTEGER && Number.isFinite(raw)) {
    misfit('is too large for a JavaScript number to hold exactly. Write it as a bigint or as text');
  }
  return numberText(raw, notation);
}

function numberText(raw: unknown, notation: Notation): string {
  if (raw instanceof RawNumber) return raw.text;
  if (typeof raw === 'number' || typeof raw === 'bigint') return Object.is(raw, -0) ? '-0' : `${raw}`;
  if (typeof raw !== 'string') return misfit('is not a number');
  const text = raw.trim();
  if (notation.types === 'fitted' && /^(-?0\d|\+\d)/.test(text)) misfit('would lose its leading zeros or plus');
  if (notation.syntax === 'csv') return normalizedNumber(text, notation) ?? text;
  return notation.types === 'fitted' && text !== raw ? misfit('would lose its spaces') : text;
}

function exactOf(text: string): Exact {
  return parseExact(text) ?? misfit(nonFinite(text) === undefined ? 'is not a number' : 'is not a finite number');
}

function digits(count: number): string {
  return count === 1 ? '1 digit' : `${count} digits`;
}
