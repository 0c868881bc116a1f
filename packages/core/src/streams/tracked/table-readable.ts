import { Readable } from 'node:stream';
import { quoteName } from '@datatest/core/sql';
import { type LazyTable, runOver, Scratch, withScratch } from '@datatest/core/table';
import { plainRows, type Row } from '@datatest/core/values';
import { UsageError } from '@datatest/system';
import type { DuckDBConnection } from '@duckdb/node-api';

const PAGE_ROWS = 2048;

/**
 * A table's rows as they are when the first is asked for. They wait in a temporary table, which DuckDB can
 * spill, and are fetched a page at a time: a streamed result would end at the next query on its connection.
 */
export class TableReadable extends Readable {
  started = false;
  given = 0;
  private total = 0;
  private page: Row[] = [];
  private copy: { scratch: Scratch; connection: DuckDBConnection; table: string; names: string[] } | undefined;
  private fetching: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly table: LazyTable,
    /** Runs a read in the context of the code that made this stream, once the streams before it are idle. */
    private readonly whenReady: (read: () => Promise<void>) => Promise<void>,
  ) {
    super({ objectMode: true });
  }

  override _read(): void {
    this.started = true;
    const row = this.page.pop();
    if (row) {
      this.given++;
      this.push(row);
    } else if (this.copy && this.given === this.total) this.push(null);
    else {
      this.fetching = this.fetchPage().then(
        () => this.destroyed || this._read(),
        (error) => this.destroy(error),
      );
    }
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    void this.fetching.then(() => this.copy?.scratch.release()).finally(() => done(error));
  }

  private async fetchPage(): Promise<void> {
    if (!this.copy) await this.whenReady(() => this.makeCopy());
    if (!this.copy || this.given === this.total) return;
    const { connection, table, names } = this.copy;
    const end = Math.min(this.total, this.given + PAGE_ROWS);
    const columns = names.map((name, index) => `copy.c${index} AS ${quoteName(name)}`);
    const result = await connection.run(
      `SELECT ${columns.join(', ')} FROM ${table} AS copy WHERE copy.place > ${this.given} AND copy.place <= ${end} ORDER BY copy.place`,
    );
    this.page = (await plainRows(result)).reverse();
    if (this.page.length !== end - this.given) throw new UsageError('The rows of streams.readable() were rolled back.');
  }

  private async makeCopy(): Promise<void> {
    const { session, source } = this.table;
    const scratch = new Scratch(session);
    const table = scratch.table();
    await withScratch(session, async (opening) => {
      const relation = await source.open(opening);
      const names = (await runOver(opening, relation, `FROM (${relation.sql}) LIMIT 0`)).columnNames();
      const aliases = names.map((_, index) => `c${index}`).join(', ');
      const numbered = `SELECT row_number() OVER () AS place, * FROM (${relation.sql}) AS source(${aliases})`;
      const made = await runOver(opening, relation, `CREATE TEMP TABLE ${table} AS ${numbered}`);
      this.total = Number(made.getChunk(0).getRows()[0]?.[0]);
      this.copy = { scratch, connection: session.connection, table, names };
    });
  }
}
