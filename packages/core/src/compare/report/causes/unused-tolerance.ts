import { typeName } from '@datatest/core/schema';
import type { Cause } from '../../diff-data.ts';
import { equal } from '../../equality/equal.ts';
import { ruleFor } from '../../equality/rule.ts';
import type { CompareOptions } from '../../options.ts';
import { formatOptions, type OptionStyle } from '../option-hints.ts';
import { about, type Evidence } from './evidence.ts';

/** Columns that differ by less than the given `atol` or `rtol`, which reach only floats. */
export function unusedTolerance(evidence: Evidence[], options: CompareOptions, style: OptionStyle): Cause[] {
  const { atol, rtol } = options;
  const tolerance = { ...(atol ? { atol } : {}), ...(rtol ? { rtol } : {}) };
  if (!atol && !rtol) return [];
  const within = evidence.filter(({ column: { name, type }, cells }) => {
    // A column's own `atol: 0` keeps the tolerance off it on purpose.
    const rule = ruleFor(type.actual, type.expected, options, { ...tolerance, ...options.columns?.[name] });
    return cells.every(({ actual, expected }) => equal(actual, expected, rule));
  });
  return about('unused-tolerance', within, (names, first) => {
    const type = typeName((within[0] as Evidence).column.type.actual);
    const remedy = formatOptions({ columns: { [first]: tolerance } }, style);
    return `${names} ${within.length > 1 ? 'are' : 'is'} within the tolerance, but atol and rtol apply only to floats, and ${first} is ${type}. Give it its own with ${remedy}.`;
  });
}
