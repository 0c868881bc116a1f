import { fn, op } from '../built-in.ts';
import type { Datum } from '../equality/datum.ts';
import { rowEquivalence } from '../equality/equal.ts';
import type { Findings } from '../findings.ts';
import { addLeftOver, joinHints, type KeyHints, keyHints, keyOf, newFindings } from '../matching/explain-rows.ts';
import { type Both, both, matchItems, SIDES } from '../matching/match-items.ts';
import { inBlocks, settleBlocks } from './blocks.ts';
import { type Rest, settleByKey, tellsRowsApart } from './by-key.ts';
import { cancelIdentical } from './cancel.ts';
import { matchInBatches, withKeys } from './in-batches.ts';
import { pairLeftovers } from './pair-leftovers.ts';
import { type Pairs, tallyPairs } from './pairs.ts';
import type { Piece, Workbench } from './workbench.ts';

/** Each step sets aside rows that it can prove to have an equal partner. What is left at the end differs. */
export async function compareInAnyOrder(bench: Workbench): Promise<Findings> {
  const { comparison, tables } = bench;
  const findings = newFindings(
    comparison,
    both((side) => tables[side].count),
  );
  const hints = joinHints(comparison);
  findings.key = keyOf(comparison, hints);
  const rest = await joinIfPossible(bench, findings.key, hints);
  if ('pairs' in rest) {
    await pairLeftovers(bench, await tallyPairs(bench, rest, findings), findings, keyHints(comparison), true);
  } else if (rest.final || !(await settleInMemory(bench, rest, findings))) {
    const left = rest.final || rest.expected.count === 0 ? rest : await matchRest(bench, rest);
    const isSettled = left.expected.count === 0 && (comparison.contain || left.actual.count === 0);
    if (!isSettled) await pairLeftovers(bench, left, findings, keyHints(comparison));
  }
  if (findings.differing === 0) return findings;
  if (comparison.key.length > 0 && !(findings.changed === findings.differing && ('pairs' in rest || rest.final)))
    await addRepeatedKeys(bench, findings);
  findings.copies = await copiesOf(bench, findings);
  return findings;
}

/** Joins on the key, on a column that looks unique, or on all exact columns, whichever first tells the rows apart. */
async function joinIfPossible(bench: Workbench, key: readonly number[], { unique }: KeyHints): Promise<Rest | Pairs> {
  const exact = bench.provesNothing ? [] : bench.exactColumns;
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

/** Matches the rows as a small table's, if they are few or SQL could not help. It says whether that finished the work. */
async function settleInMemory(bench: Workbench, pieces: Both<Piece>, findings: Findings): Promise<boolean> {
  const { comparison } = bench;
  const { smallRows } = comparison.settings.limits;
  const most = bench.provesNothing ? Math.max(smallRows, bench.batchRows) : smallRows;
  if (SIDES.some((side) => pieces[side].count > most)) return false;
  const rows = await bench.rowsOfBoth(pieces);
  const left = matchItems(rows.actual, rows.expected, rowEquivalence(comparison.rules));
  if (left.expected.length === 0 && (comparison.contain || left.actual.length === 0)) return true;
  if (left.actual.length * left.expected.length > smallRows ** 2) return false;
  addLeftOver(comparison, findings, left, keyHints(comparison));
  return true;
}

async function matchRest(bench: Workbench, pieces: Both<Piece>): Promise<Both<Piece>> {
  bench.progress('grouping rows');
  if (bench.comparison.rules.some((rule) => rule.tolerant)) {
    return matchInBatches(bench, await settleBlocks(bench, inBlocks(bench, pieces)));
  }
  const rest = bench.provesNothing ? { ...pieces, final: false } : await cancelIdentical(bench, pieces);
  return rest.final ? rest : matchInBatches(bench, inBlocks(bench, rest));
}

async function addRepeatedKeys(bench: Workbench, findings: Findings): Promise<void> {
  const { key } = bench.comparison;
  const { names, from } = await withKeys(bench, bench.tables, key);
  const keyed = both((side) => `(SELECT *, ${fn('hash', ...names)} AS id FROM ${from[side]})`);
  const members = SIDES.map((side) => `SELECT ${names}, id, ${side === 'actual'} AS side FROM ${keyed[side]}`);
  const repeated = await bench.query(
    `SELECT id, ${fn('count_if', 'side')} AS a, ${fn('count_if', 'NOT side')} AS e FROM (${members.join(' UNION ALL ')})
     GROUP BY id, ${names} HAVING a > 1 OR e > 1 ORDER BY ${fn('greatest', 'a', 'e')} DESC, ${names[0]} ASC LIMIT 4`,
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
