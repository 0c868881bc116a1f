import type { Datum } from '@datatest/core/table';
import { listed } from '@datatest/system';
import type { Both } from '../../both.ts';
import type { ComparedColumn } from '../../compared-columns.ts';
import type { Cause } from '../../diff-data.ts';
import type { Leaf } from '../leaves.ts';

export type NamedColumn = Pick<ComparedColumn, 'name' | 'type' | 'rule' | 'redacted'>;

/** A column's changed cells in the sample. */
export interface Evidence {
  column: NamedColumn;
  cells: Both<Datum>[];
  leaves: Leaf[];
  /** The column has further changes. */
  isSample: boolean;
  /** The column fails by its type too. */
  isRetyped: boolean;
}

/** One cause for all of these columns, if there are any. `first` is the first one's name. */
export function about(
  kind: Cause['kind'],
  evidence: Evidence[],
  message: (names: string, first: string) => string,
): Cause[] {
  const columns = evidence.map(({ column }) => column.name);
  const [first] = columns;
  return first === undefined ? [] : [{ kind, message: message(listed(columns), first), columns }];
}

/** The columns for which `explain` finds something, by what it finds. */
export function explainedBy<T>(evidence: Evidence[], explain: (one: Evidence) => T | undefined): [T, Evidence[]][] {
  const groups = new Map<T, Evidence[]>();
  for (const one of evidence) {
    const found = explain(one);
    if (found !== undefined) groups.set(found, [...(groups.get(found) ?? []), one]);
  }
  return [...groups];
}
