import { inspect } from 'node:util';
import { TABLE_CHECKS, type TableCheck, type Verdict } from '@datatest/core/compare';
import { isTable } from '@datatest/core/table';
import { formatDiff } from '@datatest/reporters';
import { Misuse } from '@datatest/system';
import { AssertionFailure } from '../../report-error.ts';
import { runningTest } from '../../worker/context.ts';
import type { Chain } from './chain.ts';
import { MatcherCall, type MatcherContext } from './matcher-call.ts';
import type { TableMatchers } from './table-matchers-type.ts';
import { markUndecided } from './undecided.ts';

const SNAPSHOT_MATCHER = 'toMatchTableSnapshot';
const CHECKS: Record<Exclude<keyof TableMatchers, typeof SNAPSHOT_MATCHER>, TableCheck> = TABLE_CHECKS;

export const TABLE_MATCHER_NAMES: readonly string[] = [...Object.keys(CHECKS), SNAPSHOT_MATCHER];

const MESSAGE_WIDTH = 120;

/** Runs a table matcher, and throws unless its verdict is the one asked for. */
export async function assertOnTable({ actual, isNot, promise }: Chain, name: string, args: unknown[]): Promise<void> {
  const test = runningTest(name);
  if (promise === 'rejects') throw new Misuse(`${name} cannot follow .rejects.`);
  const caller = name === SNAPSHOT_MATCHER ? new Error() : undefined;
  const table = await actual;
  if (!isTable(table)) {
    const hint = Array.isArray(table) ? 'For plain rows, use db.rows(rows).' : `Use db.table(name) or db.sql(query).`;
    throw new Misuse(
      `${name} needs a Table in expect(), and got ${Array.isArray(table) ? 'an array' : inspect(table, { depth: -1 })}. ${hint}`,
    );
  }
  const verdict = await verdictOf({ matcher: name, table, test, isNot, caller }, args).catch((error: unknown) => {
    throw markUndecided(error);
  });
  for (const warning of verdict.warnings ?? []) test.observer.warn(warning.message, warning.name);
  if (verdict.pass !== isNot) return;

  test.extras.suggestedQuery ??= table.source.inspectQuery;
  const label = table.source.label.length > 60 ? `${table.source.label.slice(0, 59)}…` : table.source.label;
  const headline = `expect(${test.redacted ? 'table' : label})${isNot ? '.not' : ''}.${name}() failed`;
  if (verdict.pass) throw new AssertionFailure(`${headline}\n\n${verdict.found}`);
  const { diff } = verdict;
  const message = `${headline}\n\n${await formatDiff(diff, { width: MESSAGE_WIDTH, colors: false })}`;
  const failure = new AssertionFailure(message, { diff, headline });
  throw verdict.vacuous ? markUndecided(failure) : failure;
}

async function verdictOf(context: MatcherContext, args: unknown[]): Promise<Verdict> {
  if (context.matcher === SNAPSHOT_MATCHER)
    return (await import('./snapshots/match-snapshot.ts')).matchSnapshot(context, args);
  const { arity, options, run } = CHECKS[context.matcher as keyof typeof CHECKS];
  return new MatcherCall(context, args[arity], options).decide((request) =>
    run(request, ...(args.slice(0, arity) as never[])),
  );
}
