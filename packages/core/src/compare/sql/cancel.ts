import { fn, op } from '@datatest/core/sql';
import { type Both, SIDES } from '../both.ts';
import type { Unmatched } from './by-key.ts';
import type { RowSet, SqlContext } from './context.ts';

const SIGNS = { actual: 1, expected: -1 };

/** Cancels identical rows against each other, one for one. That is sound only where no tolerance is in play. */
export async function cancelIdentical(ctx: SqlContext, rowSets: Both<RowSet>): Promise<Unmatched> {
  const canonicals = ctx.all.map((at) => `k${at}`);
  const signed = SIDES.map(
    (side) => `SELECT ${canonicals}, ${SIGNS[side]} AS sign FROM ${ctx.withCanonical(side, rowSets[side])}`,
  );
  const surplus = await ctx.store(
    `SELECT ${canonicals}, CAST(${fn('sum', 'sign')} AS BIGINT) AS surplus FROM (${signed.join(' UNION ALL ')}) GROUP BY ${canonicals} HAVING ${fn('sum', 'sign')} <> 0`,
  );
  const rest = await ctx.storeBoth(
    (side) => `SELECT ${ctx.raw(side)} FROM ${ctx.withCanonical(side, rowSets[side])} one
      JOIN (SELECT *, rowid AS id FROM ${surplus.from} WHERE ${surplus.count > 0} AND ${op('*', 'surplus', SIGNS[side])} > 0) more
        ON ${canonicals.map((canonical) => `one.${canonical} IS NOT DISTINCT FROM more.${canonical}`).join(' AND ')}
      QUALIFY row_number() OVER (PARTITION BY more.id) <= ${op('*', 'more.surplus', SIGNS[side])}`,
  );
  return { ...rest, final: ctx.decisive };
}
