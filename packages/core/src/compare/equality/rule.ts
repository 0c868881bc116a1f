import { type DataType, isFloatKind, isIntegerKind, isTimeKind, leafKinds, typeSql } from '@datatest/core/schema';
import type { ColumnOptions, CompareOptions } from '../options.ts';

export interface Tolerance {
  atol: number;
  rtol: number;
}

/** When two values of one column are equal, at every depth. */
export interface EqualityRule {
  floats?: Tolerance;
  /** For integers and decimals. */
  exactNumbers?: Tolerance;
  /** For dates, times and intervals. */
  millis?: number;
  /** A float may meet an integer or a decimal, and the tolerance of floats then holds for both. */
  mixedNumbers: boolean;
  /** Some tolerance is in play, so equality is not transitive. */
  tolerant: boolean;
  /** The expected side has asymmetric matchers, which any value may meet. Such a rule is `tolerant`. */
  patterns?: boolean;
  ordered: boolean;
  ignoreCase: boolean;
  trim: boolean;
  nanEqual: boolean;
}

export const EXACT: EqualityRule = {
  mixedNumbers: false,
  tolerant: false,
  ordered: true,
  ignoreCase: false,
  trim: false,
  nanEqual: true,
};

/** The rule for a column with these types. A tolerance that could reach none of its leaves is left out. */
export function ruleFor(
  actual: DataType,
  expected: DataType,
  general: CompareOptions,
  own: ColumnOptions = {},
): EqualityRule {
  const kinds = [...leafKinds(actual), ...leafKinds(expected)];
  const holds = (test: (kind: DataType['kind']) => boolean): boolean =>
    kinds.some((kind) => kind === 'VARIANT' || test(kind));
  const floats = holds(isFloatKind) ? tolerance(own.atol ?? general.atol, own.rtol ?? general.rtol) : undefined;
  const hasExactNumbers = holds((kind) => isIntegerKind(kind) || kind === 'DECIMAL' || kind === 'JSON');
  const exactNumbers = hasExactNumbers ? tolerance(own.atol, own.rtol) : undefined;
  const millis = (holds(isTimeKind) && own.atol) || undefined;
  return {
    floats,
    exactNumbers,
    millis,
    mixedNumbers: floats !== undefined && (kinds.includes('VARIANT') || typeSql(actual) !== typeSql(expected)),
    tolerant: Boolean(floats ?? exactNumbers ?? millis),
    ordered: own.checkArrayOrder ?? general.checkArrayOrder ?? true,
    ignoreCase: own.ignoreCase ?? false,
    trim: own.trim ?? false,
    nanEqual: general.nanEqual !== false || !holds((kind) => isFloatKind(kind) || kind === 'JSON'),
  };
}

function tolerance(atol = 0, rtol = 0): Tolerance | undefined {
  return atol > 0 || rtol > 0 ? { atol, rtol } : undefined;
}
