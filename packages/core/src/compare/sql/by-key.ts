// The quickest way through large tables: one join on columns that tell the rows apart.

import { COUNT, fn, op } from '@datatest/core/sql';
import type { DuckDBListValue } from '@duckdb/node-api';
import { type Both, both, SIDES } from '../both.ts';
import type { RowSet, SqlContext } from './context.ts';
import { type Pairs, storePairs } from './pairs.ts';

/** The rows that a step could not prove to have an equal partner. */
export interface Unmatched extends Both<RowSet> {
  /** No remaining actual row equals a remaining expected one, so no further step is needed. */
  final: boolean;
}

const SAMPLED_ROWS = 50_000;

/** Whether a join on these columns would give about as many rows as it takes, judged by a sample. */
export async function isSelective(ctx: SqlContext, key: readonly number[]): Promise<boolean> {
  const crowding = SIDES.map((side) => {
    const table = ctx.tables[side];
    const share = Math.min(1, SAMPLED_ROWS / Math.max(1, table.count));
    const sample = `(FROM ${table.from} USING SAMPLE ${(share * 100).toFixed(10)} PERCENT (bernoulli))`;
    const repeats = `SELECT ${COUNT} AS n FROM ${ctx.withCanonical(side, { from: sample })} GROUP BY ${ctx.hashOf(key)}`;
    return `(SELECT coalesce(${fn('sum', op('*', 'n', op('-', 'n', 1)))}, 0) <= ${(table.count / 2) * share ** 2} FROM (${repeats}))`;
  });
  return (await ctx.values(`SELECT ${crowding.join(' AND ')}`))[0] === true;
}

/**
 * Sets aside each row whose key is there once on either side, in two equal rows. With `pairing`, very many
 * differing rows may come back as the pairs that the join made of them.
 */
export async function matchByKey(
  ctx: SqlContext,
  key: readonly number[],
  pairing: boolean,
): Promise<Unmatched | Pairs> {
  const { tables, comparison } = ctx;
  const few = comparison.settings.limits.smallRows;
  const keyed = both((side) => ctx.withCanonical(side, tables[side], `${ctx.hashOf(key)} AS block`, 'true AS here'));
  // A key of one column is joined on directly, which keeps DuckDB's hash table narrower than a join on its hash.
  const only = key.find((at) => key.length === 1 && isFlat(ctx, at));
  const on = only === undefined ? 'actual.block = expected.block' : ctx.provesEqual(key);
  const join = `${keyed.actual} actual FULL JOIN ${keyed.expected} expected ON ${on}`;
  const block =
    only === undefined
      ? 'coalesce(actual.block, expected.block)'
      : fn('hash', `coalesce(actual.k${only}, expected.k${only})`);
  const differs = `actual.here IS NULL OR expected.here IS NULL OR NOT ${ctx.provesEqual(ctx.all.filter((at) => at !== only))}`;
  // Further actual rows matter to `toContainRows` only as partners for expected rows that were not found.
  const unfound = comparison.contain ? `${fn('count', 'expected.here')} FILTER (${differs})` : 'NULL';
  const [inActual, inExpected, notFound, differing] = await ctx.values(
    `SELECT ${fn('count', 'actual.here')}, ${fn('count', 'expected.here')}, ${unfound}, ${fn('min', block, String(few + 1))} FILTER (${differs}) FROM ${join}`,
  );
  // A full join gives each row at least once, so these counts prove that it gave none twice.
  const isOneToOne = Number(inActual) === tables.actual.count && Number(inExpected) === tables.expected.count;
  const blocks = (differing as DuckDBListValue | null)?.items ?? [];
  const final = isOneToOne && ctx.decisive;
  if (isOneToOne && (blocks.length === 0 || notFound === 0n))
    return { ...both((side) => ({ from: `(FROM ${tables[side].from} LIMIT 0)`, count: 0 })), final: true };

  ctx.progress('collecting the rows that differ');
  if (blocks.length > few && final && pairing) return storePairs(ctx, join, 'here', differs);
  const unsettled = [
    blocks.length > few
      ? `SELECT ${block} FROM ${join} WHERE ${differs}`
      : `SELECT unnest(CAST('[${blocks}]' AS UBIGINT[]))`,
  ];
  if (!isOneToOne)
    unsettled.push(...SIDES.map((side) => `SELECT block FROM ${keyed[side]} GROUP BY block HAVING ${COUNT} > 1`));
  const open = await ctx.store(`FROM (${unsettled.join(' UNION ALL ')}) open(block)`);
  const rest = await ctx.storeBoth(
    (side) => `SELECT ${ctx.raw(side)} FROM ${keyed[side]} SEMI JOIN ${open.from} USING (block)`,
  );
  return { ...rest, final };
}

function isFlat({ comparison }: SqlContext, column: number): boolean {
  const type = comparison.columns[column]?.type;
  return (
    type !== undefined &&
    type.actual.kind === type.expected.kind &&
    /INT(EGER)?$|^(VARCHAR|UUID)$/.test(type.actual.kind)
  );
}
