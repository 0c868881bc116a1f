// The two matchers that compare rows, with their guards against an assertion that could never fail.
import { compareWithRows } from '@datatest/core/compare/plain-rows/compare-with-rows';
import { counted, listed } from '@datatest/core/compare/report/wording';
import type { Outcome, Verdict } from '@datatest/core/compare/verdict';
import type { Scratch } from '@datatest/core/table/scratch';
import type { TableSource } from '@datatest/core/table/source';
import type { RowsInput } from '@datatest/core/table/types';
import { refuseStrayValues } from './stray-values.ts';
import type { MatcherCall } from './table-matchers.call.ts';

type Expected = TableSource | RowsInput;

export async function equalTable(call: MatcherCall, given: unknown): Promise<Verdict> {
  const expected = call.otherTable(given);
  const verdict = await call.decide(async (scratch) => {
    const { rows, diff } = await compare(scratch, call, expected, false);
    return diff
      ? { pass: false, diff }
      : { pass: true, found: `The tables are equal: ${counted(rows.actual, 'row')}.` };
  });
  warnIfOnlyColumnsDiffer(call, verdict);
  await warnIfExpectedChanged(call, expected);
  return verdict;
}

export async function containRows(call: MatcherCall, given: unknown): Promise<Verdict> {
  const { isNot, test } = call.context;
  const expected = call.otherTable(given);
  let expectedCount = 0;
  const verdict = await call.decide(async (scratch) => {
    const outcome = await compare(scratch, call, expected, true);
    const { rows, diff } = outcome;
    expectedCount = rows.expected;
    if (!diff) return { pass: true, found: `The table contains all of the ${counted(rows.expected, 'expected row')}.` };
    if (isNot) await (await import('@datatest/core/compare/checks/absent-rows')).refuseImpossibleRows(outcome);
    return { pass: false, diff };
  });
  if (!isNot && verdict.pass && expectedCount === 0)
    test.observer.warn('toContainRows was given no rows, and every table contains those.', 'no-expected-rows');
  await warnIfExpectedChanged(call, expected);
  return verdict;
}

/** Under `.not`, a misspelt or forgotten column passes on the very rows that must differ. */
export function warnIfOnlyColumnsDiffer({ name, context }: MatcherCall, verdict: Verdict): void {
  if (!context.isNot || verdict.pass) return;
  const { schema, rows } = verdict.diff;
  if (!schema || rows.changed + rows.missing + rows.unexpected > 0) return;
  const columns = schema.filter(({ status }) => status !== 'same').map((column) => JSON.stringify(column.name));
  context.test.observer.warn(
    `.not.${name} passed only because the schemas differ in ${listed(columns)}. It found no difference in the rows.`,
    'differs-only-by-columns',
  );
}

async function warnIfExpectedChanged({ name, context }: MatcherCall, expected: Expected): Promise<void> {
  const written = 'open' in expected ? await expected.writtenSinceMade?.() : undefined;
  if (written === undefined) return;
  context.test.observer.warn(
    `The expected table of ${name} reads ${written}, which was written after that Table was made. A Table is lazy, ` +
      'so it gave the rows after the write. To keep the rows from before, use: const before = await table.freeze().',
    'expected-table-changed',
  );
}

async function compare(scratch: Scratch, call: MatcherCall, expected: Expected, contain: boolean): Promise<Outcome> {
  const { table, settings } = call;
  if (!('open' in expected)) {
    const outcome = await compareWithRows(scratch, table.source, expected, settings, contain);
    if (outcome.diff) refuseStrayValues(call.name, expected);
    return outcome;
  }
  const { compareTables } = await import('@datatest/core/compare/compare-tables');
  return compareTables(scratch, { actual: table.source, expected }, settings, contain);
}
