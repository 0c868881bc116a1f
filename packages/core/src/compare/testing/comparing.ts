import {
  type RowsInput,
  rowsSource,
  type Scratch,
  type Session,
  type TableSource,
  withScratch,
  withStandaloneSession,
} from '@datatest/core/table';
import { afterAll, beforeAll } from 'vitest';
import { compareTables } from '../compare-tables.ts';
import type { CompareOptions } from '../options.ts';
import { LIMITS, type Limits, settingsOf } from '../settings.ts';
import type { Outcome } from '../verdict.ts';

/** A query, or plain rows. */
export type Given = string | RowsInput;

/** Limits under which tiny tables take each way that a table of some size takes. */
export const PATHS: Record<string, Limits> = {
  small: LIMITS,
  'large, with few differences': { ...LIMITS, smallRows: 1 },
  'large, with many differences': { smallRows: 0, pairedRows: 0, batchRows: 1 },
};

export interface Comparing {
  readonly session: Session;
  run(sql: string): Promise<unknown>;
  inScratch<T>(work: (scratch: Scratch) => Promise<T>): Promise<T>;
  compare(
    actual: Given,
    expected: Given,
    options?: CompareOptions,
    limits?: Limits,
    contain?: boolean,
  ): Promise<Outcome>;
}

export function sourceOf(given: Given): TableSource {
  return typeof given === 'string' ? { label: 'query', open: async () => ({ sql: given }) } : rowsSource(given);
}

/** A DuckDB for the tests of one file or suite. */
export function comparing(timeZone = 'UTC'): Comparing {
  let session: Session;
  let close: () => void;
  let closed: Promise<void>;
  beforeAll(
    () =>
      new Promise<void>((opened) => {
        closed = withStandaloneSession({ timeZone, settings: { threads: '2' } }, (own) => {
          session = own;
          opened();
          return new Promise((done) => {
            close = done;
          });
        });
      }),
  );
  afterAll(() => {
    close();
    return closed;
  });
  return {
    get session() {
      return session;
    },
    run: (sql) => session.connection.run(sql),
    inScratch: (work) => withScratch(session, work),
    compare: (actual, expected, options, limits, contain) =>
      withScratch(session, (scratch) =>
        compareTables(
          scratch,
          { actual: sourceOf(actual), expected: sourceOf(expected) },
          settingsOf(options, {}, limits),
          contain,
        ),
      ),
  };
}
