import type { WarningName } from '@datatest/core/table';
import type { Both } from './both.ts';
import type { Comparison } from './comparison.ts';
import type { RowCounts, TableDiff } from './diff-data.ts';

/** A doubt about a test that may be right as it is. */
export interface CheckWarning {
  name: WarningName;
  message: string;
}

/** The result of a check on one table. `found` says what held, for the message of a failed `.not`. */
export type Verdict = { warnings?: CheckWarning[] } & (
  | { pass: true; found: string }
  /** `vacuous`: the check failed only because there was no row to check, so the opposite does not hold either. */
  | { pass: false; diff: TableDiff; vacuous?: boolean }
);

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
