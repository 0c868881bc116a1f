// The queries of a comparison. A row is a struct of the compared columns, and a pair is two of them, `a` and `e`.

import { type Both, both, type Comparison, SIDES, type SideName } from '@datatest/core/compare';
import type { Field } from '@datatest/core/schema';
import { areEqual, isTolerant, keyOf, tuple } from './equality.ts';
import type { ColumnPart } from './scalar-equality.ts';
import type { TableView } from './temp-views.ts';

export const ROW: Both<string> = { actual: 'a', expected: 'e' };

export class PairQueries {
  readonly all: number[];
  readonly tolerant: number[];
  private readonly exact: number[];
  private readonly parts: ColumnPart[];
  private readonly rows: Both<string>;
  private readonly contain: boolean;

  constructor({ columns, contain }: Comparison, tables: Both<TableView>) {
    this.contain = contain;
    this.parts = columns.map(({ name, index, rule }) => ({
      column: name,
      type: both((side) => (tables[side].schema[index[side]] as Field).type),
      rule,
    }));
    this.all = [...columns.keys()];
    this.tolerant = this.all.filter((at) => isTolerant(this.parts[at] as ColumnPart));
    this.exact = this.all.filter((at) => !this.tolerant.includes(at));
    this.rows = both(
      (side) => `SELECT ${tuple(columns.map(({ index }) => `c${index[side]}`))} AS r FROM ${tables[side].view}`,
    );
  }

  /** Counts each side's rows, and then a number that is 0 only if the tables agree. */
  countDifferences(): string {
    if (this.tolerant.length > 0) return `SELECT count(a), count(e), count_if(${this.fails()}) FROM (${this.blocks()})`;
    const keyed = SIDES.map((side) => {
      const keys = this.keys(side, this.all).map((key, at) => `, ${key} AS k${at}`);
      return `SELECT ${side === 'actual'} AS is_actual${keys.join('')} FROM (${this.rows[side]})`;
    });
    const grouping = this.all.length > 0 ? `GROUP BY ${this.all.map((at) => `k${at}`).join(', ')}` : '';
    const groups = `SELECT count_if(is_actual) AS a, count_if(NOT is_actual) AS e FROM (${keyed.join(' UNION ALL ')}) ${grouping}`;
    return `SELECT sum(a), sum(e), count_if(a ${this.contain ? '<' : '<>'} e) FROM (${groups})`;
  }

  /**
   * The pairs that are not known to be equal, as `a`, `e` and `ambiguous`. Only rows that agree in every exact column
   * can be equal. If such a block has several rows, a tolerance may allow a better pairing than sorting gave: then
   * all of its rows are ambiguous. No other row of the result equals any row that is left for it.
   */
  unmatched(): string {
    const unmatched = `a IS NULL OR e IS NULL OR NOT (${this.equalIn(this.tolerant)})`;
    if (this.tolerant.length === 0) return `SELECT a, e, false AS ambiguous FROM (${this.blocks()}) WHERE ${unmatched}`;
    const [a, e, fails] = ['count(a)', 'count(e)', `bool_or(${this.fails()})`].map(
      (sum) => `${sum} OVER (PARTITION BY k)`,
    );
    const judged = `SELECT a, e, ${fails} AND ${a} > 0 AND ${e} > 0 AND ${a} + ${e} > 2 AS ambiguous FROM (${this.blocks()})`;
    return `SELECT * FROM (${judged}) WHERE ambiguous OR ${unmatched}`;
  }

  /** Pairs the first row of each side that has the same values in `key`, then the second, and so on. */
  pairedOn(key: readonly number[], rows: Both<string>): string {
    const [one, other] = SIDES.map((side) => {
      const order = this.keys(side, this.tolerant).join(', ') || 'k';
      const keyed = `SELECT r, ${tuple(this.keys(side, key))} AS k FROM (${rows[side]})`;
      return `(SELECT r, k, row_number() OVER (PARTITION BY k ORDER BY ${order}) AS n FROM (${keyed}))`;
    });
    return `SELECT x.r AS a, y.r AS e, coalesce(x.k, y.k) AS k FROM ${one} x FULL JOIN ${other} y ON x.k = y.k AND x.n = y.n`;
  }

  equalIn(columns: readonly number[]): string {
    const equal = (at: number): string =>
      areEqual(
        both((side) => `${ROW[side]}.v${at}`),
        this.parts[at] as ColumnPart,
      );
    return columns.map(equal).join(' AND ') || 'true';
  }

  private blocks(): string {
    return this.pairedOn(this.exact, this.rows);
  }

  private fails(): string {
    return `IF(e IS NULL, ${!this.contain}, a IS NULL OR NOT (${this.equalIn(this.tolerant)}))`;
  }

  private keys(side: SideName, columns: readonly number[]): string[] {
    return columns.map((at) => keyOf(`r.v${at}`, this.parts[at] as ColumnPart, side));
  }
}
