import { fn, op } from '../built-in.ts';
import { type Both, SIDES } from '../matching/match-items.ts';
import type { Rest } from './by-key.ts';
import type { Piece, Workbench } from './workbench.ts';

const SIGNS = { actual: 1, expected: -1 };

/** Cancels identical rows against each other, one for one. That is sound only where no tolerance is in play. */
export async function cancelIdentical(bench: Workbench, pieces: Both<Piece>): Promise<Rest> {
  const canons = bench.all.map((at) => `k${at}`);
  const signed = SIDES.map(
    (side) => `SELECT ${canons}, ${SIGNS[side]} AS sign FROM ${bench.withCanons(side, pieces[side])}`,
  );
  const surplus = await bench.store(
    `SELECT ${canons}, CAST(${fn('sum', 'sign')} AS BIGINT) AS surplus FROM (${signed.join(' UNION ALL ')}) GROUP BY ${canons} HAVING ${fn('sum', 'sign')} <> 0`,
  );
  const rest = await bench.storeBoth(
    (side) => `SELECT ${bench.raw(side)} FROM ${bench.withCanons(side, pieces[side])} one
      JOIN (SELECT *, rowid AS id FROM ${surplus.from} WHERE ${surplus.count > 0} AND ${op('*', 'surplus', SIGNS[side])} > 0) more
        ON ${canons.map((canon) => `one.${canon} IS NOT DISTINCT FROM more.${canon}`).join(' AND ')}
      QUALIFY row_number() OVER (PARTITION BY more.id) <= ${op('*', 'more.surplus', SIGNS[side])}`,
  );
  return { ...rest, final: bench.decisive };
}
