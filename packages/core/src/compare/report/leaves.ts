import {
  cellForMessage,
  cellOf,
  contentOf,
  type Datum,
  decimalText,
  type Entries,
  is,
  isNumeric,
  type List,
  type Struct,
  subtract,
  toDecimal,
} from '@datatest/core/table';
import { durationText } from '@datatest/system';
import { type Both, both, SIDES } from '../both.ts';
import { equal, rowEquivalence } from '../equality/equal.ts';
import { exactKey } from '../equality/keys.ts';
import type { EqualityRule } from '../equality/rule.ts';
import { matchItems } from '../matching/match-items.ts';

type Step = string | number;

/** A place inside two values where they differ. A side that lacks the place is absent. */
export interface Leaf extends Partial<Both<Datum>> {
  path: string;
  steps: Partial<Both<Step[]>>;
}

/** A part of a nested value, and its step from its parent. */
interface Part {
  step: Step;
  /** How a path writes the step, unless it is a place in a list. */
  label?: string;
  value: Datum;
}

/**
 * How many places two unequal values differ in, and the first `limit` of them. Values without parts are their own one
 * leaf, with an empty path.
 */
export function differingLeaves(
  values: Both<Datum>,
  rule: EqualityRule,
  limit: number,
): { leaves: Leaf[]; count: number } {
  const found = { leaves: [] as Leaf[], count: 0 };
  const trail: Partial<Both<Part>>[] = [];
  const visit = ({ actual, expected }: Partial<Both<Datum>>): void => {
    const before = found.count;
    for (const pair of pairedParts(contentOf(actual ?? null), contentOf(expected ?? null), rule)) {
      if (pair.actual && pair.expected && equal(pair.actual.value, pair.expected.value, rule)) continue;
      trail.push(pair);
      visit(both((side) => pair[side]?.value));
      trail.pop();
    }
    if (found.count === before && ++found.count <= limit) found.leaves.push({ ...placeOf(trail), actual, expected });
  };
  visit(values);
  return found;
}

function placeOf(trail: Partial<Both<Part>>[]): Pick<Leaf, 'path' | 'steps'> {
  const labelOf = ({ label, step }: Part): string => label ?? `[${(step as number) + 1}]`;
  const sides = SIDES.filter((side) => trail.every((pair) => pair[side]));
  return {
    path: trail.map(({ actual, expected }) => labelOf((actual ?? expected) as Part)).join(''),
    steps: Object.fromEntries(sides.map((side) => [side, trail.map((pair) => (pair[side] as Part).step)])),
  };
}

/** Actual minus expected, for finite numbers and times. */
export function deltaOf({ actual, expected }: Partial<Both<Datum>>): string | undefined {
  if (is(actual, 'moment') && is(expected, 'moment') && actual.family === expected.family) {
    const nanos = actual.nanos - expected.nanos;
    return nanos === 0n ? undefined : `${nanos < 0n ? '-' : '+'}${durationText(nanos)}`;
  }
  if (!isNumeric(actual) || !isNumeric(expected)) return undefined;
  if ([actual, expected].some((number) => is(number, 'float') && !Number.isFinite(number.value))) return undefined;
  const difference = subtract(toDecimal(actual), toDecimal(expected));
  if (!difference) return undefined;
  const exact = decimalText(difference);
  const text = is(actual, 'float') || is(expected, 'float') ? String(Number(Number(exact).toPrecision(6))) : exact;
  return difference.units < 0n ? text : `+${text}`;
}

function pairedParts(actual: Datum, expected: Datum, rule: EqualityRule): Iterable<Partial<Both<Part>>> {
  if (is(actual, 'list') && is(expected, 'list')) return pairedItems({ actual, expected }, rule);
  if (is(actual, 'struct') && is(expected, 'struct')) return pairedByName(fieldsOf(actual), fieldsOf(expected));
  if (is(actual, 'map') && is(expected, 'map')) return pairedByName(entriesOf(actual, rule), entriesOf(expected, rule));
  return [];
}

function fieldsOf({ fields }: Struct): [string, Part][] {
  const labelOf = (name: string): string => `.${/^[\p{L}_][\p{L}\d_]*$/u.test(name) ? name : JSON.stringify(name)}`;
  return fields.map(([name, value]) => [name, { step: name, label: labelOf(name), value }]);
}

function entriesOf({ entries }: Entries, rule: EqualityRule): [string, Part][] {
  return entries.map(([key, value], step) => [
    exactKey(key, rule),
    { step, label: `[${cellForMessage(cellOf(key))}]`, value },
  ]);
}

function pairedByName(actual: [string, Part][], expected: [string, Part][]): Partial<Both<Part>>[] {
  const waiting = new Map<string, Part[]>();
  for (const [name, part] of expected) waiting.set(name, [...(waiting.get(name) ?? []), part]);
  const pairs = actual.map(([name, part]) => ({ actual: part, expected: waiting.get(name)?.shift() }));
  return [...pairs, ...[...waiting.values()].flat().map((part) => ({ expected: part }))];
}

function* pairedItems(lists: Both<List>, rule: EqualityRule): Generator<Partial<Both<Part>>> {
  const items = both((side) => lists[side].items);
  const steps = rule.ordered ? withoutEqualEnds(items, rule) : unmatched(items, rule);
  for (let at = 0; at < Math.max(steps.actual.length, steps.expected.length); at++) {
    yield both((side) => {
      const step = steps[side][at];
      return step === undefined ? undefined : { step, value: items[side][step] as Datum };
    });
  }
}

/** The places between the equal ends, so that one element put in or left out does not mark all that follow. */
function withoutEqualEnds(items: Both<Datum[]>, rule: EqualityRule): Both<number[]> {
  const shorter = Math.min(items.actual.length, items.expected.length);
  const agree = (at: number): boolean => equal(items.actual.at(at) as Datum, items.expected.at(at) as Datum, rule);
  let [start, end] = [0, 0];
  while (start < shorter && agree(start)) start++;
  while (start + end < shorter && agree(-1 - end)) end++;
  return both((side) => Array.from({ length: items[side].length - start - end }, (_, at) => start + at));
}

/** The places of the elements that have no equal partner. */
function unmatched(items: Both<Datum[]>, rule: EqualityRule): Both<number[]> {
  const rows = both((side) => items[side].map((value, position) => ({ values: [value], position })));
  const left = matchItems(rows.actual, rows.expected, rowEquivalence([rule]));
  return both((side) => left[side].map((row) => row.position).sort((a, b) => a - b));
}
