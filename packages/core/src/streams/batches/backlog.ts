import type { ManagedConnection, TestMetastore } from '@datatest/core/metastore';
import { quoteName } from '@datatest/core/sql';
import type { Session } from '@datatest/core/table';
import { UsageError } from '@datatest/system';
import { loadCheckpoint, type Position } from './checkpoint.ts';
import type { Offset, SourceUpdate, StreamSource } from './stream-source.ts';

/** Unlike temporary tables, those of a catalog can be read on every connection. */
export const WORKING_CATALOG = 'datatest_streams';

/** The rows that one fetch from the source found. */
interface Segment extends Omit<Position, 'batchId' | 'source'> {
  table: string;
}

/** A batch whose rows are in a table of their own. */
export interface StagedBatch {
  table: string;
  rowCount: number;
  /** Where the stream is once it has committed. */
  position: Position;
}

let lastTableId = 0;

/** The rows that a stream has taken from its source and not yet handled. It has a connection of its own. */
export class Backlog {
  /** The source has been found at least once. */
  sourceExists = false;
  private readonly segments: Segment[] = [];
  private readonly session: Session;
  private offset: Offset | undefined;
  private nextId = 0;

  constructor(
    { baseDir, scratchDir, timeZone, redact, observer, writeTo }: TestMetastore,
    managed: ManagedConnection,
    private readonly source: StreamSource,
  ) {
    this.session = {
      baseDir,
      scratchDir,
      timeZone,
      redact,
      observer,
      writeTo,
      connection: managed.bare,
      async settle() {},
    };
  }

  get rowCount(): number {
    return this.segments.reduce((sum, { total, done }) => sum + total - done, 0);
  }

  /** Goes on from a checkpoint. `failed` is the last batch that was begun under its name. */
  async restore(checkpoint: string, failed: Position | undefined): Promise<void> {
    const saved = await loadCheckpoint(this.session.connection, checkpoint);
    if (saved && saved.source !== this.source.key) {
      throw new UsageError(
        `The checkpoint "${checkpoint}" belongs to a stream on another source than "${this.source.label}". Give each its own.`,
      );
    }
    this.nextId = saved ? saved.batchId + 1 : 0;
    this.offset = saved?.to;
    // A batch that comes again has the same rows, so that what it wrote elsewhere can be recognised by its id.
    if (saved && saved.done < saved.total) await this.add(saved.from, saved.to, saved.done, 'any');
    else if (failed?.batchId === this.nextId && failed.source === this.source.key)
      await this.add(this.offset, failed.to, 0, 'any');
  }

  /** Takes the source's new rows. */
  fetch(change: SourceUpdate): Promise<void> {
    return this.add(this.offset, undefined, 0, change);
  }

  /** Takes the next rows out as a batch. */
  async stage(batchSize: number): Promise<StagedBatch> {
    const segment = this.segments[0] as Segment;
    const { table: all, from, to, total, done: start } = segment;
    const done = Math.min(total, start + batchSize);
    const table = start === 0 && done === total ? all : await this.slice(all, start, done);
    segment.done = done;
    if (done === total) this.segments.shift();
    if (done === total && table !== all) await this.drop(all);
    const position = { batchId: this.nextId++, source: this.source.key, from, to, done, total };
    return { table, rowCount: done - start, position };
  }

  async drop(table: string): Promise<void> {
    await this.session.connection.run(`DROP TABLE IF EXISTS ${table}`);
  }

  private async add(
    from: Offset | undefined,
    to: Offset | undefined,
    done: number,
    change: SourceUpdate,
  ): Promise<void> {
    const table = newTable();
    const found = await this.source.read(this.session, { from, to, into: table, change });
    if (!found) return;
    this.sourceExists = true;
    this.offset = found.to;
    if (found.rowCount > done) this.segments.push({ table, from, to: found.to, done, total: found.rowCount });
  }

  private async slice(segment: string, start: number, end: number): Promise<string> {
    const { connection } = this.session;
    const names = (await connection.run(`FROM ${segment} LIMIT 0`)).columnNames();
    const table = newTable();
    await connection.run(`CREATE TABLE ${table} AS ${rowRange(segment, names, start, end)}`);
    return table;
  }
}

/** A query for a stretch of a table that was filled at once and never changed. It has the columns `names`. */
function rowRange(table: string, names: readonly string[], start: number, end: number): string {
  // Under its own name, a column called `rowid` would hide DuckDB's.
  const columns = names.map((name, index) => `source.c${index} AS ${quoteName(name)}`);
  return `SELECT ${columns.join(', ')} FROM ${table} AS source(${names.map((_, index) => `c${index}`).join(', ')})
    WHERE source.rowid >= ${start} AND source.rowid < ${end}`;
}

function newTable(): string {
  return `${WORKING_CATALOG}.main.batch_${++lastTableId}`;
}
