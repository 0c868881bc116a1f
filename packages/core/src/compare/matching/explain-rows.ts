// Turns rows in memory that are known to differ into findings. A small comparison that passes never loads this file.

import type { Datum, Row } from '@datatest/core/table';
import { withCommas } from '@datatest/system';
import { type Both, both, SIDES } from '../both.ts';
import type { ComparedColumn } from '../compared-columns.ts';
import { type Comparison, headRows } from '../comparison.ts';
import { rowEquivalence } from '../equality/equal.ts';
import { Findings, type RepeatedKey } from '../findings.ts';
import { displacedRows } from './displaced-rows.ts';
import { byKeyRank, likelyKey, mayBeKey, uniqueColumns } from './find-key.ts';
import { groupBy, matchItems } from './match-items.ts';
import { type PairingHints, pairSimilarRows } from './pair-similar.ts';

export type KeyHints = Pick<PairingHints, 'unique' | 'foundKey'>;

export function newFindings({ rules, settings, contain }: Comparison, totals: Both<number>): Findings {
  return new Findings(rules, totals, { sampleSize: settings.options.maxDiffRows, contain });
}

/** What the first rows of both tables say about keys. */
export function keyHints(comparison: Comparison, rows = both((side) => headRows(comparison, side))): KeyHints {
  const unique = uniqueColumns(comparison.columns, rows);
  return { unique, foundKey: comparison.key.length > 0 ? undefined : likelyKey(comparison.columns, unique, rows) };
}

/** As {@link keyHints}, but only for the columns that could be a key. Equal tables need no more. */
export function joinHints(comparison: Comparison): KeyHints {
  const { columns, key } = comparison;
  const flat = columns.filter(mayBeKey);
  const rows = both((side) => headRows({ ...comparison, columns: flat }, side));
  const unique = byKeyRank(
    columns,
    uniqueColumns(flat, rows).map((at) => columns.indexOf(flat[at] as ComparedColumn)),
  );
  return { unique, foundKey: key.length > 0 ? undefined : likelyKey(columns, unique, rows) };
}

/** The findings for two whole tables. `left` is what matching them in any order left over. */
export function explainTables(comparison: Comparison, rows: Both<Row[]>, left: Both<Row[]>): Findings {
  const findings = newFindings(comparison, { actual: rows.actual.length, expected: rows.expected.length });
  const hints = keyHints(comparison, rows);
  if (comparison.settings.options.checkRowOrder) addInOrder(comparison, findings, rows, hints);
  else addUnmatched(comparison, findings, left, hints);
  findings.repeatedKeys = repeatedKeys(comparison, rows);
  findings.copies = copiesOf(comparison, rows);
  return findings;
}

/** Pairs rows that equal no other, and counts them. */
export function addUnmatched(
  comparison: Comparison,
  findings: Findings,
  left: Both<Row[]>,
  hints = keyHints(comparison),
): void {
  const nothingMatched = SIDES.every((side) => left[side].length === findings.totals[side]);
  const pairing = pairSimilarRows(left, {
    ...hints,
    rules: comparison.rules,
    givenKey: comparison.key,
    nothingMatched,
  });
  for (const pair of pairing.pairs) findings.addPair(pair);
  for (const side of SIDES) findings.addUnpaired(side, pairing[side]);
  findings.key = keyOf(comparison, hints);
}

export function keyOf({ key }: Comparison, { foundKey }: KeyHints): readonly number[] {
  return foundKey === undefined ? key : [foundKey];
}

/** Counts the rows that must be taken out and put in to turn one sequence into the other. */
export function addInOrder(comparison: Comparison, findings: Findings, rows: Both<Row[]>, hints: KeyHints): void {
  const equivalence = rowEquivalence(comparison.rules);
  const displaced = displacedRows(rows, equivalence);
  // A row that only moved is missing in one place and unexpected in another, and is no change of any other row.
  const left = matchItems(displaced.actual, displaced.expected, equivalence);
  addUnmatched(comparison, findings, left, hints);
  const stayed = new Set([...left.actual, ...left.expected]);
  const moved = both((side) => displaced[side].filter((row) => !stayed.has(row)));
  for (const side of SIDES) findings.addUnpaired(side, moved[side]);
  const anyOrder = matchItems(rows.actual, rows.expected, equivalence);
  findings.onlyOrder = anyOrder.expected.length === 0 && (comparison.contain || anyOrder.actual.length === 0);
  findings.positional = true;
  const count = moved.expected.length;
  if (count > 0 && !findings.onlyOrder) {
    findings.notes.push(
      `${withCommas(count)} of the missing rows ${count === 1 ? 'is' : 'are'} there, but in another place.`,
    );
  }
}

function repeatedKeys({ key, rules }: Comparison, rows: Both<Row[]>): RepeatedKey[] {
  if (key.length === 0) return [];
  const most = ({ count }: RepeatedKey): number => Math.max(count.actual, count.expected);
  return [...groupBy(rows, rowEquivalence(rules, key).exactKey).values()]
    .map((group) => ({
      values: key.map((at) => (group.actual[0] ?? group.expected[0])?.values[at] as Datum),
      count: both((side) => group[side].length),
    }))
    .filter((repeated) => most(repeated) > 1)
    .sort((a, b) => most(b) - most(a));
}

function copiesOf({ rules, contain }: Comparison, rows: Both<Row[]>): number | undefined {
  const copies = rows.actual.length / rows.expected.length;
  if (contain || !Number.isInteger(copies) || copies < 2) return undefined;
  const repeated = Array.from({ length: copies }, () => rows.expected).flat();
  return matchItems(rows.actual, repeated, rowEquivalence(rules)).actual.length === 0 ? copies : undefined;
}
