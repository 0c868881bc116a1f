import { fn, op } from '../built-in.ts';
import type { Datum } from '../equality/datum.ts';
import { rowEquivalence } from '../equality/equal.ts';
import type { Findings } from '../findings.ts';
import { addLeftOver, type KeyHints, keyOf, newFindings } from '../matching/explain-rows.ts';
import { type Both, both, matchItems, SIDES } from '../matching/match-items.ts';
import { inBlocks, settleBlocks } from './blocks.ts';
import { type Rest, settleByKey, tellsRowsApart } from './by-key.ts';
import { cancelIdentical } from './cancel.ts';
import { matchInBatches } from './in-batches.ts';
import { pairLeftovers } from './pair-leftovers.ts';
import { type Pairs, tallyPairs } from './pairs.ts';
import type { Piece, Workbench } from './workbench.ts';

/** Each step sets aside rows that it can prove to have an equal partner. What is left at the end differs. */
export async function compareInAnyOrder(bench: Workbench, hints: KeyHints): Promise<Findings> {
  const { comparison, tables } = bench;
  const findings = newFindings(
    comparison,
    both((side) => tables[side].count),
  );
  findings.key = keyOf(comparison, hints);
  const rest = await joinIfPossible(bench, findings.key, hints);
  const isSettled = (pieces: Both<Piece>): boolean =>
    pieces.expected.count === 0 && (comparison.contain || pieces.actual.count === 0);

  if ('pairs' in rest) {
    await pairLeftovers(bench, await tallyPairs(bench, rest, findings), findings, hints, true);
  } else if (!rest.final && SIDES.every((side) => rest[side].count <= comparison.settings.limits.smallRows)) {
    const rows = await bench.rowsOfBoth(rest);
    addLeftOver(comparison, findings, matchItems(rows.actual, rows.expected, rowEquivalence(comparison.rules)), hints);
  } else {
    const left = rest.final || rest.expected.count === 0 ? rest : await matchRest(bench, rest);
    if (!isSettled(left)) await pairLeftovers(bench, left, findings, hints);
  }
  if (findings.differing === 0) return findings;
  if (comparison.key.length > 0 && !(findings.changed === findings.differing && ('pairs' in rest || rest.final)))
    await addRepeatedKeys(bench, findings);
  findings.copies = await copiesOf(bench, findings);
  return findings;
}

/** Joins on the key, on a column that looks unique, or on all exact columns, whichever first tells the rows apart. */
async function joinIfPossible(bench: Workbench, key: readonly number[], { unique }: KeyHints): Promise<Rest | Pairs> {
  const exact = bench.exactColumns;
  const candidates = [key, ...unique.slice(0, 2).map((at) => [at]), exact].filter(
    (columns) => columns.length > 0 && columns.every((at) => exact.includes(at)),
  );
  bench.progress('looking for a key');
  for (const columns of new Map(candidates.map((columns) => [String(columns), columns])).values()) {
    if (!(await tellsRowsApart(bench, columns))) continue;
    bench.progress('joining');
    return settleByKey(bench, columns, String(columns) === String(key));
  }
  return { ...bench.tables, final: false };
}

async function matchRest(bench: Workbench, pieces: Both<Piece>): Promise<Both<Piece>> {
  bench.progress('grouping rows');
  if (bench.comparison.rules.some((rule) => rule.tolerant)) {
    return matchInBatches(bench, await settleBlocks(bench, inBlocks(bench, pieces)));
  }
  const rest = await cancelIdentical(bench, pieces);
  return rest.final ? rest : matchInBatches(bench, inBlocks(bench, rest));
}

async function addRepeatedKeys(bench: Workbench, findings: Findings): Promise<void> {
  const { key } = bench.comparison;
  const keyed = both((side) => bench.withCanons(side, bench.tables[side], `${bench.hashOf(key)} AS id`));
  const members = SIDES.map(
    (side) => `SELECT ${key.map((at) => `k${at}`)}, id, ${side === 'actual'} AS side FROM ${keyed[side]}`,
  );
  const repeated = await bench.query(
    `SELECT id, ${fn('count_if', 'side')} AS a, ${fn('count_if', 'NOT side')} AS e FROM (${members.join(' UNION ALL ')})
     GROUP BY id, ${key.map((at) => `k${at}`)} HAVING a > 1 OR e > 1 ORDER BY ${fn('greatest', 'a', 'e')} DESC, k${key[0]} ASC LIMIT 4`,
  );
  for (const [id, actual, expected] of repeated) {
    const side = Number(actual) > 0 ? 'actual' : 'expected';
    const [row] = await bench.rows(side, `FROM ${keyed[side]} WHERE id = CAST(${id} AS UBIGINT) LIMIT 1`);
    findings.repeatedKeys.push({
      values: key.map((at) => row?.values[at] as Datum),
      count: { actual: Number(actual), expected: Number(expected) },
    });
  }
}

/** Sums of hashes prove nothing, but they are enough for a likely cause. */
async function copiesOf(bench: Workbench, { totals, changed, lone }: Findings): Promise<number | undefined> {
  const copies = totals.actual / totals.expected;
  if (!Number.isInteger(copies) || copies < 2 || changed + lone.expected > 0 || bench.exactColumns.length === 0)
    return undefined;
  const sums = both(
    (side) =>
      `(SELECT ${fn('sum', bench.hashOf(bench.exactColumns))} FROM ${bench.withCanons(side, bench.tables[side])})`,
  );
  return (await bench.values(`SELECT ${sums.actual} = ${op('*', sums.expected, copies)}`))[0] ? copies : undefined;
}
