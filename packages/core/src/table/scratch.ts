import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { DuckDBConnection } from '@duckdb/node-api';
import type { Session } from './session.ts';

let lastId = 0;

/** The working tables and files of one read or comparison. */
export class Scratch {
  /** Hooks that may replace an error with a clearer one, as DuckDB does not say which file was at fault. */
  readonly explainers: ((error: unknown) => Promise<void>)[] = [];
  private readonly tables: string[] = [];
  private readonly paths: string[] = [];

  constructor(readonly session: Session) {}

  get connection(): DuckDBConnection {
    return this.session.connection;
  }

  /** An unused name for `CREATE TEMP TABLE`, ready to paste into SQL. An appender takes it as {@link appenderTarget}. */
  table(): string {
    const name = `temp.main.datatest_scratch_${++lastId}`;
    this.tables.push(name);
    return name;
  }

  /** An unused path for a file or a folder. */
  path(suffix = ''): string {
    const path = join(this.session.scratchDir, `${++lastId}${suffix}`);
    this.paths.push(path);
    return path;
  }

  async release(): Promise<void> {
    for (const path of this.paths) rmSync(path, { recursive: true, force: true });
    if (this.tables.length === 0) return;
    // In a failed transaction nothing can be dropped; the tables then go with the connection.
    await this.connection.run(this.tables.map((name) => `DROP TABLE IF EXISTS ${name}`).join(';')).catch(() => {});
  }
}

/** The arguments of `createAppender` for a name from {@link Scratch.table}. */
export function appenderTarget(scratchTable: string): [table: string, schema: string, catalog: string] {
  return [scratchTable.slice('temp.main.'.length), 'main', 'temp'];
}

/** Runs `work`, then removes the tables and files that it made. */
export async function withScratch<T>(session: Session, work: (scratch: Scratch) => Promise<T>): Promise<T> {
  const scratch = new Scratch(session);
  try {
    return await work(scratch);
  } catch (error) {
    for (const explain of scratch.explainers) await explain(error);
    throw error;
  } finally {
    await scratch.release();
  }
}
