import type { Value } from '@datatest/core/values';
import { UsageError } from '@datatest/system';
import type { StoreTable } from '../store.ts';

const NUMERAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,4}))?$/i;

/** A number's digits before and after the point, with any exponent worked in. */
function digitsOf(numeral: string): { sign: string; whole: string; fraction: string } | undefined {
  const [, sign, whole = '', fraction = '', exponent = '0'] = NUMERAL.exec(numeral) ?? [];
  if (sign === undefined || whole + fraction === '') return undefined;
  const point = whole.length + Number(exponent);
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0');
  const split = Math.max(0, point);
  return {
    sign: sign === '-' ? '-' : '',
    whole: digits.slice(0, split).replace(/^0+/, ''),
    fraction: digits.slice(split),
  };
}

/** The number written out in full, as a DECIMAL takes it. */
export function withoutExponent(numeral: string): string {
  const digits = /e/i.test(numeral) ? digitsOf(numeral) : undefined;
  return digits ? `${digits.sign}${digits.whole || '0'}${digits.fraction && '.'}${digits.fraction}` : numeral;
}

/** Whether two numerals spell one value, as 1.50 and 15e-1 do. */
export function isSameNumber(left: string, right: string): boolean {
  const [first, second] = [left, right].map((numeral) => {
    const { sign, whole, fraction = '' } = digitsOf(numeral) ?? { whole: numeral };
    const digits = `${whole}.${fraction.replace(/0+$/, '')}`;
    return digits === '.' ? digits : sign + digits;
  });
  return first === second;
}

/**
 * The type for a column of decimals that has no bounds, or wider ones than DuckDB's 38 digits.
 * Where no DECIMAL holds every value, they stay text.
 */
export function decimalTypeFor(numerals: readonly Value[]): string {
  let [whole, needed, written] = [0, 0, 0];
  for (const numeral of numerals) {
    if (numeral === null) continue;
    const digits = digitsOf(String(numeral));
    if (!digits) return 'VARCHAR';
    whole = Math.max(whole, digits.whole.length);
    needed = Math.max(needed, digits.fraction.replace(/0+$/, '').length);
    written = Math.max(written, digits.fraction.length);
  }
  return whole + needed > 38 ? 'VARCHAR' : `DECIMAL(38,${Math.min(written, 38 - whole)})`;
}

/** Servers round what is finer than a column without a word. `kept` gives the digits that a server's type keeps. */
export function refuseRounding({ columns, rows }: StoreTable, kept: (serverType: string) => number | undefined): void {
  for (const [index, { name, serverType = '' }] of columns.entries()) {
    const digits = kept(serverType);
    if (digits === undefined) continue;
    const tooFine =
      digits >= 0 ? new RegExp(`\\.\\d{${digits}}0*[1-9]`) : new RegExp(`\\.0*[1-9]|[1-9]\\d{0,${-digits - 1}}(?!\\d)`);
    const row = rows.findIndex((values) => tooFine.test(withoutExponent(String(values[index]))));
    if (row < 0) continue;
    const limit = `${serverType} keeps ${digits >= 0 ? `${digits} digits after the point` : `multiples of ${10 ** -digits}`}`;
    throw new UsageError(`Row ${row + 1}, column ${JSON.stringify(name)}: the value would be rounded, as ${limit}.`);
  }
}
