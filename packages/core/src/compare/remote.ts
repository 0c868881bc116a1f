// The interface of a table that is compared on its cluster, as it is too large to fetch.

import type { Relation, RemoteRows, Scratch, TableSource } from '@datatest/core/table';
import { Misuse } from '@datatest/system';
import type { Both } from './both.ts';
import type { Comparison } from './comparison.ts';
import type { EqualityRule } from './equality/rule.ts';
import type { Findings } from './findings.ts';

/** Which rows fail a check. Columns go by their places. */
export type RowTest =
  | { kind: 'any' }
  | { kind: 'null' | 'repeated'; columns: readonly number[] }
  | { kind: 'untrue'; column: number }
  | { kind: 'unequal'; columns: Both<number>; rule: EqualityRule }
  | { kind: 'orphan'; columns: Both<readonly number[]>; parent: RemoteTable };

export interface Offenders {
  /** The table's rows, as counted together with the offenders. */
  count: number;
  offending: number;
  /** Some of them, if there are any, with all of the table's columns. */
  sample?: Relation;
}

/** A table that its own engine checks. Only counts and a bounded number of rows come back. */
export interface RemoteTable extends RemoteRows {
  /** The comparison's sides hold only heads. */
  compare(comparison: Comparison, expected: RemoteTable): Promise<Findings>;
  offenders(scratch: Scratch, test: RowTest, sampleSize: number): Promise<Offenders>;
}

/** An option or a type that the table's own engine cannot treat exactly as the comparer does. */
export class UnsupportedOnCluster extends Misuse {
  constructor(subject: string) {
    super(
      `${subject} cannot be checked exactly on the cluster. ` +
        'To check it on this machine, fetch the rows first: await table.freeze().',
    );
  }
}

/** Whoever gives a source its `remote` gives it all of {@link RemoteTable}. */
export function remoteOf(source: TableSource): RemoteTable | undefined {
  return source.remote as RemoteTable | undefined;
}
