import { Misuse } from '../errors/usage-error.ts';
import type { Comparison } from './comparison.ts';
import type { RowCounts, TableDiff } from './diff-data.ts';
import type { Both } from './matching/match-items.ts';

/** The assertion itself is wrong, so a matcher that waits for its table does not try again. */
export class MatcherMisuse extends Misuse {}

/** What a check of one table comes to. */
export type Verdict =
  /** `found` says what held. */
  | { pass: true; found: string }
  /** `vacuous`: it failed only because there was no row to check, so the opposite does not hold either. */
  | { pass: false; diff: TableDiff; vacuous?: boolean };

/** What a comparison of two tables comes to. They are equal exactly when there is no diff. */
export interface Outcome {
  rows: RowCounts;
  diff?: TableDiff;
  /** What was compared, if rows were and there is a diff. It is good until its scratch is released. */
  comparison?: Comparison;
}

export function equalCounts(totals: Both<number>): RowCounts {
  return { ...totals, matched: totals.expected, changed: 0, missing: 0, unexpected: 0 };
}
