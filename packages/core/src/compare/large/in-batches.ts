// What SQL could not settle goes through the same matching as a small table, some blocks at a time.
import { createHash } from 'node:crypto';
import { fn, op } from '../built-in.ts';
import type { Row } from '../equality/datum.ts';
import { rowEquivalence } from '../equality/equal.ts';
import { type Both, both, matchItems, SIDES, type SideName, tooMuchWork } from '../matching/match-items.ts';
import { sharedBlocks } from './blocks.ts';
import { numbered, type Piece, type Workbench } from './workbench.ts';

/** The most rows, of both sides together, that are matched in memory at once. */
const LARGEST_BLOCK = 1_000_000;

/** The rows of these blocks that a largest possible pairing leaves over. */
export async function matchInBatches(bench: Workbench, given: Both<Piece>): Promise<Both<Piece>> {
  const { rules, key } = bench.comparison;
  const equivalence = rowEquivalence(rules, [...new Set([...key, ...bench.all])]);
  if (SIDES.some((side) => given[side].count === 0)) return given;
  let blocks = given;
  if (
    !bench.forms.every((form) => form.exact || form.coordinate) &&
    (await largestOf(bench, blocks)) > bench.batchRows * 4
  ) {
    const split = async (side: SideName): Promise<Piece> => {
      const from = await withRowKeys(bench, side, given[side], equivalence.shapeKey);
      return {
        from: `(SELECT ${bench.raw(side)}, ${fn('hash', 'row_key')} AS block FROM ${from})`,
        count: given[side].count,
      };
    };
    blocks = { actual: await split('actual'), expected: await split('expected') };
  }
  if ((await largestOf(bench, blocks)) > LARGEST_BLOCK)
    throw tooMuchWork(`${LARGEST_BLOCK.toLocaleString('en-US')} rows`);

  const rowsBefore = op('-', `${fn('sum', 'size')} OVER (ORDER BY block ASC)`, 'size');
  // Where SQL is decisive, it has already found the two rows of a block of two unequal.
  const plan = await bench.store(
    `SELECT block, ${op('//', rowsBefore, bench.batchRows)} AS batch
     FROM (${sharedBlocks(blocks)}) WHERE size > ${bench.decisive && blocks === given ? 2 : 0}`,
  );
  if (plan.count === 0) return blocks;
  const batched = await bench.storeBoth(
    (side) =>
      `FROM ${numbered({ from: `(FROM ${blocks[side].from} JOIN ${plan.from} USING (block) ORDER BY batch ASC)` })}`,
  );
  const batches = (await bench.query(`SELECT DISTINCT batch FROM ${plan.from} ORDER BY batch ASC`)).flat();
  const left = await bench.storeFromMemory('side VARCHAR, place BIGINT', async (add) => {
    for (const [done, batch] of batches.entries()) {
      bench.progress(`matching rows, ${Math.floor((100 * done) / batches.length)}%`);
      const read = (side: SideName): Promise<Row[]> =>
        bench.rows(side, `FROM ${batched[side].from} WHERE batch = ${batch}`, 'place');
      const rest = matchItems(await read('actual'), await read('expected'), equivalence);
      for (const side of SIDES) for (const row of rest[side]) add(side, BigInt(row.position));
    }
  });
  return bench.storeBoth(
    (side) => `SELECT ${bench.raw(side)} FROM ${blocks[side].from} ANTI JOIN ${plan.from} USING (block) UNION ALL
      SELECT ${bench.raw(side)} FROM ${batched[side].from} SEMI JOIN (FROM ${left} WHERE side = '${side}') USING (place)`,
  );
}

/**
 * The pieces with their canons, and the names of columns that agree exactly where rows have the same values in `key`.
 * Canons serve only where they are decisive: that of a VARIANT, for one, is the same in all rows of a side.
 */
export async function withKeys(
  bench: Workbench,
  pieces: Both<Piece>,
  key: readonly number[],
): Promise<{ names: string[]; from: Both<string> }> {
  if (key.every((at) => bench.form(at).decisive)) {
    return { names: key.map((at) => `k${at}`), from: both((side) => bench.withCanons(side, pieces[side])) };
  }
  const { exactKey } = rowEquivalence(bench.comparison.rules, key);
  const keyed = async (side: SideName): Promise<string> =>
    bench.withCanons(side, { from: await withRowKeys(bench, side, pieces[side], exactKey) });
  return { names: ['row_key'], from: { actual: await keyed('actual'), expected: await keyed('expected') } };
}

/** A {@link numbered} piece with `row_key`, which is the same for two rows exactly when `keyOf` is. */
export async function withRowKeys(
  bench: Workbench,
  side: SideName,
  piece: Piece,
  keyOf: (row: Row) => string,
): Promise<string> {
  const rows = await bench.store(`FROM ${numbered(piece)}`);
  const keys = await bench.storeFromMemory('place BIGINT, row_key VARCHAR', async (add) => {
    for (const page of bench.pages(rows.count)) {
      for (const row of await bench.rows(side, `FROM ${rows.from} WHERE ${page}`, 'place')) {
        add(BigInt(row.position), createHash('sha256').update(keyOf(row), 'utf16le').digest('hex'));
      }
    }
  });
  return `(FROM ${rows.from} JOIN ${keys} USING (place))`;
}

async function largestOf(bench: Workbench, blocks: Both<Piece>): Promise<number> {
  return Number((await bench.values(`SELECT ${fn('max', 'size')} FROM (${sharedBlocks(blocks)})`))[0]);
}
