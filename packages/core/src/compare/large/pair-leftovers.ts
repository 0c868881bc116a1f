// Pairs rows that equal no other, where they are too many to try against each other. It decides no verdict.

import { fn, op } from '../built-in.ts';
import type { Datum, Row } from '../equality/datum.ts';
import { equal } from '../equality/equal.ts';
import type { Rule } from '../equality/rule.ts';
import type { Findings } from '../findings.ts';
import { addLeftOver, type KeyHints } from '../matching/explain-rows.ts';
import { nearlyEqual } from '../matching/likeness.ts';
import { type Both, both, SIDES, type SideName } from '../matching/match-items.ts';
import { withKeys } from './in-batches.ts';
import { storePairs, tallyPairs } from './pairs.ts';
import type { Piece, Workbench } from './workbench.ts';

const PROBES = 8;
const MAX_ROUNDS = 12;
const SCORED_COLUMNS = 200;

/** Counts the rows into `findings`, as changed where they can be paired. `paired` says that the key has had its turn. */
export async function pairLeftovers(
  bench: Workbench,
  left: Both<Piece>,
  findings: Findings,
  hints: KeyHints,
  paired = false,
): Promise<void> {
  const { key, settings } = bench.comparison;
  const isFew = (pieces: Both<Piece>): boolean => {
    const [fewer, more] = SIDES.map((side) => pieces[side].count).sort((a, b) => a - b) as [number, number];
    return more <= settings.limits.pairedRows * 10 && Math.max(1, fewer) * more <= settings.limits.pairedRows ** 2;
  };
  let rest = left;
  for (
    let round = paired ? 1 : 0;
    round < MAX_ROUNDS && !isFew(rest) && SIDES.every((side) => rest[side].count > 0);
    round++
  ) {
    bench.progress('pairing the rows that differ');
    const byKey = round === 0 && findings.key.length > 0;
    if (!byKey && key.length > 0) break;
    const columns = byKey ? findings.key : await sharedColumns(bench, rest, hints);
    if (!columns) break;
    const before = rest.actual.count;
    rest = await pairBy(bench, rest, columns, findings);
    if (!byKey && rest.actual.count === before) break;
  }
  if (isFew(rest)) addLeftOver(bench.comparison, findings, await bench.rowsOfBoth(rest), hints);
  else await addLone(bench, rest, findings);
}

/** Counts rows as having no partner. */
export async function addLone(bench: Workbench, pieces: Both<Piece>, findings: Findings): Promise<void> {
  for (const side of SIDES) {
    const [order, position] = findings.positional ? ['marker', 'marker'] : [`k${findings.key[0] ?? 0}`, '0'];
    const first = `FROM ${bench.withCanons(side, pieces[side])} ORDER BY ${order} ASC LIMIT ${findings.sampleSize}`;
    if (pieces[side].count > 0) findings.addLone(side, await bench.rows(side, first, position), pieces[side].count);
  }
}

/** Pairs the rows that agree in these columns, in the order of their other values. */
async function pairBy(
  bench: Workbench,
  pieces: Both<Piece>,
  columns: readonly number[],
  findings: Findings,
): Promise<Both<Piece>> {
  const others = bench.all.filter((at) => !columns.includes(at)).slice(0, 8);
  const { names, from } = await withKeys(bench, pieces, columns);
  const window = `PARTITION BY ${fn('hash', '0', ...names)} ${others.length > 0 ? `ORDER BY ${others.map((at) => `k${at}`)}` : ''}`;
  const ranked = both((side) => `(SELECT *, row_number() OVER (${window}) AS turn FROM ${from[side]})`);
  const on = [
    'actual.turn = expected.turn',
    ...names.map((name) => `actual.${name} IS NOT DISTINCT FROM expected.${name}`),
  ];
  const join = `${ranked.actual} actual FULL JOIN ${ranked.expected} expected ON ${on.join(' AND ')}`;
  return tallyPairs(bench, await storePairs(bench, join, 'turn'), findings);
}

/** Looks up the likest partners of a few rows, and gives the columns in which most of those pairs agree. */
async function sharedColumns(bench: Workbench, pieces: Both<Piece>, hints: KeyHints): Promise<number[] | undefined> {
  const { rules } = bench.comparison;
  const isEven = pieces.actual.count === pieces.expected.count;
  if (rules.length === 1) return isEven && pieces.actual.count === bench.tables.actual.count ? [] : undefined;
  const votes = new Map<string, { columns: number[]; count: number }>();
  for (const pair of await likestPairs(bench, pieces)) {
    const valuesAt = (at: number): [Datum, Datum] => [
      pair.actual.values[at] as Datum,
      pair.expected.values[at] as Datum,
    ];
    const same = bench.all.filter((at) => equal(...valuesAt(at), rules[at] as Rule));
    const alike = bench.all.filter((at) => same.includes(at) || nearlyEqual(...valuesAt(at))).length * 2;
    const halfIsEnough = hints.foundKey === undefined || same.some((at) => hints.unique.includes(at));
    const columns = same.filter((at) => bench.form(at).exact);
    if (alike < rules.length + (halfIsEnough ? 0 : 1) || (columns.length === 0 && !isEven)) continue;
    votes.set(String(columns), { columns, count: (votes.get(String(columns))?.count ?? 0) + 1 });
  }
  return [...votes.values()].sort((a, b) => b.count - a.count || b.columns.length - a.columns.length)[0]?.columns;
}

async function likestPairs(bench: Workbench, pieces: Both<Piece>): Promise<Both<Row>[]> {
  const [fewer, more]: [SideName, SideName] =
    pieces.actual.count <= pieces.expected.count ? ['actual', 'expected'] : ['expected', 'actual'];
  const hashed = both((side) => bench.withCanons(side, pieces[side], `${bench.hashOf(bench.all)} AS id`));
  const probes = await bench.store(
    `FROM ${hashed[fewer]} WHERE id IN (SELECT id FROM ${hashed[fewer]} ORDER BY id ASC LIMIT ${PROBES}) LIMIT ${PROBES * 4}`,
  );
  const score = bench.all.slice(0, SCORED_COLUMNS).map((at) => `CAST(${bench.close([at])} AS SMALLINT)`);
  const best = await bench.store(
    `SELECT ${fewer}.id AS probe, ${fn('arg_max', `${more}.id`, op('+', ...score))} AS partner
     FROM ${hashed[more]} ${more}, (SELECT DISTINCT ON (id) * FROM ${probes.from}) ${fewer} GROUP BY ${fewer}.id`,
  );
  const list = SIDES.flatMap((side) => bench.raw(side).map((name) => `${side}.${name} AS ${side}_${name}`));
  return bench.pairs(
    `FROM (SELECT DISTINCT ON (probe) ${list} FROM ${best.from}
      JOIN ${probes.from} ${fewer} ON ${fewer}.id = probe JOIN ${hashed[more]} ${more} ON ${more}.id = partner)`,
  );
}
