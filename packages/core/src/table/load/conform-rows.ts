import type { Schema } from '@datatest/core/schema';
import { fieldFinder } from '@datatest/core/values';
import { LazyTable } from '../lazy-table.ts';
import { type RawSource, rawRows } from '../rows-source.ts';
import type { Scratch } from '../scratch.ts';
import type { Relation } from '../source.ts';
import type { RowsInput } from '../types.ts';
import { conform, describeRelation } from './conform.ts';
import { typedRelation } from './relations.ts';

/**
 * Converts rows to the types of `fields`, by name. With `onlyNamed`, the columns that no row has are left out, for
 * Delta to fill with their defaults or generated values.
 */
export async function conformRows(
  scratch: Scratch,
  data: RowsInput | LazyTable,
  fields: Schema,
  onlyNamed = false,
): Promise<Relation> {
  const wanted = (names: readonly string[]): Schema => {
    const found = new Set(names.map(fieldFinder(fields)));
    return onlyNamed && found.size > 0 && !found.has(undefined)
      ? fields.filter((_, index) => found.has(index))
      : fields;
  };
  const source: Partial<RawSource> | undefined = data instanceof LazyTable ? data.source : undefined;
  const raw = source ? await source.raw?.(scratch, fields) : rawRows(data as RowsInput, fields);
  if (raw) return typedRelation(scratch, raw, wanted([...new Set([...raw.rows()].flatMap(({ keys }) => keys))]));
  const table = data as LazyTable;
  const relation = await describeRelation(scratch, await table.source.open(scratch), table.source.label);
  return conform(scratch, relation, wanted(relation.columns.map(({ name }) => name)));
}
