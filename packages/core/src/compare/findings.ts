import { type Datum, is, type Row } from '@datatest/core/table';
import type { Both, SideName } from './both.ts';
import type { RowCounts } from './diff-data.ts';
import { equal } from './equality/equal.ts';
import { exactKey } from './equality/keys.ts';
import { type EqualityRule, EXACT } from './equality/rule.ts';

import { LIMITS } from './settings.ts';

/** Two rows that stand for each other, and the columns in which they differ. */
export interface ChangedRow extends Both<Row> {
  columns: number[];
}

export interface Change extends Both<Datum> {
  count: number;
}

export interface RepeatedKey {
  values: Datum[];
  count: Both<number>;
}

/** How many rows a report holds, unless `maxDiffRows` says otherwise. */
export const REPORT_ROWS = 1000;
/** However many rows there are, the sample holds this many for each column that differs. */
export const ROWS_PER_COLUMN = 3;
const MAX_DISTINCT_CHANGES = 5000;

/** Exact counts of what differs, and a sample of it. Any engine can fill one in, and `buildDiff` does the rest. */
export class Findings {
  readonly contain: boolean;
  changed = 0;
  /** Rows with no partner: `expected` ones are missing, and `actual` ones are unexpected. */
  readonly unpaired: Both<number> = { actual: 0, expected: 0 };
  readonly mismatches: number[];
  /** For each column, by a key of the two values. */
  readonly changes: Map<string, Change>[];
  readonly changedSample: ChangedRow[] = [];
  readonly unpairedSample: Both<Row[]> = { actual: [], expected: [] };
  readonly sampleSize: number;
  /** The columns that paired the rows. */
  key: readonly number[] = [];
  /** Keys that a table has more than once, the commonest first. */
  repeatedKeys: RepeatedKey[] = [];
  /** The rows' positions are those in their tables. */
  positional = false;
  /** The tables have the same rows in another order. */
  onlyOrder = false;
  /** The actual table has each expected row this many times. */
  copies: number | undefined;
  readonly notes: string[] = [];

  constructor(
    private readonly rules: readonly EqualityRule[],
    readonly totals: Both<number>,
    options: { sampleSize?: number; contain?: boolean } = {},
  ) {
    this.contain = options.contain ?? false;
    // Causes are judged from the sample, however little of it is shown.
    this.sampleSize = Math.max(options.sampleSize ?? 0, LIMITS.smallRows);
    this.mismatches = rules.map(() => 0);
    this.changes = rules.map(() => new Map());
  }

  get differing(): number {
    return this.changed + this.unpaired.actual + this.unpaired.expected;
  }

  get counts(): RowCounts {
    const { totals, changed, unpaired } = this;
    const matched = totals.expected - changed - unpaired.expected;
    return { ...totals, matched, changed, missing: unpaired.expected, unexpected: unpaired.actual };
  }

  /** Counts a pair of rows, unless they are equal. */
  addPair(pair: Both<Row>): void {
    const row = this.changedRow(pair);
    if (row.columns.length === 0) return;
    this.changed++;
    let isWanted = this.changedSample.length < this.sampleSize;
    for (const column of row.columns) {
      const count = (this.mismatches[column] as number) + 1;
      this.mismatches[column] = count;
      isWanted ||= count <= ROWS_PER_COLUMN;
      this.addChange(column, {
        actual: pair.actual.values[column] as Datum,
        expected: pair.expected.values[column] as Datum,
        count: 1,
      });
    }
    if (isWanted) this.changedSample.push(row);
  }

  /** Keeps a pair that has been counted elsewhere. */
  samplePair(pair: Both<Row>): void {
    const row = this.changedRow(pair);
    if (row.columns.length > 0) this.changedSample.push(row);
  }

  /** Counts rows that have no partner. `rows` may be only the first of `count`. */
  addUnpaired(side: SideName, rows: readonly Row[], count = rows.length): void {
    if (this.contain && side === 'actual') return;
    this.unpaired[side] += count;
    const sample = this.unpairedSample[side];
    for (const row of rows.slice(0, this.sampleSize - sample.length)) sample.push(row);
  }

  addChange(column: number, change: Change): void {
    const changes = this.changes[column] as Map<string, Change>;
    const keyOf = (datum: Datum): string =>
      is(datum, 'misfit') ? `!${exactKey(datum.written, EXACT)}` : exactKey(datum, EXACT);
    const key = keyOf(change.expected) + keyOf(change.actual);
    const known = changes.get(key);
    if (known) known.count += change.count;
    else if (changes.size < MAX_DISTINCT_CHANGES) changes.set(key, change);
  }

  private changedRow({ actual, expected }: Both<Row>): ChangedRow {
    const differs = (at: number): boolean =>
      !equal(actual.values[at] as Datum, expected.values[at] as Datum, this.rules[at] as EqualityRule);
    return { actual, expected, columns: [...this.rules.keys()].filter(differs) };
  }
}
