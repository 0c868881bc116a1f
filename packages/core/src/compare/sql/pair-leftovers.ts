// Pairs unmatched rows for the diff, where they are too many to score against each other in memory. Rows are joined on
// the key, or else on the columns that a few sampled pairs share. The verdict does not depend on this pairing.
import { fn, op } from '@datatest/core/sql';
import type { Datum, Row } from '@datatest/core/table';
import { type Both, both, SIDES, type SideName } from '../both.ts';
import { equal } from '../equality/equal.ts';
import type { EqualityRule } from '../equality/rule.ts';
import type { Findings } from '../findings.ts';
import { addUnmatched, type KeyHints } from '../matching/explain-rows.ts';
import { nearlyEqual } from '../matching/pair-similar.ts';
import type { RowSet, SqlContext } from './context.ts';
import { withKeys } from './in-batches.ts';
import { countPairs, storePairs } from './pairs.ts';

const PROBES = 8;
const MAX_ROUNDS = 12;
const SCORED_COLUMNS = 200;

/** Counts the rows into `findings`, as changed where they can be paired. `paired`: the key was already joined on. */
export async function pairLeftovers(
  ctx: SqlContext,
  left: Both<RowSet>,
  findings: Findings,
  hints: KeyHints,
  paired = false,
): Promise<void> {
  const { key, settings } = ctx.comparison;
  const isFew = (rowSets: Both<RowSet>): boolean => {
    const [fewer, more] = SIDES.map((side) => rowSets[side].count).sort((a, b) => a - b) as [number, number];
    return more <= settings.limits.pairedRows * 10 && Math.max(1, fewer) * more <= settings.limits.pairedRows ** 2;
  };
  let rest = left;
  for (
    let round = paired ? 1 : 0;
    round < MAX_ROUNDS && !isFew(rest) && SIDES.every((side) => rest[side].count > 0);
    round++
  ) {
    ctx.progress('pairing the rows that differ');
    const byKey = round === 0 && findings.key.length > 0;
    if (!byKey && key.length > 0) break;
    const columns = byKey ? findings.key : await sharedColumns(ctx, rest, hints);
    if (!columns) break;
    const before = rest.actual.count;
    rest = await pairBy(ctx, rest, columns, findings);
    if (!byKey && rest.actual.count === before) break;
  }
  if (isFew(rest)) addUnmatched(ctx.comparison, findings, await ctx.rowsOfBoth(rest), hints);
  else await addUnpaired(ctx, rest, findings);
}

/** Counts rows as having no partner. */
export async function addUnpaired(ctx: SqlContext, rowSets: Both<RowSet>, findings: Findings): Promise<void> {
  for (const side of SIDES) {
    const [order, position] = findings.positional ? ['marker', 'marker'] : [`k${findings.key[0] ?? 0}`, '0'];
    const first = `FROM ${ctx.withCanonical(side, rowSets[side])} ORDER BY ${order} ASC LIMIT ${findings.sampleSize}`;
    if (rowSets[side].count > 0) findings.addUnpaired(side, await ctx.rows(side, first, position), rowSets[side].count);
  }
}

/** Pairs the rows that agree in these columns, in the order of their other values. */
async function pairBy(
  ctx: SqlContext,
  rowSets: Both<RowSet>,
  columns: readonly number[],
  findings: Findings,
): Promise<Both<RowSet>> {
  const others = ctx.all.filter((at) => !columns.includes(at)).slice(0, 8);
  const { names, from } = await withKeys(ctx, rowSets, columns);
  const window = `PARTITION BY ${fn('hash', '0', ...names)} ${others.length > 0 ? `ORDER BY ${others.map((at) => `k${at}`)}` : ''}`;
  const ranked = both((side) => `(SELECT *, row_number() OVER (${window}) AS turn FROM ${from[side]})`);
  const on = [
    'actual.turn = expected.turn',
    ...names.map((name) => `actual.${name} IS NOT DISTINCT FROM expected.${name}`),
  ];
  const join = `${ranked.actual} actual FULL JOIN ${ranked.expected} expected ON ${on.join(' AND ')}`;
  return countPairs(ctx, await storePairs(ctx, join, 'turn'), findings);
}

/** Looks up the most similar partners of a few rows, and gives the columns in which most of those pairs agree. */
async function sharedColumns(ctx: SqlContext, rowSets: Both<RowSet>, hints: KeyHints): Promise<number[] | undefined> {
  const { rules } = ctx.comparison;
  const isEven = rowSets.actual.count === rowSets.expected.count;
  if (rules.length === 1) return isEven && rowSets.actual.count === ctx.tables.actual.count ? [] : undefined;
  const votes = new Map<string, { columns: number[]; count: number }>();
  for (const pair of await mostSimilarPairs(ctx, rowSets)) {
    const valuesAt = (at: number): [Datum, Datum] => [
      pair.actual.values[at] as Datum,
      pair.expected.values[at] as Datum,
    ];
    const same = ctx.all.filter((at) => equal(...valuesAt(at), rules[at] as EqualityRule));
    const alike = ctx.all.filter((at) => same.includes(at) || nearlyEqual(...valuesAt(at))).length * 2;
    const halfIsEnough = hints.foundKey === undefined || same.some((at) => hints.unique.includes(at));
    const columns = same.filter((at) => ctx.form(at).exact);
    if (alike < rules.length + (halfIsEnough ? 0 : 1) || (columns.length === 0 && !isEven)) continue;
    votes.set(String(columns), { columns, count: (votes.get(String(columns))?.count ?? 0) + 1 });
  }
  return [...votes.values()].sort((a, b) => b.count - a.count || b.columns.length - a.columns.length)[0]?.columns;
}

async function mostSimilarPairs(ctx: SqlContext, rowSets: Both<RowSet>): Promise<Both<Row>[]> {
  const [fewer, more]: [SideName, SideName] =
    rowSets.actual.count <= rowSets.expected.count ? ['actual', 'expected'] : ['expected', 'actual'];
  const hashed = both((side) => ctx.withCanonical(side, rowSets[side], `${ctx.hashOf(ctx.all)} AS id`));
  const probes = await ctx.store(
    `FROM ${hashed[fewer]} WHERE id IN (SELECT id FROM ${hashed[fewer]} ORDER BY id ASC LIMIT ${PROBES}) LIMIT ${PROBES * 4}`,
  );
  const score = ctx.all.slice(0, SCORED_COLUMNS).map((at) => `CAST(${ctx.provesEqual([at])} AS SMALLINT)`);
  const best = await ctx.store(
    `SELECT ${fewer}.id AS probe, ${fn('arg_max', `${more}.id`, op('+', ...score))} AS partner
     FROM ${hashed[more]} ${more}, (SELECT DISTINCT ON (id) * FROM ${probes.from}) ${fewer} GROUP BY ${fewer}.id`,
  );
  const list = SIDES.flatMap((side) => ctx.raw(side).map((name) => `${side}.${name} AS ${side}_${name}`));
  return ctx.pairs(
    `FROM (SELECT DISTINCT ON (probe) ${list} FROM ${best.from}
      JOIN ${probes.from} ${fewer} ON ${fewer}.id = probe JOIN ${hashed[more]} ${more} ON ${more}.id = partner)`,
  );
}
