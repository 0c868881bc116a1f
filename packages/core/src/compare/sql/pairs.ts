import { isFloatKind } from '@datatest/core/schema';
import { COUNT, distance, fn, op } from '@datatest/core/sql';
import type { Datum } from '@datatest/core/table';
import { type Both, both, otherSide, SIDES } from '../both.ts';
import { type Findings, ROWS_PER_COLUMN } from '../findings.ts';
import { numbered, type RowSet, type SqlContext } from './context.ts';

/**
 * Rows of both sides, next to each other: `actual_c0`, `expected_c0` and so on. `has_actual` and `has_expected`
 * say which sides a row has, and `d0`, `d1`, ... where SQL could not prove them equal.
 */
export interface Pairs {
  pairs: RowSet;
}

/** Only so many columns get their commonest changes and their extremes looked up. */
const EXAMINED_COLUMNS = 12;
const SAMPLED_CHANGES = 100_000;

/** Stores the rows of a join of `actual` and `expected`. The column `marker` is NULL only where a side is absent. */
export async function storePairs(ctx: SqlContext, join: string, marker: string, where = 'true'): Promise<Pairs> {
  const list = [
    ...SIDES.flatMap((side) => ctx.raw(side).map((name) => `${side}.${name} AS ${side}_${name}`)),
    ...SIDES.map((side) => `${side}.${marker} IS NOT NULL AS has_${side}`),
    ...ctx.all.map((at) => `NOT ${ctx.provesEqual([at])} AS d${at}`),
    `coalesce(actual.${marker}, expected.${marker}) AS marker`,
  ];
  return { pairs: await ctx.store(`SELECT ${list.join(', ')} FROM ${join} WHERE ${where}`) };
}

/** The rows that stand at the same place in their tables and are not provably equal. `marker` is that place. */
export function pairByPosition(ctx: SqlContext): Promise<Pairs> {
  const sides = both((side) => ctx.withCanonical(side, { from: numbered(ctx.tables[side]) }));
  const join = `${sides.actual} actual POSITIONAL JOIN ${sides.expected} expected`;
  return storePairs(ctx, join, 'place', `actual.place IS NULL OR expected.place IS NULL OR NOT ${ctx.provesEqual()}`);
}

/** Counts the pairs into `findings`, and gives the rows that have no partner. */
export async function countPairs(ctx: SqlContext, { pairs }: Pairs, findings: Findings): Promise<Both<RowSet>> {
  const [actual, expected] = await ctx.values(
    `SELECT ${COUNT} FILTER (NOT has_expected), ${COUNT} FILTER (NOT has_actual) FROM ${pairs.from}`,
  );
  const unpaired = { actual: Number(actual), expected: Number(expected) };
  const paired = {
    from: `(FROM ${pairs.from} WHERE has_actual AND has_expected)`,
    count: pairs.count - unpaired.actual - unpaired.expected,
  };
  if (ctx.decisive && paired.count > ctx.comparison.settings.limits.smallRows) await countInSql(ctx, paired, findings);
  else if (paired.count > 0) await countInMemory(ctx, paired, findings);
  return both((side) => {
    const list = ctx.raw(side).map((name) => `${side}_${name} AS ${name}`);
    return {
      from: `(SELECT ${list}, marker FROM ${pairs.from} WHERE NOT has_${otherSide(side)})`,
      count: unpaired[side],
    };
  });
}

async function countInMemory(ctx: SqlContext, paired: RowSet, findings: Findings): Promise<void> {
  const rows = await ctx.store(`FROM ${numbered(paired)}`);
  for (const page of ctx.pages(rows.count)) {
    for (const pair of await ctx.pairs(`FROM ${rows.from} WHERE ${page}`, positionOf(findings))) findings.addPair(pair);
  }
}

async function countInSql(ctx: SqlContext, paired: RowSet, findings: Findings): Promise<void> {
  ctx.progress('counting the changes');
  const flags = ctx.all.map((at) => `d${at}`);
  const [changed, ...counts] = (
    await ctx.values(`SELECT ${[flags.join(' OR '), ...flags].map((flag) => fn('count_if', flag))} FROM ${paired.from}`)
  ).map(Number);
  findings.changed += changed as number;
  for (const [at, count] of counts.entries()) findings.mismatches[at] = (findings.mismatches[at] as number) + count;

  const differing = ctx.all.filter((at) => counts[at]).sort((a, b) => (counts[b] as number) - (counts[a] as number));
  const examined = differing.slice(0, EXAMINED_COLUMNS);
  await samplePairs(ctx, paired, findings, differing);
  for (const at of examined) await addCommonChanges(ctx, paired, findings, at, counts[at] as number);
}

/** Samples the first pairs, some for each differing column, and extreme ones, which could disprove a likely cause. */
async function samplePairs(ctx: SqlContext, paired: RowSet, findings: Findings, differing: number[]): Promise<void> {
  const lead = findings.key[0] ?? 0;
  const order = findings.positional ? 'marker' : ctx.form(lead).canonical(`actual_c${lead}`, 'actual');
  const table = paired.from.replace('(FROM', '(SELECT *, rowid AS id FROM');
  const pick = async (where: string, by: string, limit: number): Promise<bigint[]> =>
    (await ctx.query(`SELECT id FROM ${table} WHERE ${where} ORDER BY ${by} ASC LIMIT ${limit}`)).flat() as bigint[];
  const ids = await pick(differing.map((at) => `d${at}`).join(' OR ') || 'false', order, findings.sampleSize);
  const picks = differing.map((at) => `${fn('min', 'id', String(ROWS_PER_COLUMN))} FILTER (d${at})`);
  for (const at of differing.slice(0, EXAMINED_COLUMNS)) {
    const gap = gapOf(ctx, at);
    if (gap)
      picks.push(
        ...['arg_min', 'arg_max'].map((extreme) => fn('list_value', `${fn(extreme, 'id', gap)} FILTER (d${at})`)),
      );
    const isNull = `(actual_c${at} IS NULL OR expected_c${at} IS NULL)`;
    picks.push(fn('list_value', `${fn('min', 'id')} FILTER (d${at} AND ${isNull})`));
  }
  if (picks.length > 0)
    ids.push(
      ...((
        await ctx.query(`SELECT unnest(${fn('flatten', fn('list_value', ...picks))}) FROM ${table}`)
      ).flat() as bigint[]),
    );
  const wanted = `id IN (SELECT unnest(CAST('[${[...new Set(ids)].filter((id) => id !== null)}]' AS BIGINT[])))`;
  for (const pair of await ctx.pairs(`FROM ${table} WHERE ${wanted}`, positionOf(findings))) findings.samplePair(pair);
}

/** How far apart a column's two values are, where float noise or a time offset could explain them. */
function gapOf({ comparison }: SqlContext, at: number): string | undefined {
  const kinds = SIDES.map((side) => comparison.columns[at]?.type[side].kind ?? 'BOOLEAN');
  const [a, e] = SIDES.map((side) => `${side}_c${at}`) as [string, string];
  if (kinds.every(isFloatKind)) return op('/', distance(a, e), fn('greatest', fn('abs', a), fn('abs', e)));
  return kinds.every((kind) => /^(DATE|TIMESTAMP)/.test(kind)) ? op('-', fn('epoch', a), fn('epoch', e)) : undefined;
}

/** Finds a column's commonest changes in a sample, and then counts them exactly. */
async function addCommonChanges(
  ctx: SqlContext,
  paired: RowSet,
  findings: Findings,
  at: number,
  mismatches: number,
): Promise<void> {
  const canonicals = SIDES.map((side) => ctx.form(at).canonical(`${side}_c${at}`, side));
  const changes = `(SELECT *, ${fn('hash', ...canonicals)} AS change FROM ${paired.from} WHERE d${at})`;
  const percent = Math.min(100, (100 * SAMPLED_CHANGES) / mismatches).toFixed(10);
  const common = await ctx.query(
    `SELECT change FROM (SELECT change FROM ${changes} USING SAMPLE ${percent} PERCENT (bernoulli))
     GROUP BY change HAVING ${COUNT} > 1 ORDER BY ${COUNT} DESC, change LIMIT 10`,
  );
  if (common.length === 0) return;
  const names = SIDES.flatMap((side) =>
    ctx.raw(side).map((name) => `${fn('first', `${side}_${name}`)} AS ${side}_${name}`),
  );
  const counted = `FROM (SELECT ${names}, ${COUNT} AS n FROM ${changes} WHERE change IN (${common.flat().map((hash) => `CAST(${hash} AS UBIGINT)`)}) GROUP BY ${canonicals})`;
  for (const { actual, expected } of await ctx.pairs(counted, 'n')) {
    findings.addChange(at, {
      actual: actual.values[at] as Datum,
      expected: expected.values[at] as Datum,
      count: actual.position,
    });
  }
}

function positionOf({ positional }: Findings): string {
  return positional ? 'marker' : '0';
}
