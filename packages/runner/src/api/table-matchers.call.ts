import { setTimeout as sleep } from 'node:timers/promises';
import {
  type CompareOptions,
  namesOf,
  type OptionName,
  type TableDefaults,
  validateOptions,
} from '@datatest/core/compare/options';
import { withRedaction } from '@datatest/core/compare/redaction';
import { type Settings, settingsOf } from '@datatest/core/compare/settings';
import { MatcherMisuse, type Verdict } from '@datatest/core/compare/verdict';
import { UsageError } from '@datatest/core/errors/usage-error';
import { LazyTable } from '@datatest/core/table/lazy-table';
import type { Scratch } from '@datatest/core/table/scratch';
import type { TableSource } from '@datatest/core/table/source';
import type { RowsInput } from '@datatest/core/table/types';
import type { MatcherContext } from './table-matcher.ts';

const PAUSES = [20, 50, 100, 250, 500];

/** One call of a table matcher: its options, and the waiting and retrying around its check. */
export class MatcherCall<Options extends CompareOptions = CompareOptions> {
  readonly context: MatcherContext;
  readonly table: LazyTable;
  readonly settings: Settings<Options>;
  readonly name: string;

  constructor(
    name: string,
    context: MatcherContext,
    table: LazyTable,
    options: Options | undefined,
    known: readonly OptionName[],
  ) {
    if (options?.redact?.length !== 0 && options?.redact !== undefined) context.test.redacted = true;
    validateOptions(options, known, name);
    const defaults: TableDefaults = context.test.tableDefaults;
    this.name = name;
    this.context = context;
    this.table = table;
    this.settings = settingsOf(options, {
      ...defaults,
      redact: [...namesOf(defaults.redact), ...table.session.redact],
    });
    if (this.settings.redact.size > 0) context.test.redacted = true;
  }

  /** The other table of a matcher that takes one. */
  otherTable(other: unknown): TableSource | RowsInput {
    if (other instanceof LazyTable) return other.source;
    if (Array.isArray(other)) return other;
    const hint = other instanceof Promise ? ' This is a promise: await it first.' : '';
    throw new MatcherMisuse(`${this.name} takes a Table or an array of rows, such as [{ id: 1 }].${hint}`);
  }

  /** Waits for streams, and runs `work` once. */
  async read<T>(work: (scratch: Scratch) => Promise<T>): Promise<T> {
    await this.table.session.settle();
    return withRedaction(this.table.session, this.settings.redact, work);
  }

  /** Runs `check` until it gives the verdict that the test wants, or the `timeout` is over. */
  async decide(check: (scratch: Scratch) => Promise<Verdict>): Promise<Verdict> {
    const { isNot, test } = this.context;
    const deadline = performance.now() + (this.settings.options.timeout ?? 0);
    for (let attempt = 0; ; attempt++) {
      const isLast = performance.now() >= deadline;
      try {
        const verdict = await this.read(check);
        if (isNot && !verdict.pass && verdict.vacuous) {
          throw new UsageError(`The table is empty, so .not.${this.name} has no row to show that the check fails.`);
        }
        if (verdict.pass !== isNot || isLast) return verdict;
      } catch (error) {
        // A table that another process has yet to make is worth waiting for. A misspelt column is not.
        if (isLast || error instanceof MatcherMisuse) throw error;
      }
      const pause = Math.min(PAUSES[attempt] ?? 500, Math.ceil(deadline - performance.now()));
      await sleep(Math.max(0, pause), undefined, { signal: test.signal });
    }
  }
}
