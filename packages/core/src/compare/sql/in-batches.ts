// What SQL could not settle goes through the same matching as a small table, some blocks at a time.

import { createHash } from 'node:crypto';
import { fn, op } from '@datatest/core/sql';
import type { Row } from '@datatest/core/table';
import { type Both, both, SIDES, type SideName } from '../both.ts';
import { matchRows } from '../comparison.ts';
import { rowEquivalence } from '../equality/equal.ts';
import { tooMuchWork } from '../matching/match-items.ts';
import { sharedBlocks } from './blocks.ts';
import { numbered, type RowSet, type SqlContext } from './context.ts';

/** The most rows, of both sides together, that are matched in memory at once. */
const LARGEST_BLOCK = 1_000_000;

/** The rows of these blocks that a largest possible pairing leaves over. */
export async function matchInBatches(ctx: SqlContext, given: Both<RowSet>): Promise<Both<RowSet>> {
  if (SIDES.some((side) => given[side].count === 0)) return given;
  let blocks = given;
  if (!ctx.forms.every((form) => form.exact || form.coordinate) && (await largestOf(ctx, blocks)) > ctx.batchRows * 4) {
    const split = async (side: SideName): Promise<RowSet> => {
      const from = await withRowKeys(ctx, side, given[side], rowEquivalence(ctx.comparison.rules).shapeKey);
      return {
        from: `(SELECT ${ctx.raw(side)}, ${fn('hash', 'row_key')} AS block FROM ${from})`,
        count: given[side].count,
      };
    };
    blocks = { actual: await split('actual'), expected: await split('expected') };
  }
  if ((await largestOf(ctx, blocks)) > LARGEST_BLOCK)
    throw tooMuchWork(`${LARGEST_BLOCK.toLocaleString('en-US')} rows`);

  const rowsBefore = op('-', `${fn('sum', 'size')} OVER (ORDER BY block ASC)`, 'size');
  // A block of two rows has one possible pair, which decisive SQL has already found unequal.
  const plan = await ctx.store(
    `SELECT block, ${op('//', rowsBefore, ctx.batchRows)} AS batch
     FROM (${sharedBlocks(blocks)}) WHERE size > ${ctx.decisive && blocks === given ? 2 : 0}`,
  );
  if (plan.count === 0) return blocks;
  const batched = await ctx.storeBoth(
    (side) =>
      `FROM ${numbered({ from: `(FROM ${blocks[side].from} JOIN ${plan.from} USING (block) ORDER BY batch ASC)` })}`,
  );
  const batches = (await ctx.query(`SELECT DISTINCT batch FROM ${plan.from} ORDER BY batch ASC`)).flat();
  const left = await ctx.storeFromMemory('side VARCHAR, place BIGINT', async (add) => {
    for (const [done, batch] of batches.entries()) {
      ctx.progress(`matching rows, ${Math.floor((100 * done) / batches.length)}%`);
      const read = (side: SideName): Promise<Row[]> =>
        ctx.rows(side, `FROM ${batched[side].from} WHERE batch = ${batch}`, 'place');
      const rest = matchRows(ctx.comparison, { actual: await read('actual'), expected: await read('expected') });
      for (const side of SIDES) for (const row of rest[side]) add(side, BigInt(row.position));
    }
  });
  return ctx.storeBoth(
    (side) => `SELECT ${ctx.raw(side)} FROM ${blocks[side].from} ANTI JOIN ${plan.from} USING (block) UNION ALL
      SELECT ${ctx.raw(side)} FROM ${batched[side].from} SEMI JOIN (FROM ${left} WHERE side = '${side}') USING (place)`,
  );
}

/**
 * The rows with their canonical values, and the names of columns that agree exactly where the `key` does.
 * Canonical values serve only where they are decisive: that of a VARIANT, for one, is the same in all rows of a side.
 */
export async function withKeys(
  ctx: SqlContext,
  rowSets: Both<RowSet>,
  key: readonly number[],
): Promise<{ names: string[]; from: Both<string> }> {
  if (key.every((at) => ctx.form(at).decisive)) {
    return { names: key.map((at) => `k${at}`), from: both((side) => ctx.withCanonical(side, rowSets[side])) };
  }
  const { exactKey } = rowEquivalence(ctx.comparison.rules, key);
  const keyed = async (side: SideName): Promise<string> =>
    ctx.withCanonical(side, { from: await withRowKeys(ctx, side, rowSets[side], exactKey) });
  return { names: ['row_key'], from: { actual: await keyed('actual'), expected: await keyed('expected') } };
}

/** A {@link numbered} row set with `row_key`, which is the same for two rows exactly when `keyOf` is. */
export async function withRowKeys(
  ctx: SqlContext,
  side: SideName,
  rowSet: RowSet,
  keyOf: (row: Row) => string,
): Promise<string> {
  const rows = await ctx.store(`FROM ${numbered(rowSet)}`);
  const keys = await ctx.storeFromMemory('place BIGINT, row_key VARCHAR', async (add) => {
    for (const page of ctx.pages(rows.count)) {
      for (const row of await ctx.rows(side, `FROM ${rows.from} WHERE ${page}`, 'place')) {
        add(BigInt(row.position), createHash('sha256').update(keyOf(row), 'utf16le').digest('hex'));
      }
    }
  });
  return `(FROM ${rows.from} JOIN ${keys} USING (place))`;
}

async function largestOf(ctx: SqlContext, blocks: Both<RowSet>): Promise<number> {
  return Number((await ctx.values(`SELECT ${fn('max', 'size')} FROM (${sharedBlocks(blocks)})`))[0]);
}
