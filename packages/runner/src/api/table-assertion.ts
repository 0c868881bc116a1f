import { inspect } from 'node:util';
import { MatcherMisuse } from '@datatest/core/compare/verdict';
import { isTable } from '@datatest/core/table/brand';
import { AssertionFailure } from '../report-error.ts';
import { runningTest } from '../worker/context.ts';
import type { Chain } from './jest-matchers.ts';
import type { TableMatcher } from './table-matcher.ts';
import { markUndecided } from './undecided.ts';

/** Known without loading the comparer. */
export const TABLE_MATCHER_NAMES: readonly string[] = [
  'toEqualTable',
  'toContainRows',
  'toHaveSchema',
  'toHaveEqualColumns',
  'toHaveRowCount',
  'toBeEmpty',
  'toMatchTableSnapshot',
  'toBeUniqueOn',
  'toHaveNoNulls',
  'toBeSortedBy',
  'toSatisfy',
  'toReference',
];

const MESSAGE_WIDTH = 120;

/** Kept, as even a loaded module is slow to import. */
let matchers: Record<string, TableMatcher> | undefined;

/** Runs a table matcher, and throws unless its verdict is the one asked for. */
export async function assertOnTable({ actual, isNot, promise }: Chain, name: string, args: unknown[]): Promise<void> {
  const test = runningTest(name);
  if (promise === 'rejects') throw new MatcherMisuse(`${name} cannot follow .rejects.`);
  const caller = name === 'toMatchTableSnapshot' ? new Error() : undefined;
  const table = await actual;
  if (!isTable(table)) {
    const hint = Array.isArray(table) ? 'For plain rows, use db.rows(rows).' : `Use db.table(name) or db.sql(query).`;
    throw new MatcherMisuse(
      `${name} needs a Table in expect(), and got ${Array.isArray(table) ? 'an array' : inspect(table, { depth: -1 })}. ${hint}`,
    );
  }
  matchers ??= (await import('./table-matchers.ts')).tableMatchers;
  const matcher = matchers[name] as TableMatcher;
  const verdict = await matcher({ test, isNot, caller }, table, ...(args as never[])).catch((error: unknown) => {
    throw markUndecided(error);
  });
  if (verdict.pass !== isNot) return;

  test.extras.suggestedQuery ??= table.source.inspectQuery;
  const label = table.source.label.length > 60 ? `${table.source.label.slice(0, 59)}…` : table.source.label;
  const headline = `expect(${test.redacted ? 'table' : label})${isNot ? '.not' : ''}.${name}() failed`;
  if (verdict.pass) throw new AssertionFailure(`${headline}\n\n${verdict.found}`);
  const { renderDiff } = await import('@datatest/reporters/terminal/diff/render-diff');
  const { diff } = verdict;
  const message = `${headline}\n\n${renderDiff(diff, { width: MESSAGE_WIDTH, colors: false })}`;
  const failure = new AssertionFailure(message, { diff, headline });
  throw verdict.vacuous ? markUndecided(failure) : failure;
}
