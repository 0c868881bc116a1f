// Spark sets aside the rows that have an equal partner. If few are left, the comparer pairs them as it would locally.

import { type Both, both, SIDES, type SideName } from '@datatest/core/compare/both';
import { type Comparison, matchRows, readRows } from '@datatest/core/compare/comparison';
import { type Findings, ROWS_PER_COLUMN } from '@datatest/core/compare/findings';
import { addUnmatched, newFindings } from '@datatest/core/compare/matching/explain-rows';
import { UnsupportedOnCluster } from '@datatest/core/compare/remote';
import { UsageError } from '@datatest/core/errors/usage-error';
import { counted, listed } from '@datatest/core/errors/wording';
import type { Row } from '@datatest/core/table/cells/datum';
import { runOver } from '@datatest/core/table/source';
import type { OpenedTable } from './cluster-table.ts';
import { PairQueries, ROW } from './pairs.ts';
import type { Workspace } from './workspace.ts';

interface Work {
  space: Workspace;
  comparison: Comparison;
  queries: PairQueries;
  findings: Findings;
}

export async function compareOnCluster(
  space: Workspace,
  comparison: Comparison,
  tables: Both<OpenedTable>,
): Promise<Findings> {
  if (comparison.settings.options.checkRowOrder) throw new UnsupportedOnCluster('checkRowOrder');
  const queries = new PairQueries(comparison, tables);
  const [actual = 0, expected = 0, unproven] = await space.counts(queries.proof());
  const findings = newFindings(comparison, { actual, expected });
  if (unproven === 0) return findings;
  if (comparison.columns.length > 0) await addDifferences({ space, comparison, queries, findings });
  else for (const side of SIDES) findings.addUnpaired(side, [], findings.totals[side] - Math.min(actual, expected));
  return findings;
}

async function addDifferences(work: Work): Promise<void> {
  const { space, comparison, queries, findings } = work;
  const held = await space.hold(queries.unsettled());
  const pairs = (doubtful: boolean): string => `(SELECT c0 AS a, c1 AS e FROM ${held} WHERE c2 = ${doubtful})`;
  const counts = await space.counts(
    `SELECT count(IF(c2, NULL, c0)), count(IF(c2, NULL, c1)), count(IF(c2, c0, NULL)), count(IF(c2, c1, NULL)) FROM ${held}`,
  );
  const [sure, doubtful] = [0, 2].map((at) => both((side) => counts[at + SIDES.indexOf(side)] as number)) as [
    Both<number>,
    Both<number>,
  ];
  if (sure.expected + doubtful.expected + (comparison.contain ? 0 : sure.actual) === 0) {
    throw new UsageError('The tables differed, and then did not: one of them changed while they were being compared.');
  }
  const left = await settleDoubts(work, pairs(true), doubtful);
  if (comparison.contain && sure.expected + left.expected.length === 0) return;
  const areFew = SIDES.every((side) => sure[side] <= comparison.settings.limits.pairedRows);
  for (const side of areFew ? SIDES : [])
    left[side] = [...left[side], ...(await rowsOf(work, side, pairs(false), sure[side]))];
  addUnmatched(comparison, findings, left);
  if (!areFew) await addMany(work, pairs(false), findings.key);
}

/** Finding the best pairing under a tolerance is no query. It gives the rows that are left without a partner. */
async function settleDoubts(work: Work, pairs: string, count: Both<number>): Promise<Both<Row[]>> {
  const { comparison, queries } = work;
  if (count.actual + count.expected > comparison.settings.limits.batchRows) {
    const columns = listed(queries.tolerant.map((at) => JSON.stringify(comparison.columns[at]?.name)));
    const rows = counted(count.actual + count.expected, 'row');
    throw new UnsupportedOnCluster(`atol or rtol on ${columns}, among ${rows} that no other column tells apart,`);
  }
  const actual = await rowsOf(work, 'actual', pairs, count.actual);
  return matchRows(comparison, { actual, expected: await rowsOf(work, 'expected', pairs, count.expected) });
}

/** Too many rows differ to be fetched, so Spark pairs and counts them. */
async function addMany(work: Work, unsettled: string, key: readonly number[]): Promise<void> {
  const { space, queries, findings } = work;
  const rows = both((side) => `SELECT ${ROW[side]} AS r FROM ${unsettled} WHERE ${ROW[side]} IS NOT NULL`);
  const pairs =
    key.length > 0 ? `(SELECT c0 AS a, c1 AS e FROM ${await space.hold(queries.pairedOn(key, rows))})` : unsettled;
  if (key.length === 0) findings.notes.push('Too many rows differ to pair them by likeness. To pair them, name a key.');
  const isPair = 'a IS NOT NULL AND e IS NOT NULL';
  const differsIn = (at: number): string => `${isPair} AND NOT ${queries.equalIn([at])}`;
  const tests = [isPair, 'e IS NULL', 'a IS NULL', ...queries.all.map(differsIn)];
  const [changed = 0, actual = 0, expected = 0, ...mismatches] = await space.counts(
    `SELECT ${tests.map((test) => `count_if(${test})`).join(', ')} FROM ${pairs}`,
  );
  findings.changed += changed;
  await samplePairs(work, `${pairs} WHERE ${isPair}`, Math.min(changed, findings.sampleSize));
  for (const [at, count] of mismatches.entries()) {
    findings.mismatches[at] = (findings.mismatches[at] as number) + count;
    if (findings.changedSample.some(({ columns }) => columns.includes(at))) continue;
    await samplePairs(work, `${pairs} WHERE ${differsIn(at)}`, Math.min(count, ROWS_PER_COLUMN));
  }
  for (const [side, count] of [
    ['actual', actual],
    ['expected', expected],
  ] as const) {
    const lone = `(SELECT * FROM ${pairs} WHERE NOT (${isPair}))`;
    findings.addUnpaired(side, await rowsOf(work, side, lone, Math.min(count, findings.sampleSize)), count);
  }
}

async function samplePairs(work: Work, from: string, limit: number): Promise<void> {
  const { actual, expected } = await fetchSides(work, SIDES, from, limit);
  for (const [at, row] of actual.entries()) work.findings.samplePair({ actual: row, expected: expected[at] as Row });
}

async function rowsOf(work: Work, side: SideName, pairs: string, limit: number): Promise<Row[]> {
  return (await fetchSides(work, [side], `${pairs} WHERE ${ROW[side]} IS NOT NULL`, limit))[side];
}

async function fetchSides(
  { space, comparison, queries }: Work,
  sides: readonly SideName[],
  from: string,
  limit: number,
): Promise<Both<Row[]>> {
  if (limit === 0) return both(() => []);
  const columns = sides.flatMap((side) => queries.all.map((at) => `${ROW[side]}.v${at} AS ${side}${at}`));
  const result = await runOver(
    comparison.scratch,
    await space.fetch(`SELECT ${columns.join(', ')} FROM ${from}`, limit),
  );
  return both((side) => {
    const places = queries.all.map((at) => sides.indexOf(side) * queries.all.length + at);
    return sides.includes(side) ? readRows(comparison, side, result, { places }) : [];
  });
}
