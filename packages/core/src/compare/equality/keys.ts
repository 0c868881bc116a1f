// Hash keys and coordinates let equal values find each other without trying every pair.
import {
  type Datum,
  type Decimal,
  type Float,
  isNumeric,
  type List,
  numberKey,
  sortedFields,
  toNumber,
} from '@datatest/core/table';
import type { EqualityRule, Tolerance } from './rule.ts';

/** A number that a tolerance reaches. An equal value has its own at most `radius` away. */
export interface Coordinate {
  at: number;
  radius: number;
}

const LARGEST = 1e300;
let lastUnequal = 0;

/** A diff asks for a value's key about ten times, and that of a list of 2,500,000 numbers takes a second. */
const longListKeys = new WeakMap<List, Map<string, string>>();
const LONG_LIST = 10_000;

/** Values with the same exact key are equal. Without a tolerance, no others are. */
export function exactKey(datum: Datum, rule: EqualityRule): string {
  return keyOf(datum, rule, false);
}

/** Equal values have the same shape key: it leaves out the numbers that a tolerance reaches. */
export function shapeKey(datum: Datum, rule: EqualityRule): string {
  return rule.patterns ? '*' : keyOf(datum, rule, rule.tolerant);
}

/** Text as the rule compares it. */
export function foldText(text: string, rule: EqualityRule): string {
  const trimmed = rule.trim ? text.trim() : text;
  return rule.ignoreCase ? trimmed.toLowerCase() : trimmed;
}

// No key is the start of another, so keys can be joined with nothing between them.
function keyOf(datum: Datum, rule: EqualityRule, shapeOnly: boolean): string {
  if (datum === null) return 'N';
  if (typeof datum === 'boolean') return datum ? 'T' : 'F';
  if (typeof datum === 'string') return textKey(foldText(datum, rule));
  if (isNumeric(datum)) {
    if (shapeOnly && toleranceOf(datum, rule)) return '~';
    const key = numberKey(datum);
    return key === 'NaN' && !rule.nanEqual ? `!${++lastUnequal};` : `#${key};`;
  }
  switch (datum.kind) {
    case 'moment':
      return shapeOnly && rule.millis ? `@${datum.family};` : `@${datum.family}:${datum.days}:${datum.nanos};`;
    case 'opaque':
      return `?${datum.family}${textKey(datum.text)}`;
    case 'list':
      return listKey(datum, rule, shapeOnly);
    case 'struct':
      return `(${sortedFields(datum)
        .map(([name, value]) => textKey(name) + keyOf(value, rule, shapeOnly))
        .join('')})`;
    case 'map': {
      const entries = datum.entries.map(([key, value]) => keyOf(key, rule, shapeOnly) + keyOf(value, rule, shapeOnly));
      return `{${entries.sort().join('')}}`;
    }
    case 'document':
      return keyOf(datum.content, rule, shapeOnly);
    case 'pattern':
      return `*${datum.id};`;
    case 'misfit':
      return `!${++lastUnequal};`;
  }
}

function listKey(list: List, rule: EqualityRule, shapeOnly: boolean): string {
  const work = (): string => {
    const items = list.items.map((item) => keyOf(item, rule, shapeOnly));
    return `[${(rule.ordered ? items : items.sort()).join('')}]`;
  };
  if (list.items.length < LONG_LIST) return work();
  const known = longListKeys.get(list) ?? new Map<string, string>();
  const how = JSON.stringify(shapeOnly ? rule : [rule.ordered, rule.ignoreCase, rule.trim, rule.nanEqual]);
  const key = known.get(how) ?? work();
  longListKeys.set(list, known.set(how, key));
  return key;
}

function textKey(text: string): string {
  return `"${text.length}:${text}`;
}

/** The widest tolerance under which this number can equal another. */
function toleranceOf(number: bigint | Float | Decimal, rule: EqualityRule): Tolerance | undefined {
  if (typeof number !== 'bigint' && number.kind === 'float')
    return Number.isFinite(number.value) ? rule.floats : undefined;
  return rule.mixedNumbers ? rule.floats : rule.exactNumbers;
}

/** Adds a value's coordinates to `into`. Values with the same shape key have corresponding ones. */
export function addCoordinates(datum: Datum, rule: EqualityRule, into: Coordinate[]): Coordinate[] {
  if (!rule.tolerant || rule.patterns) return into;
  if (isNumeric(datum)) {
    if (toleranceOf(datum, rule)) into.push(coordinate(toNumber(datum), rule));
  } else if (typeof datum === 'object' && datum !== null) {
    if (datum.kind === 'moment' && rule.millis) into.push(coordinate(Number(datum.nanos) / 1e6, rule));
    else if (datum.kind === 'document') addCoordinates(datum.content, rule, into);
    else if (datum.kind === 'struct') for (const [, value] of sortedFields(datum)) addCoordinates(value, rule, into);
    else if (datum.kind === 'list' && rule.ordered) for (const item of datum.items) addCoordinates(item, rule, into);
    else if (datum.kind === 'list') addUnordered(datum.items, rule, into);
    else if (datum.kind === 'map') addUnordered(datum.entries.flat(), rule, into);
  }
  return into;
}

/** If numbers on a line can be paired within a radius at all, they can be paired in sorted order. */
function addUnordered(items: Datum[], rule: EqualityRule, into: Coordinate[]): void {
  const own: Coordinate[] = [];
  for (const item of items) addCoordinates(item, rule, own);
  for (const one of own.sort((a, b) => a.at - b.at)) into.push(one);
}

/** The radius errs on the wide side, by more than any rounding here. */
function coordinate(value: number, rule: EqualityRule): Coordinate {
  const at = Math.max(-LARGEST, Math.min(LARGEST, value));
  const { atol, rtol } = widestTolerance(rule);
  const reach = rtol < 0.49 ? Math.max(atol, (Math.abs(at) * rtol) / (1 - rtol)) : Number.POSITIVE_INFINITY;
  return { at, radius: reach * (1 + 1e-9) + Math.abs(at) * 1e-14 + 1e-320 };
}

export function widestTolerance({ floats, exactNumbers, millis }: EqualityRule): Tolerance {
  return floats ?? exactNumbers ?? { atol: millis ?? 0, rtol: 0 };
}
