// The two checks that compare rows, with their guards against an assertion that could never fail.

import { identifierOf, tokenize } from '@datatest/core/sql';
import type { RowsInput, TableSource } from '@datatest/core/table';
import { counted, listed } from '@datatest/system';
import type { TableDiff } from '../diff-data.ts';
import { compareWithRows } from '../identical-rows.ts';
import type { CheckWarning, Outcome, Verdict } from '../verdict.ts';
import type { CheckRequest } from './request.ts';
import { refuseStrayValues } from './stray-values.ts';

type Expected = TableSource | RowsInput;

/** `holds` starts the sentence that says the tables are equal. */
export async function checkEqual(
  request: CheckRequest,
  expected: Expected,
  holds = 'The tables are equal',
): Promise<Verdict> {
  const { rows, diff } = await compare(request, expected, false);
  const warnings = [...onlyColumnsDiffer(request, diff), ...(await expectedChanged(request, expected))];
  return diff
    ? { pass: false, diff, warnings }
    : { pass: true, found: `${holds}: ${counted(rows.actual, 'row')}.`, warnings };
}

export async function checkContains(request: CheckRequest, expected: Expected): Promise<Verdict> {
  const outcome = await compare(request, expected, true);
  const { rows, diff } = outcome;
  if (diff && request.isNot) await (await import('./absent-rows.ts')).refuseImpossibleRows(outcome);
  const warnings = await expectedChanged(request, expected);
  if (diff) return { pass: false, diff, warnings };
  if (rows.expected === 0 && !request.isNot)
    warnings.push({
      name: 'no-expected-rows',
      message: 'toContainRows was given no rows, and every table contains those.',
    });
  return { pass: true, found: `The table contains all of the ${counted(rows.expected, 'expected row')}.`, warnings };
}

async function compare(
  { matcher, scratch, source, settings }: CheckRequest,
  expected: Expected,
  contain: boolean,
): Promise<Outcome> {
  if (!('open' in expected)) {
    const outcome = await compareWithRows(scratch, source, expected, settings, contain);
    if (outcome.diff) refuseStrayValues(matcher, expected);
    return outcome;
  }
  const { compareTables } = await import('../compare-tables.ts');
  return compareTables(scratch, { actual: source, expected }, settings, contain);
}

/** Under `.not`, a misspelt or forgotten column passes on the very rows that must differ. */
function onlyColumnsDiffer({ matcher, isNot }: CheckRequest, diff: TableDiff | undefined): CheckWarning[] {
  if (!isNot || !diff?.schema || diff.rows.changed + diff.rows.missing + diff.rows.unexpected > 0) return [];
  const columns = diff.schema.filter(({ status }) => status !== 'same').map(({ name }) => JSON.stringify(name));
  const message = `.not.${matcher} passed only because the schemas differ in ${listed(columns)}. It found no difference in the rows.`;
  return [{ name: 'differs-only-by-columns', message }];
}

async function expectedChanged({ matcher, source }: CheckRequest, expected: Expected): Promise<CheckWarning[]> {
  if (!('open' in expected)) return [];
  const ofExpected = await expected.writtenSinceMade?.();
  const written = ofExpected ?? (await sharedWrite(source, expected));
  if (written === undefined) return [];
  const message =
    `The ${ofExpected ? 'expected' : 'actual'} table of ${matcher} reads ${written}, which was written after that Table was made. A Table is lazy, ` +
    'so it gave the rows after the write. To keep the rows from before, use: const before = await table.freeze().';
  return [{ name: 'expected-table-changed', message }];
}

/** An actual table is often made before the pipeline runs. That is suspect only if the expected one reads the same table. */
async function sharedWrite(actual: TableSource, { identity }: TableSource): Promise<string | undefined> {
  const written = identity && (await actual.writtenSinceMade?.());
  const name = written && tokenize(written).map(identifierOf).at(-1)?.toLowerCase();
  return name &&
    identity
      .toLowerCase()
      .split(/[^\p{L}\p{N}_]+/u)
      .includes(name)
    ? written
    : undefined;
}
