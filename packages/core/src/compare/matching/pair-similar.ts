// Pairs unmatched rows, so that a diff can show changed cells instead of whole rows. Every possible pair is scored by
// its equal and nearly equal cells, and the best pairs are taken first. The verdict does not depend on this pairing.
import { compareText, contentOf, type Datum, is, isNested, isNumeric, type Row, toNumber } from '@datatest/core/table';
import { type Both, both } from '../both.ts';
import { equal, rowEquivalence } from '../equality/equal.ts';
import { addCoordinates, type Coordinate, exactKey } from '../equality/keys.ts';
import { rowOrder } from '../equality/ordering.ts';
import { type EqualityRule, EXACT } from '../equality/rule.ts';
import { symmetrically } from './match-items.ts';

/** What is known of the whole tables that the rows were left over from. */
export interface PairingHints {
  rules: readonly EqualityRule[];
  /** The user's key: only rows that share it are paired. */
  givenKey: readonly number[];
  /** Columns whose values do not repeat. */
  unique: readonly number[];
  /** The unique column that seems to name the rows. */
  foundKey: number | undefined;
  nothingMatched: boolean;
}

export interface Pairing extends Both<Row[]> {
  pairs: Both<Row>[];
}

const LOOSE: EqualityRule = { ...EXACT, ordered: false, ignoreCase: true, trim: true };
const [SAME, NEAR] = [4, 3];
/** Long texts and lists are near each other if this many characters or elements at their start are. */
const LOOSELY_COMPARED = 10_000;

/** The work grows with the product of the two sides' counts. */
export function pairSimilarRows(rows: Both<Row[]>, hints: PairingHints): Pairing {
  const order = rowOrder(hints.givenKey);
  const sorted = both((side) => rows[side].toSorted(order));
  const paired = symmetrically(sorted, order, (first, second) => pairBestFirst(first, second, hints));
  const taken = new Set([...paired.actual, ...paired.expected]);
  const left = both((side) => sorted[side].filter((row) => !taken.has(row)));
  const pairs = paired.actual.map((actual, at) => ({ actual, expected: paired.expected[at] as Row }));
  if (!pairsInOrder(left, hints)) return { ...left, pairs };
  const zipped = left.actual.map((actual, at) => ({ actual, expected: left.expected[at] as Row }));
  return { actual: [], expected: [], pairs: [...pairs, ...zipped] };
}

/** Whether two values differ by no more than case, white space, order or float noise. */
export function nearlyEqual(a: Datum, e: Datum): boolean {
  return looseKey(a) === looseKey(e);
}

/** Whether to pair the rows in sorted order, as a single row or column gives no similarity to go by. */
function pairsInOrder(
  { actual, expected }: Both<Row[]>,
  { givenKey, rules, nothingMatched, foundKey }: PairingHints,
): boolean {
  if (givenKey.length > 0 || actual.length !== expected.length) return false;
  if (rules.length > 1) return nothingMatched && actual.length === 1 && foundKey === undefined;
  const hasDetail = ({ values: [value] }: Row): boolean =>
    isNested(value) || is(value, 'float') || is(value, 'misfit') || (typeof value === 'string' && value.length > 40);
  return nothingMatched || actual.some(hasDetail) || expected.some(hasDetail);
}

function pairBestFirst(first: Row[], second: Row[], hints: PairingHints): Both<Row[]> {
  const paired: Both<Row[]> = { actual: [], expected: [] };
  if (first.length === 0 || second.length === 0) return paired;
  const score = scorer(first, second, hints);
  const byScore: number[][] = [];
  for (let a = 0; a < first.length; a++) {
    for (let e = 0; e < second.length; e++) {
      const points = score(a, e);
      if (points > 0 && !byScore[points]?.push(a * second.length + e)) byScore[points] = [a * second.length + e];
    }
  }
  const taken = { actual: new Uint8Array(first.length), expected: new Uint8Array(second.length) };
  for (const candidates of byScore.reverse()) {
    for (const candidate of candidates ?? []) {
      const [a, e] = [Math.floor(candidate / second.length), candidate % second.length];
      if (taken.actual[a] || taken.expected[e]) continue;
      taken.actual[a] = taken.expected[e] = 1;
      paired.actual.push(first[a] as Row);
      paired.expected.push(second[e] as Row);
    }
  }
  return paired;
}

/** How alike two rows are, by their indexes. 0 is too little to pair them. */
function scorer(first: Row[], second: Row[], hints: PairingHints): (a: number, e: number) => number {
  const { rules, givenKey, foundKey } = hints;
  const width = rules.length;
  const ids = new Map<string, number>();
  const idOf = (key: string): number => ids.get(key) ?? ids.set(key, ids.size).size - 1;
  const idsOf = (rows: Row[], keyOf: (value: Datum, rule: EqualityRule) => string): Int32Array =>
    Int32Array.from(
      rows.flatMap((row) => row.values.map((value, at) => idOf(keyOf(value, rules[at] as EqualityRule)))),
    );
  const [sameA, sameE, nearA, nearE] = [
    idsOf(first, exactKey),
    idsOf(second, exactKey),
    idsOf(first, looseKey),
    idsOf(second, looseKey),
  ];
  // Most values are far apart, which their first coordinates show at a fraction of the cost of `equal`.
  const [placeA, placeE] = [first, second].map((rows) =>
    rows.flatMap((row) => row.values.map((value, at) => addCoordinates(value, rules[at] as EqualityRule, [])[0])),
  ) as [(Coordinate | undefined)[], (Coordinate | undefined)[]];
  const [atA, atE] = [placeA, placeE].map((places) => Float64Array.from(places, (one) => one?.at ?? Number.NaN)) as [
    Float64Array,
    Float64Array,
  ];
  const reachA = Float64Array.from(placeA, (one) => one?.radius ?? 0);
  const isUnique = rules.map((_, at) => hints.unique.includes(at));
  const byKey = rowEquivalence(rules, givenKey);

  const likeness = (a: number, e: number, at: number): number => {
    if (sameA[a * width + at] === sameE[e * width + at]) return SAME;
    const rule = rules[at] as EqualityRule;
    const isFar =
      Math.abs((atA[a * width + at] as number) - (atE[e * width + at] as number)) > (reachA[a * width + at] as number);
    if (rule.tolerant && !isFar && equal(first[a]?.values[at] as Datum, second[e]?.values[at] as Datum, rule))
      return SAME;
    return nearA[a * width + at] === nearE[e * width + at] ? NEAR : 0;
  };
  return (a, e) => {
    const sharesKey = givenKey.length > 0 || (foundKey !== undefined && likeness(a, e, foundKey) === SAME);
    if (givenKey.length > 0) {
      const isPair = byKey.tolerant
        ? byKey.equal(first[a] as Row, second[e] as Row)
        : givenKey.every((at) => likeness(a, e, at) === SAME);
      if (!isPair) return 0;
    }
    let [points, misses] = [sharesKey ? 2 : 0, 0];
    let halfIsEnough = foundKey === undefined;
    for (let at = 0; at < width; at++) {
      const gained = likeness(a, e, at);
      points += gained;
      if (gained > 0) halfIsEnough ||= isUnique[at] as boolean;
      else if (++misses * 2 > width && !sharesKey) return 0;
    }
    return sharesKey || misses * 2 < width || halfIsEnough ? points : 0;
  };
}

function looseKey(value: Datum): string {
  const datum = contentOf(value);
  if (is(datum, 'misfit')) return looseKey(datum.written);
  if (typeof datum === 'string')
    return datum.slice(0, LOOSELY_COMPARED).normalize('NFKC').toLowerCase().replace(/\s+/g, '');
  if (is(datum, 'float')) return String(Number(datum.value.toPrecision(6)));
  if (isNumeric(datum)) return String(toNumber(datum));
  if (is(datum, 'list')) return `[${datum.items.slice(0, LOOSELY_COMPARED).map(looseKey).sort(compareText)}]`;
  if (is(datum, 'struct')) return `(${datum.fields.map(([name, item]) => name + looseKey(item)).sort(compareText)})`;
  return exactKey(datum, LOOSE);
}
