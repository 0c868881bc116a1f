import { type DecimalType, LIMITS } from '@datatest/core/schema';

/** A finite number, exactly: `digits` × 10^`exponent`. The digits have no zeros at either end, so 0 has none. */
export interface Exact {
  negative: boolean;
  digits: string;
  exponent: number;
}

const NUMBER = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,9}))?$/;

export function parseExact(text: string): Exact | undefined {
  const match = text.length > LIMITS.digits ? null : NUMBER.exec(text);
  if (!match) return undefined;
  const [, sign, whole = '', fraction = '', power = '0'] = match;
  const all = whole + fraction;
  let [start, end] = [0, all.length];
  while (all[start] === '0') start++;
  while (end > start && all[end - 1] === '0') end--;
  const exponent = start === end ? 0 : Number(power) - fraction.length + all.length - end;
  return { negative: sign === '-', digits: all.slice(start, end), exponent };
}

/** The number times 10^`scale`, if that is whole and within the limit on digits. */
export function scaled({ negative, digits, exponent }: Exact, scale = 0): bigint | undefined {
  if (digits === '') return 0n;
  if (exponent + scale < 0 || digits.length + exponent > LIMITS.digits) return undefined;
  return BigInt(`${negative ? '-' : ''}${digits}${'0'.repeat(exponent + scale)}`);
}

export function fitsPrecision({ digits, exponent }: Exact, { precision, scale }: DecimalType): boolean {
  return digits === '' || digits.length + exponent <= precision - scale;
}

/** Whether the finite binary `value`, rounded to as many digits as were written, gives those digits back. */
export function keepsDigits(value: number, { digits, exponent }: Exact): boolean {
  if (digits === '' || value === 0) return digits === '' && value === 0;
  const bits = new BigUint64Array(new Float64Array([Math.abs(value)]).buffer)[0] as bigint;
  const stored = Number(bits >> 52n);
  const mantissa = stored === 0 ? bits : BigInt.asUintN(52, bits) + 2n ** 52n;
  const twos = Math.max(stored, 1) - 1075;
  // In integers: the written number is digits × unit, and the binary one is within half a unit of it.
  const unit = (10n ** BigInt(Math.max(exponent, 0))) << BigInt(Math.max(-twos, 0));
  const binary = (mantissa * 10n ** BigInt(Math.max(-exponent, 0))) << BigInt(Math.max(twos, 0));
  const gap = 2n * (BigInt(digits) * unit - binary);
  return gap <= unit && -gap <= unit;
}

/** Whether the double nearest to a written number loses none of its digits. */
export function fitsDouble(text: string, value = Number(text)): boolean {
  if ((text.length <= 15 && Math.abs(value) > 1e-300 && Math.abs(value) < 1e300) || String(value) === text) return true;
  const exact = Number.isFinite(value) ? parseExact(text) : undefined;
  if (!exact) return false;
  return (exact.digits === parseExact(String(value))?.digits && exact.digits !== '') || keepsDigits(value, exact);
}

/** A FLOAT by its shortest digits: 0.1, not the 0.10000000149011612 that it is as a double. */
export function shortestFloat(value: number): number {
  if (!Number.isFinite(value) || value === 0) return value;
  for (let digits = Math.abs(value) < 1e-37 ? 1 : 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return Number(value.toPrecision(9));
}

export function plainInteger(value: bigint): number | bigint {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : value;
}

/** `1.10`, from 110 and a scale of 2. */
export function decimalText(unscaled: bigint, scale: number): string {
  if (scale === 0) return String(unscaled);
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, '0');
  return `${unscaled < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** NaN or an infinity, as Spark, Python, DuckDB or JavaScript spell it. */
export function nonFinite(text: string): number | undefined {
  const match = text.length > 9 ? null : /^([+-]?)(?:(nan)|inf|infinity)$/i.exec(text);
  if (!match) return undefined;
  if (match[2]) return Number.NaN;
  return match[1] === '-' ? -Infinity : Infinity;
}

export const INTEGER_RANGES = {
  TINYINT: signed(8n),
  SMALLINT: signed(16n),
  INTEGER: signed(32n),
  BIGINT: signed(64n),
  HUGEINT: signed(128n),
  UTINYINT: [0n, 2n ** 8n - 1n],
  USMALLINT: [0n, 2n ** 16n - 1n],
  UINTEGER: [0n, 2n ** 32n - 1n],
  UBIGINT: [0n, 2n ** 64n - 1n],
  UHUGEINT: [0n, 2n ** 128n - 1n],
} satisfies Record<string, [bigint, bigint]>;

export type IntegerName = keyof typeof INTEGER_RANGES;

export function isWithin(value: bigint, kind: IntegerName): boolean {
  return value >= INTEGER_RANGES[kind][0] && value <= INTEGER_RANGES[kind][1];
}

function signed(bits: bigint): [bigint, bigint] {
  return [-(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n];
}
