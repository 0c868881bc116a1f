import { decimalText as unscaledText } from '@datatest/core/values';
import type { Decimal, Float } from './datum.ts';

/** Past this, a number keeps its exponent, so that `1e999999999` in JSON costs nothing. */
const MAX_SCALE = 1100;

/** Reads a number as JSON or JavaScript writes it. */
export function parseDecimal(text: string): Decimal {
  const [digits = '', exponent = '0'] = text.toLowerCase().split('e');
  const [whole = '', fraction = ''] = digits.split('.');
  return { kind: 'decimal', units: BigInt(whole + fraction), scale: fraction.length - Number(exponent) };
}

/** A finite number, exactly. A float with a fraction stands for its shortest digits: the double 0.1 is 0.1. */
export function toDecimal(value: bigint | Float | Decimal): Decimal {
  if (typeof value === 'bigint') return { kind: 'decimal', units: value, scale: 0 };
  if (value.kind === 'decimal') return value;
  return Number.isInteger(value.value) ? toDecimal(BigInt(value.value)) : parseDecimal(String(value.value));
}

/** With all the digits of its scale: `1.10`. */
export function decimalText({ units, scale }: Decimal): string {
  if (Math.abs(scale) > MAX_SCALE) return `${units}e${-scale}`;
  if (scale <= 0) return String(units * 10n ** BigInt(-scale));
  return unscaledText(units, scale);
}

/** The same for equal numbers, whatever their types. */
export function numberKey(value: bigint | Float | Decimal): string {
  if (typeof value === 'bigint') return String(value);
  if (value.kind === 'float' && !(Math.abs(value.value) >= 1e-6 && Math.abs(value.value) < 2 ** 53)) {
    return Number.isFinite(value.value) ? numberKey(toDecimal(value)) : String(value.value);
  }
  if (value.kind === 'float') return String(value.value);
  let { units, scale } = value;
  if (units === 0n) return '0';
  for (; units % 10n === 0n; units /= 10n) scale--;
  return decimalText({ kind: 'decimal', units, scale });
}

/** The nearest double. */
export function toNumber(value: bigint | Float | Decimal): number {
  if (typeof value === 'bigint') return Number(value);
  return value.kind === 'float' ? value.value : Number(`${value.units}e${-value.scale}`);
}

/** `a - b`, or nothing if an exponent is too large to work with. */
export function subtract(a: Decimal, b: Decimal): Decimal | undefined {
  if (Math.max(Math.abs(a.scale), Math.abs(b.scale)) > MAX_SCALE) return undefined;
  const scale = Math.max(a.scale, b.scale);
  return { kind: 'decimal', units: unitsAt(a, scale) - unitsAt(b, scale), scale };
}

/** The tolerance rule without rounding. Each tolerance stands for its shortest digits. */
export function withinExactly(a: Decimal, b: Decimal, atol: number, rtol: number): boolean {
  const difference = subtract(a, b);
  if (!difference) return false;
  const share = parseDecimal(String(rtol));
  const shareOf = ({ units, scale }: Decimal): Decimal => ({
    kind: 'decimal',
    units: units * share.units,
    scale: scale + share.scale,
  });
  return [parseDecimal(String(atol)), shareOf(a), shareOf(b)].some((allowed) => {
    const scale = Math.max(difference.scale, allowed.scale);
    return magnitude(unitsAt(difference, scale)) <= magnitude(unitsAt(allowed, scale));
  });
}

/** A decimal in units of 10^-`scale`, cut towards zero. */
export function unitsAt(value: Decimal, scale: number): bigint {
  const shift = BigInt(scale - value.scale);
  return shift >= 0n ? value.units * 10n ** shift : value.units / 10n ** -shift;
}

function magnitude(value: bigint): bigint {
  return value < 0n ? -value : value;
}
