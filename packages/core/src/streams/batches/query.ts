// A micro-batch stream has two connections. The reader copies the source's new rows into a backlog, and cuts batches from
// it. The handler gets each batch on the other connection, in a transaction that also saves the checkpoint. The statement
// middleware (queries.ts) wakes the stream when SQL may have changed its source, so a table is never polled.

import type { ManagedConnection, TestMetastore } from '@datatest/core/metastore';
import type { Statement } from '@datatest/core/sql';
import { counted, UsageError } from '@datatest/system';
import type { Failure, StreamSet, TestStream } from '../stream-set.ts';
import type { StreamOptions, StreamProgress } from '../types.ts';
import { Backlog, type StagedBatch } from './backlog.ts';
import { BatchTable } from './batch-table.ts';
import type { Position } from './checkpoint.ts';
import { SourceWatch } from './source-watch.ts';
import type { StreamSource } from './stream-source.ts';
import { BatchTransaction } from './transaction.ts';

/** What a test's queries share. */
export interface QueryContext {
  readonly set: StreamSet;
  readonly metastore: TestMetastore;
  /** The last batch that was begun under each checkpoint's name. */
  readonly begun: Map<string | undefined, Position>;
  readonly isPaused: boolean;
  /** Resolves once batches can be staged. */
  ready(): Promise<void>;
  /** These statements have just been committed. */
  committed(statements: readonly Statement[]): void;
}

/** The loop of one stream: fetch the source's new rows, hand them over batch by batch, and sleep until it changes. */
export class MicroBatchQuery implements TestStream {
  readonly batched = true;
  readonly watch: SourceWatch;
  progress: StreamProgress = { batches: 0, rows: 0 };
  failure: Failure | undefined;
  ended = false;
  /** How many callers wait for its end. */
  awaitedBy = 0;
  /** The handler's connection, and the batch that is under way on it. */
  managed: ManagedConnection | undefined;
  current: { batch: StagedBatch; transaction: BatchTransaction } | undefined;
  private reader: ManagedConnection | undefined;
  private backlog: Backlog | undefined;
  /** All work on the reader's connection, one piece after another. It never rejects. */
  private reading: Promise<unknown> = Promise.resolve();
  private fetches = 0;
  private stopping = false;
  private readonly startedAt = new Error();
  private wake: (() => void) | undefined;

  constructor(
    private readonly context: QueryContext,
    readonly source: StreamSource,
    readonly options: StreamOptions,
  ) {
    this.watch = new SourceWatch(source, () => this.wakeUp());
  }

  /** It touches the metastore only once `after` has resolved. */
  start(after: Promise<void> | undefined): void {
    if (after) this.reading = after;
    void this.read(() => this.open()).catch(() => {});
    void this.catchUpWithSource();
    void this.run();
  }

  get lacksSource(): boolean {
    return !this.ended && !this.backlog?.sourceExists;
  }

  /** Whether the query is idle, so that the catalogs can be detached. */
  get isAsleep(): boolean {
    return this.ended || this.wake !== undefined;
  }

  isBusy(): boolean {
    return !this.isAsleep || (!this.ended && this.hasWork());
  }

  isRunning(): boolean {
    return !this.ended;
  }

  poll(): void {
    if (!this.ended) this.watch.check();
  }

  failIfStalled(): void {
    if (this.lacksSource) this.fail(this.source.missing());
  }

  describe(): string | undefined {
    if (this.ended || (!this.isBusy() && this.awaitedBy === 0)) return undefined;
    const { current, progress } = this;
    const state = current
      ? `is in batch ${current.batch.position.batchId}, of ${counted(current.batch.rowCount, 'row')}`
      : this.isBusy()
        ? 'is reading its source'
        : `has caught up, but ends only when it is stopped, as its trigger is not 'availableNow'`;
    const done = `${counted(progress.rows, 'row')} in ${counted(progress.batches, 'batch').replace('chs', 'ches')}`;
    const named = this.options.checkpoint === undefined ? '' : ` with the checkpoint "${this.options.checkpoint}"`;
    return `The stream on "${this.source.label}"${named} ${state}. It has committed ${done}, and has ${counted(this.backlog?.rowCount ?? 0, 'row')} waiting.`;
  }

  /** Ends it after the batch that is under way. */
  stop(): void {
    this.stopping = true;
    this.wakeUp();
  }

  abort(): Promise<unknown> {
    this.stop();
    return this.disconnect();
  }

  /**
   * Holds a statement back until the stream has seen its source as it is. So its first batch does not depend on who
   * is faster, and a row cannot be added and changed again behind its back.
   */
  before(statements: readonly Statement[]): Promise<void> | undefined {
    const change = this.stopping ? 'none' : this.source.updateBy(statements);
    if (change === 'none' || (change === 'append' && this.fetches > 0)) return undefined;
    this.watch.check();
    return this.catchUpWithSource();
  }

  wakeUp(): void {
    const { wake } = this;
    this.wake = undefined;
    wake?.();
  }

  private async run(): Promise<void> {
    await this.reading;
    try {
      while (!this.stopping) {
        if (this.context.isPaused) await this.sleep();
        else if (this.backlog?.rowCount) await this.runBatch(this.backlog);
        else if (this.hasWork()) await this.catchUpWithSource();
        else if (this.options.trigger !== 'availableNow') await this.sleep();
        else if (this.lacksSource) throw this.source.missing();
        else break;
      }
      await this.reading;
    } catch (error) {
      this.fail(error);
    }
    this.stopping = true;
    this.watch.end();
    await this.dropCurrent();
    await this.disconnect();
    this.ended = true;
    this.context.set.advanced();
  }

  private hasWork(): boolean {
    return this.stopping || Boolean(this.backlog?.rowCount) || this.needsFetch();
  }

  private needsFetch(): boolean {
    return this.watch.change !== 'none' && !(this.options.trigger === 'availableNow' && this.fetches > 0);
  }

  private async sleep(): Promise<void> {
    await new Promise<void>((wake) => {
      this.wake = wake;
      this.context.set.changed();
    });
  }

  private async open(): Promise<void> {
    const { metastore, begun } = this.context;
    const { checkpoint } = this.options;
    await this.context.ready();
    [this.managed, this.reader] = await Promise.all([metastore.connect(), metastore.connect()]);
    this.backlog = new Backlog(metastore, this.reader, this.source);
    if (checkpoint !== undefined) await this.backlog.restore(checkpoint, begun.get(checkpoint.toLowerCase()));
  }

  private async catchUpWithSource(): Promise<void> {
    const fetch = async (): Promise<void> => {
      if (this.stopping || !this.needsFetch()) return;
      await this.context.ready();
      await this.backlog?.fetch(this.watch.take());
      this.fetches++;
    };
    await this.read(fetch).catch(() => {});
  }

  private read<T>(work: () => Promise<T>): Promise<T> {
    const result = this.reading.then(work);
    this.reading = result.catch((error) => this.fail(error));
    return result;
  }

  private async runBatch(backlog: Backlog): Promise<void> {
    const { set, metastore, begun } = this.context;
    const { checkpoint, batchSize = Number.POSITIVE_INFINITY } = this.options;
    const managed = this.managed as ManagedConnection;
    const batch = await this.read(() => backlog.stage(batchSize));
    const transaction = new BatchTransaction(managed);
    this.current = { batch, transaction };
    begun.set(checkpoint?.toLowerCase(), batch.position);
    await transaction.begin();
    const table = new BatchTable(metastore, batch, () => this.current?.batch !== batch);
    const context = { id: batch.position.batchId, connection: managed.user, signal: set.signal };
    await metastore.withConnection(managed, () =>
      set.callers.run('batch', () => this.options.foreachBatch(table, context)),
    );
    await transaction.commit(checkpoint, batch.position);
    this.progress = { batches: this.progress.batches + 1, rows: this.progress.rows + batch.rowCount };
    this.context.committed(transaction.statements);
    set.advanced();
    await this.dropCurrent();
  }

  private async dropCurrent(): Promise<void> {
    const { current, backlog } = this;
    this.current = undefined;
    if (current && backlog) await this.read(() => backlog.drop(current.batch.table).catch(() => {}));
  }

  private fail(error: unknown): void {
    this.stop();
    if (this.failure) return;
    // A fault of the source has no line of the user's in its own stack.
    if (error instanceof UsageError) error.stack += this.startedAt.stack?.slice('Error'.length) ?? '';
    this.failure = this.context.set.fail(error);
  }

  private disconnect(): Promise<unknown> {
    return Promise.all([this.managed?.end('ROLLBACK'), this.reader?.end('ROLLBACK')]);
  }
}
