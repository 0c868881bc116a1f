// Compares two tables in Spark, and fetches only counts and a bounded number of rows.
// 1. One query counts both tables and the rows that may differ. If there are none, the tables are equal.
// 2. A second query sets aside the rows that have an equal partner, and Spark caches the rest.
// 3. Rows that a tolerance could pair in several ways are fetched, and matched exactly by the comparer.
// 4. If few rows are left, the comparer pairs them as it would locally. Otherwise Spark pairs them by key, and counts.

import {
  addUnmatched,
  type Both,
  both,
  type Comparison,
  type Findings,
  matchRows,
  newFindings,
  ROWS_PER_COLUMN,
  readRows,
  SIDES,
  type SideName,
  UnsupportedOnCluster,
} from '@datatest/core/compare';
import { type Row, runOver } from '@datatest/core/table';
import { counted, listed, UsageError } from '@datatest/system';
import { PairQueries, ROW } from './pair-queries.ts';
import type { TableView, TempViews } from './temp-views.ts';

interface ClusterComparison {
  views: TempViews;
  comparison: Comparison;
  queries: PairQueries;
  findings: Findings;
}

export async function compareOnCluster(
  views: TempViews,
  comparison: Comparison,
  tables: Both<TableView>,
): Promise<Findings> {
  if (comparison.settings.options.checkRowOrder) throw new UnsupportedOnCluster('checkRowOrder');
  const queries = new PairQueries(comparison, tables);
  const [actual = 0, expected = 0, differences] = await views.counts(queries.countDifferences());
  const findings = newFindings(comparison, { actual, expected });
  if (differences === 0) return findings;
  if (comparison.columns.length > 0) await addDifferences({ views, comparison, queries, findings });
  else for (const side of SIDES) findings.addUnpaired(side, [], findings.totals[side] - Math.min(actual, expected));
  return findings;
}

async function addDifferences(work: ClusterComparison): Promise<void> {
  const { views, comparison, queries, findings } = work;
  const cached = await views.cachedView(queries.unmatched());
  const pairs = (ambiguous: boolean): string => `(SELECT c0 AS a, c1 AS e FROM ${cached} WHERE c2 = ${ambiguous})`;
  const counts = await views.counts(
    `SELECT count(IF(c2, NULL, c0)), count(IF(c2, NULL, c1)), count(IF(c2, c0, NULL)), count(IF(c2, c1, NULL)) FROM ${cached}`,
  );
  const certain = both((side) => counts[SIDES.indexOf(side)] as number);
  const ambiguous = both((side) => counts[2 + SIDES.indexOf(side)] as number);
  if (certain.expected + ambiguous.expected + (comparison.contain ? 0 : certain.actual) === 0) {
    throw new UsageError('The tables differed, and then did not: one of them changed while they were being compared.');
  }
  const left = await matchAmbiguousRows(work, pairs(true), ambiguous);
  if (comparison.contain && certain.expected + left.expected.length === 0) return;
  const areFew = SIDES.every((side) => certain[side] <= comparison.settings.limits.pairedRows);
  for (const side of areFew ? SIDES : [])
    left[side] = [...left[side], ...(await rowsOf(work, side, pairs(false), certain[side]))];
  addUnmatched(comparison, findings, left);
  if (!areFew) await pairInSpark(work, pairs(false), findings.key);
}

/** SQL cannot find the best pairing under a tolerance, so these rows are matched here. Gives those left without a partner. */
async function matchAmbiguousRows(work: ClusterComparison, pairs: string, count: Both<number>): Promise<Both<Row[]>> {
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
async function pairInSpark(work: ClusterComparison, unmatched: string, key: readonly number[]): Promise<void> {
  const { views, queries, findings } = work;
  const rows = both((side) => `SELECT ${ROW[side]} AS r FROM ${unmatched} WHERE ${ROW[side]} IS NOT NULL`);
  const pairs =
    key.length > 0
      ? `(SELECT c0 AS a, c1 AS e FROM ${await views.cachedView(queries.pairedOn(key, rows))})`
      : unmatched;
  if (key.length === 0) findings.notes.push('Too many rows differ to pair them by likeness. To pair them, name a key.');
  const isPair = 'a IS NOT NULL AND e IS NOT NULL';
  const differsIn = (at: number): string => `${isPair} AND NOT ${queries.equalIn([at])}`;
  const tests = [isPair, 'e IS NULL', 'a IS NULL', ...queries.all.map(differsIn)];
  const [changed = 0, actual = 0, expected = 0, ...mismatches] = await views.counts(
    `SELECT ${tests.map((test) => `count_if(${test})`).join(', ')} FROM ${pairs}`,
  );
  findings.changed += changed;
  await samplePairs(work, `${pairs} WHERE ${isPair}`, Math.min(changed, findings.sampleSize));
  for (const [at, count] of mismatches.entries()) {
    findings.mismatches[at] = (findings.mismatches[at] as number) + count;
    if (findings.changedSample.some(({ columns }) => columns.includes(at))) continue;
    await samplePairs(work, `${pairs} WHERE ${differsIn(at)}`, Math.min(count, ROWS_PER_COLUMN));
  }
  for (const side of SIDES) {
    const count = { actual, expected }[side];
    const lone = `(SELECT * FROM ${pairs} WHERE NOT (${isPair}))`;
    findings.addUnpaired(side, await rowsOf(work, side, lone, Math.min(count, findings.sampleSize)), count);
  }
}

async function samplePairs(work: ClusterComparison, from: string, limit: number): Promise<void> {
  const { actual, expected } = await fetchSides(work, SIDES, from, limit);
  for (const [at, row] of actual.entries()) work.findings.samplePair({ actual: row, expected: expected[at] as Row });
}

async function rowsOf(work: ClusterComparison, side: SideName, pairs: string, limit: number): Promise<Row[]> {
  return (await fetchSides(work, [side], `${pairs} WHERE ${ROW[side]} IS NOT NULL`, limit))[side];
}

async function fetchSides(
  { views, comparison, queries }: ClusterComparison,
  sides: readonly SideName[],
  from: string,
  limit: number,
): Promise<Both<Row[]>> {
  if (limit === 0) return both(() => []);
  const columns = sides.flatMap((side) => queries.all.map((at) => `${ROW[side]}.v${at} AS ${side}${at}`));
  const result = await runOver(
    comparison.scratch,
    await views.fetch(`SELECT ${columns.join(', ')} FROM ${from}`, limit),
  );
  return both((side) => {
    const places = queries.all.map((at) => sides.indexOf(side) * queries.all.length + at);
    return sides.includes(side) ? readRows(comparison, side, result, { places }) : [];
  });
}
