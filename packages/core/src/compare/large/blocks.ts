// A block is a set of rows that no row outside it can equal, so each is a matching problem of its own.
// Pieces here have a column `block`.

import { COUNT, fn, op } from '../built-in.ts';
import { widestTolerance } from '../equality/keys.ts';
import type { Rule } from '../equality/rule.ts';
import { type Both, both, SIDES, type SideName } from '../matching/match-items.ts';
import type { Piece, Workbench } from './workbench.ts';

/** Blocks of the rows that agree in all exact columns. */
export function inBlocks(bench: Workbench, pieces: Both<Piece>): Both<Piece> {
  return both((side) => ({
    from: `(SELECT ${bench.raw(side)}, ${bench.hashOf(bench.exactColumns)} AS block FROM ${bench.withCanons(side, pieces[side])})`,
    count: pieces[side].count,
  }));
}

/** Sets aside the blocks that pair up in sorted order, and splits the others as far as their numbers allow. */
export async function settleBlocks(bench: Workbench, blocks: Both<Piece>): Promise<Both<Piece>> {
  let rest = await withoutSortedPairs(bench, blocks);
  const axes = bench.all.filter(
    (at) => bench.form(at).coordinate && widestTolerance(bench.comparison.rules[at] as Rule).rtol < 0.49,
  );
  for (const axis of rest.actual.count > 0 ? axes.slice(0, 4) : []) {
    const crowded = `SELECT coalesce(${fn('sum', 'size')} FILTER (size > 2), 0) FROM (${sharedBlocks(rest)})`;
    if (Number((await bench.values(crowded))[0]) <= bench.batchRows) break;
    const split = await splitAtGaps(bench, rest, axis);
    if (split) rest = await withoutSortedPairs(bench, split);
  }
  return rest;
}

/** A query for the `block` and `size` of each block that has rows of both sides. */
export function sharedBlocks(blocks: Both<Piece>): string {
  const members = SIDES.map((side) => `SELECT block, ${side === 'actual'} AS side FROM ${blocks[side].from}`);
  return `SELECT block, ${COUNT} AS size FROM (${members.join(' UNION ALL ')}) GROUP BY block HAVING ${fn('bool_or', 'side')} AND NOT ${fn('bool_and', 'side')}`;
}

async function withoutSortedPairs(bench: Workbench, blocks: Both<Piece>): Promise<Both<Piece>> {
  const loose = [...new Set([...bench.comparison.key, ...bench.all])].filter((at) => !bench.form(at).exact);
  const order = loose.length > 0 ? `ORDER BY ${loose.map((at) => `k${at}`)}` : '';
  const ranked = both((side) =>
    bench.withCanons(side, blocks[side], `row_number() OVER (PARTITION BY block ${order}) AS turn`),
  );
  const open = await bench.store(
    `SELECT DISTINCT coalesce(actual.block, expected.block) AS block
     FROM ${ranked.actual} actual FULL JOIN ${ranked.expected} expected ON actual.block = expected.block AND actual.turn = expected.turn
     WHERE actual.turn IS NULL OR expected.turn IS NULL OR NOT ${bench.close()}`,
  );
  if (open.count === 0) return both((side) => ({ from: `(FROM ${blocks[side].from} LIMIT 0)`, count: 0 }));
  return bench.storeBoth((side) => `FROM ${blocks[side].from} SEMI JOIN ${open.from} USING (block)`);
}

/** Where a column's sorted values leave a gap wider than the tolerance, no pair can reach across. Nothing, without one. */
async function splitAtGaps(bench: Workbench, stored: Both<Piece>, axis: number): Promise<Both<Piece> | undefined> {
  const { atol, rtol } = widestTolerance(bench.comparison.rules[axis] as Rule);
  const form = bench.form(axis);
  const coordinate = (side: SideName): string | undefined => form.coordinate?.(form.canon(`c${axis}`, side));
  const points = SIDES.map((side) => `SELECT block, ${coordinate(side)} AS x FROM ${stored[side].from}`);
  const size = fn('greatest', fn('abs', 'x'), fn('abs', 'before'));
  const allowed = fn('greatest', `CAST('${atol}' AS DOUBLE)`, op('*', `CAST('${rtol}' AS DOUBLE)`, size));
  const reach = op('+', op('*', allowed, '1.000001'), op('*', size, '1e-14'), '1e-300');
  const window = 'OVER (PARTITION BY block ORDER BY x ASC NULLS LAST)';
  const starts = await bench.store(
    `SELECT block, x AS start FROM (SELECT *, lag(x) ${window} AS before FROM (${points.join(' UNION ALL ')}))
     WHERE ${op('-', 'x', 'before')} > ${reach}`,
  );
  if (starts.count === 0) return undefined;
  return bench.storeBoth(
    (side) => `SELECT ${bench.raw(side)}, ${fn('hash', 'one.block', 'start')} AS block
      FROM (SELECT *, ${coordinate(side)} AS x FROM ${stored[side].from}) one
      ASOF LEFT JOIN ${starts.from} starts ON one.block = starts.block AND x >= start`,
  );
}
