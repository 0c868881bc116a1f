// How the comparer works with a table that is too large to be brought here.

import { Misuse } from '../errors/usage-error.ts';
import type { Scratch } from '../table/scratch.ts';
import type { Relation, TableSource } from '../table/source.ts';
import type { Comparison } from './comparison.ts';
import type { Rule } from './equality/rule.ts';
import type { Findings } from './findings.ts';
import type { Both } from './matching/match-items.ts';

/** Which rows fail a check. Columns go by their places. */
export type RowTest =
  | { kind: 'any' }
  | { kind: 'null' | 'repeated'; columns: readonly number[] }
  | { kind: 'untrue'; column: number }
  | { kind: 'unequal'; columns: Both<number>; rule: Rule }
  | { kind: 'orphan'; columns: Both<readonly number[]>; parent: RemoteTable };

export interface Offenders {
  /** The table's rows, as counted together with the offenders. */
  count: number;
  offending: number;
  /** Some of them, if there are any, with all of the table's columns. */
  sample?: Relation;
}

/** A table that its own engine checks. Only counts and a bounded number of rows come back. */
export interface RemoteTable {
  count(): Promise<number>;
  /** Up to this many of its rows, with its schema. */
  head(scratch: Scratch, rows: number): Promise<Relation>;
  /** The comparison's sides hold only heads. */
  compare(comparison: Comparison, expected: RemoteTable): Promise<Findings>;
  offenders(scratch: Scratch, test: RowTest, sampleSize: number): Promise<Offenders>;
}

/** An option or a type that the table's own engine cannot treat exactly as the comparer does. */
export class InexactThere extends Misuse {
  constructor(subject: string) {
    super(
      `${subject} cannot be checked exactly on the cluster. ` +
        'To check it on this machine, fetch the rows first: await table.freeze().',
    );
  }
}

/** The source as it is, but that it opens as no more than `rows` rows if it is remote. */
export function headOf(source: TableSource, rows: number): TableSource {
  const { remote } = source;
  return remote ? { ...source, remote: undefined, open: (scratch) => remote.head(scratch, rows) } : source;
}
