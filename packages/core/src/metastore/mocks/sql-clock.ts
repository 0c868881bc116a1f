import { inspect } from 'node:util';
import { quoteText } from '@datatest/core/sql';
import { Misfit, readerOf } from '@datatest/core/values';
import { UsageError } from '@datatest/system';

/** A moment as `rows()` gives one. Text without an offset is in `timeZone`. */
export function readInstant(time: unknown, timeZone: string): string {
  try {
    const isTime = time instanceof Date || (typeof time === 'string' && /^\d{4}-\d\d-\d\d/.test(time));
    if (isTime) return readerOf({ kind: 'TIMESTAMPTZ' }, { syntax: 'js', types: 'declared', timeZone })(time) as string;
  } catch (error) {
    if (!(error instanceof Misfit)) throw error;
  }
  throw new UsageError(`mock.clock() takes a Date or text like '2024-01-08T11:00:00Z', not ${inspect(time)}.`);
}

/** Macros that stand in for each of DuckDB's functions that read the clock. */
export function clockMacros(instant: string): Record<string, string> {
  // Naming the real clock makes a prepared statement bind anew on each run, and so follow a later change.
  const now = `(CASE WHEN system.main.now() IS NOT NULL THEN CAST(${quoteText(instant)} AS TIMESTAMPTZ) END)`;
  const [today, local] = [`CAST(${now} AS DATE)`, `CAST(${now} AS TIMESTAMP)`];
  return {
    now: `() AS ${now}`,
    get_current_timestamp: `() AS ${now}`,
    transaction_timestamp: `() AS ${now}`,
    current_date: `() AS ${today}`,
    today: `() AS ${today}`,
    current_localtimestamp: `() AS ${local}`,
    current_localtime: `() AS CAST(${local} AS TIME)`,
    get_current_time: `() AS CAST(${now} AS TIMETZ)`,
    age: `(since) AS system.main.age(CAST(${today} AS TIMESTAMP), since), (until, since) AS system.main.age(until, since)`,
  };
}
