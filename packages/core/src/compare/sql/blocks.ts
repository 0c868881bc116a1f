// A block is a set of rows that no row outside it can equal, so each is a matching problem of its own.
// Row sets here have a column `block`.

import { COUNT, fn, op } from '@datatest/core/sql';
import { type Both, both, SIDES, type SideName } from '../both.ts';
import { widestTolerance } from '../equality/keys.ts';
import type { EqualityRule } from '../equality/rule.ts';
import type { RowSet, SqlContext } from './context.ts';

/** Blocks of the rows that agree in all exact columns. */
export function inBlocks(ctx: SqlContext, rowSets: Both<RowSet>): Both<RowSet> {
  return both((side) => ({
    from: `(SELECT ${ctx.raw(side)}, ${ctx.hashOf(ctx.exactColumns)} AS block FROM ${ctx.withCanonical(side, rowSets[side])})`,
    count: rowSets[side].count,
  }));
}

/** Sets aside the blocks that pair up in sorted order, and splits the others as far as their numbers allow. */
export async function matchBlocks(ctx: SqlContext, blocks: Both<RowSet>): Promise<Both<RowSet>> {
  let rest = await withoutSortedPairs(ctx, blocks);
  const axes = ctx.all.filter(
    (at) => ctx.form(at).coordinate && widestTolerance(ctx.comparison.rules[at] as EqualityRule).rtol < 0.49,
  );
  for (const axis of rest.actual.count > 0 ? axes.slice(0, 4) : []) {
    const crowded = `SELECT coalesce(${fn('sum', 'size')} FILTER (size > 2), 0) FROM (${sharedBlocks(rest)})`;
    if (Number((await ctx.values(crowded))[0]) <= ctx.batchRows) break;
    const split = await splitAtGaps(ctx, rest, axis);
    if (split) rest = await withoutSortedPairs(ctx, split);
  }
  return rest;
}

/** A query for the `block` and `size` of each block that has rows of both sides. */
export function sharedBlocks(blocks: Both<RowSet>): string {
  const members = SIDES.map((side) => `SELECT block, ${side === 'actual'} AS side FROM ${blocks[side].from}`);
  return `SELECT block, ${COUNT} AS size FROM (${members.join(' UNION ALL ')}) GROUP BY block HAVING ${fn('bool_or', 'side')} AND NOT ${fn('bool_and', 'side')}`;
}

async function withoutSortedPairs(ctx: SqlContext, blocks: Both<RowSet>): Promise<Both<RowSet>> {
  const loose = [...new Set([...ctx.comparison.key, ...ctx.all])].filter((at) => !ctx.form(at).exact);
  const order = loose.length > 0 ? `ORDER BY ${loose.map((at) => `k${at}`)}` : '';
  const ranked = both((side) =>
    ctx.withCanonical(side, blocks[side], `row_number() OVER (PARTITION BY block ${order}) AS turn`),
  );
  const open = await ctx.store(
    `SELECT DISTINCT coalesce(actual.block, expected.block) AS block
     FROM ${ranked.actual} actual FULL JOIN ${ranked.expected} expected ON actual.block = expected.block AND actual.turn = expected.turn
     WHERE actual.turn IS NULL OR expected.turn IS NULL OR NOT ${ctx.provesEqual()}`,
  );
  if (open.count === 0) return both((side) => ({ from: `(FROM ${blocks[side].from} LIMIT 0)`, count: 0 }));
  return ctx.storeBoth((side) => `FROM ${blocks[side].from} SEMI JOIN ${open.from} USING (block)`);
}

/** Splits blocks where a column's sorted values leave a gap wider than the tolerance. Gives nothing without one. */
async function splitAtGaps(ctx: SqlContext, stored: Both<RowSet>, axis: number): Promise<Both<RowSet> | undefined> {
  const { atol, rtol } = widestTolerance(ctx.comparison.rules[axis] as EqualityRule);
  const form = ctx.form(axis);
  const coordinate = (side: SideName): string | undefined => form.coordinate?.(form.canonical(`c${axis}`, side));
  const points = SIDES.map((side) => `SELECT block, ${coordinate(side)} AS x FROM ${stored[side].from}`);
  const size = fn('greatest', fn('abs', 'x'), fn('abs', 'before'));
  const allowed = fn('greatest', `CAST('${atol}' AS DOUBLE)`, op('*', `CAST('${rtol}' AS DOUBLE)`, size));
  const reach = op('+', op('*', allowed, '1.000001'), op('*', size, '1e-14'), '1e-300');
  const window = 'OVER (PARTITION BY block ORDER BY x ASC NULLS LAST)';
  const starts = await ctx.store(
    `SELECT block, x AS start FROM (SELECT *, lag(x) ${window} AS before FROM (${points.join(' UNION ALL ')}))
     WHERE ${op('-', 'x', 'before')} > ${reach}`,
  );
  if (starts.count === 0) return undefined;
  return ctx.storeBoth(
    (side) => `SELECT ${ctx.raw(side)}, ${fn('hash', 'one.block', 'start')} AS block
      FROM (SELECT *, ${coordinate(side)} AS x FROM ${stored[side].from}) one
      ASOF LEFT JOIN ${starts.from} starts ON one.block = starts.block AND x >= start`,
  );
}
