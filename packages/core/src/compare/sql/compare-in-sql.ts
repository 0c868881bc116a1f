// Compares tables that are too large for memory, inside DuckDB.
//
// SQL only ever proves rows equal. Each column has a `SqlForm` (sql-form.ts): a canonical value that both sides share,
// and a test that is true only where `equal` would be. Each step sets aside the rows that it proves to have a partner:
//
// 1. by-key.ts joins the tables on columns that tell the rows apart. Most comparisons end here.
// 2. Without a tolerance, cancel.ts groups the remaining rows and cancels identical ones. With a tolerance, blocks.ts
//    splits them into blocks that cannot match each other, and pairs each block in sorted order.
// 3. in-batches.ts reads back the blocks that are still open, and matches them as a small table is matched.
//
// The remaining rows differ, which settles the verdict. pair-leftovers.ts and pairs.ts then pair and count them for
// the diff. With `checkRowOrder`, a positional join takes the place of the three steps.

import { fn } from '@datatest/core/sql';
import type { Row } from '@datatest/core/table';
import { withCommas } from '@datatest/system';
import { SIDES, type SideName } from '../both.ts';
import type { Comparison } from '../comparison.ts';
import { rowEquivalence } from '../equality/equal.ts';
import type { Findings } from '../findings.ts';
import { addInOrder, joinHints, keyHints, keyOf } from '../matching/explain-rows.ts';
import { numbered, SqlContext } from './context.ts';
import { compareInAnyOrder } from './in-any-order.ts';
import { addUnpaired } from './pair-leftovers.ts';
import { countPairs, pairByPosition } from './pairs.ts';

/** Compares tables inside DuckDB, which spills to disk what does not fit in memory. */
export async function compareInSql(comparison: Comparison): Promise<Findings> {
  const ctx = await SqlContext.open(comparison);
  try {
    if (comparison.columns.length === 0) return compareCounts(ctx);
    if (!comparison.settings.options.checkRowOrder) return await compareInAnyOrder(ctx);
    return await (comparison.contain ? containInOrder : compareInOrder)(ctx);
  } finally {
    ctx.progress(undefined);
  }
}

function positionalFindings(ctx: SqlContext): Findings {
  const findings = ctx.newFindings();
  findings.key = keyOf(ctx.comparison, joinHints(ctx.comparison));
  findings.positional = true;
  return findings;
}

function compareCounts(ctx: SqlContext): Findings {
  const findings = ctx.newFindings();
  const shared = Math.min(findings.totals.actual, findings.totals.expected);
  for (const side of SIDES) findings.addUnpaired(side, [], findings.totals[side] - shared);
  return findings;
}

/** Compares row against row. The diff shows that comparison, or the one in any order if that is shorter. */
async function compareInOrder(ctx: SqlContext): Promise<Findings> {
  ctx.progress('row by row');
  const findings = positionalFindings(ctx);
  const pairs = await pairByPosition(ctx);
  if (pairs.pairs.count === 0) return findings;
  const [first = 0, last = 0] = (
    await ctx.values(`SELECT ${fn('min', 'marker')}, ${fn('max', 'marker')} FROM ${pairs.pairs.from}`)
  ).map(Number);
  if (last - first < ctx.comparison.settings.limits.smallRows) {
    const read = (side: SideName): Promise<Row[]> =>
      ctx.rows(
        side,
        `FROM ${numbered(ctx.tables[side])} WHERE place BETWEEN ${first} AND ${last} ORDER BY place ASC`,
        'place',
      );
    const rows = { actual: await read('actual'), expected: await read('expected') };
    addInOrder(ctx.comparison, findings, rows, keyHints(ctx.comparison));
    findings.onlyOrder &&= findings.differing > 0;
    return findings;
  }
  await addUnpaired(ctx, await countPairs(ctx, pairs, findings), findings);
  if (findings.differing === 0) return findings;
  const anyOrder = await compareInAnyOrder(ctx);
  findings.onlyOrder = anyOrder.differing === 0;
  if (findings.onlyOrder || anyOrder.differing >= findings.differing) return findings;
  const sampled = [
    ...findings.changedSample.map((pair) => pair.actual),
    ...findings.unpairedSample.actual,
    ...findings.unpairedSample.expected,
  ];
  const place = sampled.reduce((least, row) => Math.min(least, row.position), last);
  anyOrder.notes.push(
    `In order, the tables first differ at row ${withCommas(place + 1)}. The counts leave the order aside.`,
  );
  return anyOrder;
}

/** The expected rows must come one after another, with any others in between. */
async function containInOrder(ctx: SqlContext): Promise<Findings> {
  const anyOrder = await compareInAnyOrder(ctx);
  if (anyOrder.differing > 0) return anyOrder;
  const tables = await ctx.storeBoth((side) => `FROM ${numbered(ctx.tables[side])}`);
  async function* rowsOf(side: SideName): AsyncGenerator<Row> {
    for (const page of ctx.pages(tables[side].count))
      yield* await ctx.rows(side, `FROM ${tables[side].from} WHERE ${page} ORDER BY place ASC`, 'place');
  }
  const { equal } = rowEquivalence(ctx.comparison.rules);
  const expected = rowsOf('expected');
  let wanted = await expected.next();
  for await (const row of rowsOf('actual')) {
    if (wanted.done) break;
    if (equal(row, wanted.value)) wanted = await expected.next();
  }
  const findings = positionalFindings(ctx);
  if (wanted.done) return findings;
  const { position } = wanted.value;
  const from = `(SELECT *, place AS marker FROM ${tables.expected.from} WHERE place >= ${position})`;
  await addUnpaired(
    ctx,
    { actual: { from, count: 0 }, expected: { from, count: tables.expected.count - position } },
    findings,
  );
  findings.onlyOrder = true;
  return findings;
}
