import { setTimeout as sleep } from 'node:timers/promises';
import {
  type CheckRequest,
  namesOf,
  type OptionName,
  settingsOf,
  type TableDefaults,
  type Verdict,
  validateOptions,
  withRedaction,
} from '@datatest/core/compare';
import type { LazyTable } from '@datatest/core/table';
import { Misuse, UsageError } from '@datatest/system';
import type { RunningTest } from '../../worker/context.ts';

const PAUSES = [20, 50, 100, 250, 500];

export interface MatcherContext {
  matcher: string;
  table: LazyTable;
  test: RunningTest;
  isNot: boolean;
  /** An error made at the assertion. It gives its stack to a failure that is recorded and not thrown. */
  caller?: Error;
}

/** One call of a table matcher: its options, and the waiting and retrying around its check. */
export class MatcherCall {
  private readonly settings: CheckRequest['settings'];

  constructor(
    readonly context: MatcherContext,
    given: unknown,
    known: readonly OptionName[],
  ) {
    const { matcher, table, test } = context;
    const options = given as TableDefaults | undefined;
    // The error of a misspelt option must not leave an unredacted metastore behind.
    if (options?.redact !== undefined && options.redact?.length !== 0) test.redacted = true;
    validateOptions(options, known, matcher);
    const defaults: TableDefaults = test.tableDefaults;
    this.settings = settingsOf(options, {
      ...defaults,
      redact: [...namesOf(defaults.redact), ...table.session.redact],
    });
    if (this.settings.redact.size > 0) test.redacted = true;
  }

  /** Waits for streams, and runs `work` once. */
  async read<T>(work: (request: CheckRequest) => Promise<T>): Promise<T> {
    const { matcher, table, isNot } = this.context;
    const { settings } = this;
    await table.session.settle();
    return withRedaction(table.session, settings.redact, (scratch) =>
      work({ matcher, scratch, source: table.source, settings, isNot }),
    );
  }

  /** Runs `check` until it gives the verdict that the test wants, or the `timeout` is over. */
  async decide(check: (request: CheckRequest) => Promise<Verdict>): Promise<Verdict> {
    const { matcher, isNot, test } = this.context;
    const deadline = performance.now() + (this.settings.options.timeout ?? 0);
    for (let attempt = 0; ; attempt++) {
      const isLast = performance.now() >= deadline;
      try {
        const verdict = await this.read(check);
        if (isNot && !verdict.pass && verdict.vacuous) {
          throw new UsageError(`The table is empty, so .not.${matcher} has no row to show that the check fails.`);
        }
        if (verdict.pass !== isNot || isLast) return verdict;
      } catch (error) {
        // A table that another process has yet to make is worth waiting for. A misspelt column is not.
        if (isLast || error instanceof Misuse) throw error;
      }
      const pause = Math.min(PAUSES[attempt] ?? 500, Math.ceil(deadline - performance.now()));
      await sleep(Math.max(0, pause), undefined, { signal: test.signal });
    }
  }
}
