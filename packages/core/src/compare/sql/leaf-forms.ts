import { type DataType, isFloatKind, isTimeKind, typeSql } from '@datatest/core/schema';
import { distance, fn, op } from '@datatest/core/sql';
import { decimalText, NANOS_PER_DAY, parseDecimal, unitsAt } from '@datatest/core/table';
import { isUtc } from '@datatest/core/values';
import { type Both, SIDES, type SideName } from '../both.ts';
import type { EqualityRule, Tolerance } from '../equality/rule.ts';

/** How SQL compares a column. DuckDB's own `=` will not do: it follows collations, and takes a month for 30 days. */
export interface SqlForm {
  /** A value in a type that both sides share. Values whose canonical values are not distinct are equal. */
  canonical(value: string, side: SideName): string;
  /** A test of two canonical values that is never NULL, and true only for equal values. */
  provesEqual(actual: string, expected: string): string;
  /** Equal values always have the same canonical value, so rows can be grouped and joined by it. */
  exact: boolean;
  /** `provesEqual` is true for all equal values. */
  decisive: boolean;
  /** The canonical value as a DOUBLE that the tolerance applies to. */
  coordinate?(canonical: string): string;
}

const sameCanonical = (a: string, e: string): string => `(${a} IS NOT DISTINCT FROM ${e})`;

export function exactForm(canonical: SqlForm['canonical']): SqlForm {
  return { canonical, provesEqual: sameCanonical, exact: true, decisive: true };
}

function inexactForm(canonical: SqlForm['canonical']): SqlForm {
  return { canonical, provesEqual: sameCanonical, exact: false, decisive: false };
}

/** The form of a column that SQL cannot compare: it proves no two values equal. */
export const UNKNOWN: SqlForm = inexactForm((_, side) => String(side === 'actual'));

const WHOLE_DIGITS: Partial<Record<DataType['kind'], number>> = {
  TINYINT: 3,
  UTINYINT: 3,
  SMALLINT: 5,
  USMALLINT: 5,
  INTEGER: 10,
  UINTEGER: 10,
  BIGINT: 19,
  UBIGINT: 20,
  HUGEINT: 39,
  UHUGEINT: 39,
};
const ASCII_SPACE = [9, 10, 11, 12, 13, 32].map((code) => String.fromCharCode(code)).join('');
const ENDLESS = `CAST('1${'0'.repeat(30)}' AS HUGEINT)`;

const asBytes = (value: string): string => fn('encode', `CAST(${value} AS VARCHAR)`);
const asDouble = (value: string): string => `CAST(${value} AS DOUBLE)`;
const double = (value: number): string => `CAST('${value}' AS DOUBLE)`;

export function leafForm(types: Both<DataType>, rule: EqualityRule, timeZone: string): SqlForm {
  const all = (test: (type: DataType) => unknown): boolean => SIDES.every((side) => test(types[side]));
  const { kind } = types.actual;
  if (all((type) => /^(VARCHAR|ENUM|UUID)$/.test(type.kind))) return textForm(rule);
  if (all((type) => isFloatKind(type.kind))) return floatForm(rule);
  if (all(digitsOf)) return exactNumberForm(types, rule.exactNumbers);
  if (all((type) => isFloatKind(type.kind) || digitsOf(type))) return mixedNumberForm(types, rule);
  if (all((type) => /^(DATE|TIMESTAMP)/.test(type.kind))) return instantForm(types, rule, timeZone);
  if (kind !== types.expected.kind || kind === 'VARIANT') return UNKNOWN;
  if (kind === 'JSON') {
    return inexactForm((value, side) =>
      rule.nanEqual ? asBytes(value) : apartIf(`${value} ILIKE '%nan%'`, asBytes(value), side),
    );
  }
  const isLoose = isTimeKind(kind) ? rule.millis : kind === 'BIGNUM' && rule.exactNumbers;
  return (isLoose ? inexactForm : exactForm)((value) => {
    if (kind === 'TIMETZ') return fn('timetz_byte_comparable', value);
    if (kind === 'GEOMETRY') return fn('st_aswkb', value);
    return /^(INTERVAL|BIT|BIGNUM)$/.test(kind) ? asBytes(value) : value;
  });
}

/** A canonical value that matches nothing on the other side where `condition` holds. */
function apartIf(condition: string, value: string, side: SideName): string {
  return fn('struct_pack', `value := ${value}`, `side := CASE WHEN ${condition} THEN ${side === 'actual'} END`);
}

function textForm({ ignoreCase, trim }: EqualityRule): SqlForm {
  if (!ignoreCase && !trim) return exactForm(asBytes);
  // Beyond ASCII, DuckDB's case and white space are not quite JavaScript's.
  return inexactForm((value) => {
    const text = `CAST(${value} AS VARCHAR)`;
    const trimmed = trim ? fn('trim', text, `'${ASCII_SPACE}'`) : text;
    const folded = ignoreCase ? fn('lower', trimmed) : trimmed;
    return `CASE WHEN ${fn('strlen', text)} = ${fn('length', text)} THEN ${fn('encode', folded)} ELSE ${fn('encode', text)} END`;
  });
}

function floatForm({ floats, nanEqual }: EqualityRule): SqlForm {
  if (!floats)
    return exactForm((value, side) =>
      nanEqual ? asDouble(value) : apartIf(fn('isnan', value), asDouble(value), side),
    );
  return {
    canonical: asDouble,
    exact: false,
    decisive: true,
    coordinate: (value) => `CASE WHEN ${fn('isfinite', value)} THEN ${value} END`,
    provesEqual(a, e) {
      const beyond = nanEqual
        ? sameCanonical(a, e)
        : `${sameCanonical(a, e)} AND NOT coalesce(${fn('isnan', a)}, false)`;
      // Planning is most of a wide table's cost, so the SQL has no needless term. In DuckDB, NaN is above all numbers.
      if (floats.rtol === 0)
        return `CASE WHEN ${distance(a, e)} <= ${double(floats.atol)} THEN true ELSE ${beyond} END`;
      const share = op('*', double(floats.rtol), fn('greatest', fn('abs', a), fn('abs', e)));
      const allowed = floats.atol === 0 ? share : fn('greatest', double(floats.atol), share);
      return `CASE WHEN ${fn('isfinite', a)} AND ${fn('isfinite', e)} THEN ${distance(a, e)} <= ${allowed} ELSE ${beyond} END`;
    },
  };
}

function digitsOf(type: DataType): { whole: number; scale: number } | undefined {
  if (type.kind === 'DECIMAL') return { whole: type.precision - type.scale, scale: type.scale };
  const whole = WHOLE_DIGITS[type.kind];
  return whole === undefined ? undefined : { whole, scale: 0 };
}

function exactNumberForm(types: Both<DataType>, tolerance: Tolerance | undefined): SqlForm {
  const isOneType = typeSql(types.actual) === typeSql(types.expected);
  if (isOneType && !tolerance) return exactForm((value) => value);
  const widest = (part: 'whole' | 'scale'): number =>
    Math.max(...SIDES.map((side) => digitsOf(types[side])?.[part] ?? 0));
  const [whole, scale] = [widest('whole'), widest('scale')];
  const castTo =
    (type: string) =>
    (value: string): string =>
      `CAST(${value} AS ${type})`;
  // A DECIMAL has 38 digits, and the difference of two values needs one more than they have.
  if (whole + scale > 37) {
    const fitsHuge = scale === 0 && SIDES.every((side) => types[side].kind !== 'UHUGEINT');
    if (!isOneType && !fitsHuge) return UNKNOWN;
    return (tolerance ? inexactForm : exactForm)(isOneType ? (value) => value : castTo('HUGEINT'));
  }
  const type = `DECIMAL(${whole + scale + 1},${scale})`;
  if (!tolerance) return exactForm(castTo(type));
  const most = 10n ** BigInt(whole + scale + 1) - 1n;
  const units = unitsAt(parseDecimal(String(tolerance.atol)), scale);
  const atol = castTo(type)(`'${decimalText({ kind: 'decimal', units: units < most ? units : most, scale })}'`);
  return {
    canonical: castTo(type),
    exact: false,
    // SQL works out `rtol` in doubles, so values at the very edge of it are left to `equal`.
    decisive: tolerance.rtol === 0,
    coordinate: asDouble,
    provesEqual(a, e) {
      const apart = distance(a, e);
      const share = op('*', double(tolerance.rtol * (1 - 1e-9)), asDouble(fn('greatest', fn('abs', a), fn('abs', e))));
      return `coalesce(${apart} <= ${atol}${tolerance.rtol > 0 ? ` OR ${asDouble(apart)} < ${share}` : ''}, ${sameCanonical(a, e)})`;
    },
  };
}

/** A float against an integer or a decimal. Up to 15 digits, one double stands for one such number. */
function mixedNumberForm(types: Both<DataType>, { tolerant }: EqualityRule): SqlForm {
  const { whole, scale } = digitsOf(types.actual) ?? digitsOf(types.expected) ?? { whole: 0, scale: 0 };
  const toDouble: SqlForm['canonical'] = (value, side) =>
    asDouble(types[side].kind === 'DECIMAL' ? `CAST(${value} AS VARCHAR)` : value);
  if (whole + scale <= 15) return (tolerant ? inexactForm : exactForm)(toDouble);
  return inexactForm((value, side) =>
    apartIf(`${fn('abs', toDouble(value, side))} >= ${double(10 ** (15 - scale) * 0.99)}`, toDouble(value, side), side),
  );
}

function instantForm(types: Both<DataType>, { millis }: EqualityRule, timeZone: string): SqlForm {
  const isOneType = types.actual.kind === types.expected.kind;
  if (isOneType && !millis) return exactForm((value) => value);
  if (!isOneType && !isUtc(timeZone) && SIDES.some((side) => types[side].kind.startsWith('TIMESTAMPTZ')))
    return UNKNOWN;
  const canonical: SqlForm['canonical'] = (value, side) => {
    const { kind } = types[side];
    const ticks =
      kind === 'DATE' ? op('-', value, `DATE '1970-01-01'`) : fn(kind.endsWith('_NS') ? 'epoch_ns' : 'epoch_us', value);
    const nanos = op(
      '*',
      `CAST(${ticks} AS HUGEINT)`,
      kind === 'DATE' ? NANOS_PER_DAY : kind.endsWith('_NS') ? 1 : 1000,
    );
    return `CASE ${value} WHEN CAST('infinity' AS ${kind}) THEN ${ENDLESS} WHEN CAST('-infinity' AS ${kind}) THEN ${op('-', 0, ENDLESS)} ELSE ${nanos} END`;
  };
  if (!millis) return exactForm(canonical);
  const atol = `CAST('${unitsAt(parseDecimal(String(Math.min(millis, 1e20))), 6)}' AS HUGEINT)`;
  return {
    canonical,
    exact: false,
    decisive: true,
    coordinate: (value) => op('/', asDouble(value), '1e6'),
    provesEqual: (a, e) => `coalesce(${distance(a, e)} <= ${atol}, ${sameCanonical(a, e)})`,
  };
}
