import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { quoteText } from '@datatest/core/sql';
import { DuckDBInstance } from '@duckdb/node-api';
import { type Session, silentObserver } from './session.ts';

export interface StandaloneSessionOptions
  extends Partial<Pick<Session, 'baseDir' | 'timeZone' | 'redact' | 'observer'>> {
  /** DuckDB settings, such as `memory_limit`. */
  settings?: Record<string, string>;
}

/** Runs `work` in an empty DuckDB of its own, for commands that need no metastore. */
export async function withStandaloneSession<T>(
  options: StandaloneSessionOptions,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const { baseDir = process.cwd(), timeZone = 'UTC', redact = [], observer = silentObserver } = options;
  const scratchDir = mkdtempSync(join(tmpdir(), 'datatest-'));
  const removeScratch = (): void => rmSync(scratchDir, { recursive: true, force: true });
  process.once('exit', removeScratch);
  const instance = await DuckDBInstance.create(':memory:', {
    temp_directory: join(scratchDir, 'spill'),
    ...options.settings,
  });
  const connection = await instance.connect();
  try {
    await connection.run(`SET GLOBAL TimeZone = ${quoteText(timeZone)}`);
    return await work({ connection, scratchDir, baseDir, timeZone, redact, observer, settle: async () => {} });
  } finally {
    connection.closeSync();
    instance.closeSync();
    process.off('exit', removeScratch);
    removeScratch();
  }
}
