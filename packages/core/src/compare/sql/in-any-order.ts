import { fn, op } from '@datatest/core/sql';
import type { Datum } from '@datatest/core/table';
import { type Both, both, SIDES } from '../both.ts';
import { matchRows } from '../comparison.ts';
import type { Findings } from '../findings.ts';
import { addUnmatched, joinHints, type KeyHints, keyHints, keyOf } from '../matching/explain-rows.ts';
import { inBlocks, matchBlocks } from './blocks.ts';
import { isSelective, matchByKey, type Unmatched } from './by-key.ts';
import { cancelIdentical } from './cancel.ts';
import type { RowSet, SqlContext } from './context.ts';
import { matchInBatches, withKeys } from './in-batches.ts';
import { pairLeftovers } from './pair-leftovers.ts';
import { countPairs, type Pairs } from './pairs.ts';

/** Runs the steps that compare-in-sql.ts describes. */
export async function compareInAnyOrder(ctx: SqlContext): Promise<Findings> {
  const { comparison } = ctx;
  const findings = ctx.newFindings();
  const hints = joinHints(comparison);
  findings.key = keyOf(comparison, hints);
  const rest = await joinIfPossible(ctx, findings.key, hints);
  if ('pairs' in rest) {
    await pairLeftovers(ctx, await countPairs(ctx, rest, findings), findings, keyHints(comparison), true);
  } else if (rest.final || !(await matchInMemory(ctx, rest, findings))) {
    const left = rest.final || rest.expected.count === 0 ? rest : await matchRest(ctx, rest);
    const isSettled = left.expected.count === 0 && (comparison.contain || left.actual.count === 0);
    if (!isSettled) await pairLeftovers(ctx, left, findings, keyHints(comparison));
  }
  if (findings.differing === 0) return findings;
  if (comparison.key.length > 0 && !(findings.changed === findings.differing && ('pairs' in rest || rest.final)))
    await addRepeatedKeys(ctx, findings);
  findings.copies = await copiesOf(ctx, findings);
  return findings;
}

/** Joins on the key, on a column that looks unique, or on all exact columns, whichever first tells the rows apart. */
async function joinIfPossible(
  ctx: SqlContext,
  key: readonly number[],
  { unique }: KeyHints,
): Promise<Unmatched | Pairs> {
  const exact = ctx.provesNothing ? [] : ctx.exactColumns;
  const candidates = [key, ...unique.slice(0, 2).map((at) => [at]), exact].filter(
    (columns) => columns.length > 0 && columns.every((at) => exact.includes(at)),
  );
  ctx.progress('looking for a key');
  for (const columns of new Map(candidates.map((columns) => [String(columns), columns])).values()) {
    if (!(await isSelective(ctx, columns))) continue;
    ctx.progress('joining');
    return matchByKey(ctx, columns, String(columns) === String(key));
  }
  return { ...ctx.tables, final: false };
}

/** Matches the rows as a small table's, if they are few or SQL could not help. Gives false if too many remain. */
async function matchInMemory(ctx: SqlContext, rowSets: Both<RowSet>, findings: Findings): Promise<boolean> {
  const { comparison } = ctx;
  const { smallRows } = comparison.settings.limits;
  const most = ctx.provesNothing ? Math.max(smallRows, ctx.batchRows) : smallRows;
  if (SIDES.some((side) => rowSets[side].count > most)) return false;
  const left = matchRows(comparison, await ctx.rowsOfBoth(rowSets));
  if (left.expected.length === 0 && (comparison.contain || left.actual.length === 0)) return true;
  if (left.actual.length * left.expected.length > smallRows ** 2) return false;
  addUnmatched(comparison, findings, left);
  return true;
}

async function matchRest(ctx: SqlContext, rowSets: Both<RowSet>): Promise<Both<RowSet>> {
  ctx.progress('grouping rows');
  if (ctx.comparison.rules.some((rule) => rule.tolerant)) {
    return matchInBatches(ctx, await matchBlocks(ctx, inBlocks(ctx, rowSets)));
  }
  const rest = ctx.provesNothing ? { ...rowSets, final: false } : await cancelIdentical(ctx, rowSets);
  return rest.final ? rest : matchInBatches(ctx, inBlocks(ctx, rest));
}

async function addRepeatedKeys(ctx: SqlContext, findings: Findings): Promise<void> {
  const { key } = ctx.comparison;
  const { names, from } = await withKeys(ctx, ctx.tables, key);
  const keyed = both((side) => `(SELECT *, ${fn('hash', ...names)} AS id FROM ${from[side]})`);
  const members = SIDES.map((side) => `SELECT ${names}, id, ${side === 'actual'} AS side FROM ${keyed[side]}`);
  const repeated = await ctx.query(
    `SELECT id, ${fn('count_if', 'side')} AS a, ${fn('count_if', 'NOT side')} AS e FROM (${members.join(' UNION ALL ')})
     GROUP BY id, ${names} HAVING a > 1 OR e > 1 ORDER BY ${fn('greatest', 'a', 'e')} DESC, ${names[0]} ASC LIMIT 4`,
  );
  for (const [id, actual, expected] of repeated) {
    const side = Number(actual) > 0 ? 'actual' : 'expected';
    const [row] = await ctx.rows(side, `FROM ${keyed[side]} WHERE id = CAST(${id} AS UBIGINT) LIMIT 1`);
    findings.repeatedKeys.push({
      values: key.map((at) => row?.values[at] as Datum),
      count: { actual: Number(actual), expected: Number(expected) },
    });
  }
}

/** How many times the actual table repeats the expected one. A sum of hashes is no proof, but enough for a hint. */
async function copiesOf(ctx: SqlContext, { totals, changed, unpaired }: Findings): Promise<number | undefined> {
  const copies = totals.actual / totals.expected;
  if (!Number.isInteger(copies) || copies < 2 || changed + unpaired.expected > 0 || ctx.exactColumns.length === 0)
    return undefined;
  const sums = both(
    (side) => `(SELECT ${fn('sum', ctx.hashOf(ctx.exactColumns))} FROM ${ctx.withCanonical(side, ctx.tables[side])})`,
  );
  return (await ctx.values(`SELECT ${sums.actual} = ${op('*', sums.expected, copies)}`))[0] ? copies : undefined;
}
