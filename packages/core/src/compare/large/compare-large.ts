// Large tables are compared in steps, each of which sets aside rows that it can prove to have an equal partner:
// a join on a key (by-key.ts), then identical rows (cancel.ts) or rows that pair up in sorted order (blocks.ts).
// What SQL cannot settle is read back and matched as a small table is (in-batches.ts). What is left differs, and
// is paired up for the diff (pair-leftovers.ts).
import { fn } from '../built-in.ts';
import type { Comparison } from '../comparison.ts';
import type { Row } from '../equality/datum.ts';
import { rowEquivalence } from '../equality/equal.ts';
import type { Findings } from '../findings.ts';
import { addInOrder, joinHints, keyHints, keyOf, newFindings } from '../matching/explain-rows.ts';
import { both, SIDES, type SideName } from '../matching/match-items.ts';
import { withCommas } from '../report/wording.ts';
import { compareInAnyOrder } from './in-any-order.ts';
import { addLone } from './pair-leftovers.ts';
import { pairByPosition, tallyPairs } from './pairs.ts';
import { numbered, Workbench } from './workbench.ts';

/** Compares tables inside DuckDB, which spills to disk what does not fit in memory. */
export async function compareLarge(comparison: Comparison): Promise<Findings> {
  const bench = await Workbench.open(comparison);
  try {
    if (comparison.columns.length === 0) return compareCounts(bench);
    if (!comparison.settings.options.checkRowOrder) return await compareInAnyOrder(bench);
    return await (comparison.contain ? containInOrder : compareInOrder)(bench);
  } finally {
    bench.progress(undefined);
  }
}

function positionalFindings({ comparison, tables }: Workbench): Findings {
  const findings = newFindings(
    comparison,
    both((side) => tables[side].count),
  );
  findings.key = keyOf(comparison, joinHints(comparison));
  findings.positional = true;
  return findings;
}

function compareCounts({ comparison, tables }: Workbench): Findings {
  const findings = newFindings(
    comparison,
    both((side) => tables[side].count),
  );
  const shared = Math.min(tables.actual.count, tables.expected.count);
  for (const side of SIDES) findings.addLone(side, [], tables[side].count - shared);
  return findings;
}

/** The verdict is row against row. The diff is that, or the one in any order if it is shorter. */
async function compareInOrder(bench: Workbench): Promise<Findings> {
  bench.progress('row by row');
  const findings = positionalFindings(bench);
  const pairs = await pairByPosition(bench);
  if (pairs.pairs.count === 0) return findings;
  const [first = 0, last = 0] = (
    await bench.values(`SELECT ${fn('min', 'marker')}, ${fn('max', 'marker')} FROM ${pairs.pairs.from}`)
  ).map(Number);
  if (last - first < bench.comparison.settings.limits.smallRows) {
    const read = (side: SideName): Promise<Row[]> =>
      bench.rows(
        side,
        `FROM ${numbered(bench.tables[side])} WHERE place BETWEEN ${first} AND ${last} ORDER BY place ASC`,
        'place',
      );
    const rows = { actual: await read('actual'), expected: await read('expected') };
    addInOrder(bench.comparison, findings, rows, keyHints(bench.comparison));
    findings.onlyOrder &&= findings.differing > 0;
    return findings;
  }
  await addLone(bench, await tallyPairs(bench, pairs, findings), findings);
  if (findings.differing === 0) return findings;
  const anyOrder = await compareInAnyOrder(bench);
  findings.onlyOrder = anyOrder.differing === 0;
  if (findings.onlyOrder || anyOrder.differing >= findings.differing) return findings;
  const sampled = [
    ...findings.changedSample.map((pair) => pair.actual),
    ...findings.loneSample.actual,
    ...findings.loneSample.expected,
  ];
  const place = sampled.reduce((least, row) => Math.min(least, row.position), last);
  anyOrder.notes.push(
    `In order, the tables first differ at row ${withCommas(place + 1)}. The counts leave the order aside.`,
  );
  return anyOrder;
}

/** The expected rows must come one after another, with any others in between. */
async function containInOrder(bench: Workbench): Promise<Findings> {
  const anyOrder = await compareInAnyOrder(bench);
  if (anyOrder.differing > 0) return anyOrder;
  const tables = await bench.storeBoth((side) => `FROM ${numbered(bench.tables[side])}`);
  async function* rowsOf(side: SideName): AsyncGenerator<Row> {
    for (const page of bench.pages(tables[side].count))
      yield* await bench.rows(side, `FROM ${tables[side].from} WHERE ${page} ORDER BY place ASC`, 'place');
  }
  const { equal } = rowEquivalence(bench.comparison.rules);
  const expected = rowsOf('expected');
  let wanted = await expected.next();
  for await (const row of rowsOf('actual')) {
    if (wanted.done) break;
    if (equal(row, wanted.value)) wanted = await expected.next();
  }
  const findings = positionalFindings(bench);
  if (wanted.done) return findings;
  const { position } = wanted.value;
  const from = `(SELECT *, place AS marker FROM ${tables.expected.from} WHERE place >= ${position})`;
  await addLone(
    bench,
    { actual: { from, count: 0 }, expected: { from, count: tables.expected.count - position } },
    findings,
  );
  findings.onlyOrder = true;
  return findings;
}
