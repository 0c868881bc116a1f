import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { UsageError } from '../../errors/usage-error.ts';
import type { MetastoreListener } from '../../metastore/listener.ts';
import type { ManagedConnection } from '../../metastore/managed-connection.ts';
import type { TestMetastore } from '../../metastore/test-metastore.ts';
import type { StreamSet } from '../stream-set.ts';
import type { StreamingQuery, StreamOptions } from '../types.ts';
import { WORKING_CATALOG } from './backlog.ts';
import type { Position } from './checkpoint.ts';
import { DeltaStreamSource } from './delta-source.ts';
import { MicroBatchQuery, type QueryContext } from './query.ts';
import { handleOf } from './query-handle.ts';
import type { StreamSource } from './stream-source.ts';
import { TableStreamSource } from './table-source.ts';
import type { BatchTransaction } from './transaction.ts';

/** A test's micro-batch streams. It tells each of the statements that may concern its source. */
export class MicroBatchQueries implements QueryContext, MetastoreListener {
  readonly begun = new Map<string | undefined, Position>();
  isPaused = false;
  private readonly all: MicroBatchQuery[] = [];
  /** What prepared statements and appenders may run. A stream that starts later must know of them too. */
  private readonly handles = new Set<string>();
  private attached: Promise<void> | undefined;

  constructor(
    readonly set: StreamSet,
    readonly metastore: TestMetastore,
  ) {
    metastore.listeners.add(this);
    set.signal.addEventListener('abort', () => metastore.listeners.delete(this));
  }

  start(options: StreamOptions): StreamingQuery {
    const name = options.checkpoint?.toLowerCase();
    const holds = (query: MicroBatchQuery): boolean =>
      !query.failure && query.options.checkpoint?.toLowerCase() === name;
    if (name !== undefined && this.active.some(holds)) {
      throw new UsageError(
        `A stream with the checkpoint "${options.checkpoint}" is still running. Await its stop() before you restart it.`,
      );
    }
    const query = new MicroBatchQuery(this, this.sourceOf(options.source), { ...options });
    this.set.add(query);
    this.all.push(query);
    for (const sql of this.handles) query.watch.mayRunUnseen(sql);
    query.start(this.isPaused ? this.metastore.whenAttached() : undefined);
    return handleOf(query, this);
  }

  async ready(): Promise<void> {
    this.attached ??= this.metastore.catalogs.attachWorking(WORKING_CATALOG);
    await this.attached;
  }

  committed(statements: Iterable<string>): void {
    for (const sql of statements) for (const { watch, source } of this.active) watch.note(source.updateBy(sql));
  }

  beforeStatement(sql: string): Promise<void> | undefined {
    const waits = this.isPaused ? [] : this.active.flatMap((query) => query.before(sql) ?? []);
    return waits.length > 0 ? Promise.all(waits).then(() => {}) : undefined;
  }

  afterStatement(sql: string, link: ManagedConnection, succeeded: boolean): void {
    const transaction = this.transactionOn(link);
    if (!transaction) this.committed([sql]);
    else if (succeeded) transaction.ran(sql);
  }

  gaveHandle(sql: string, link: ManagedConnection): void {
    const transaction = this.transactionOn(link);
    transaction?.ran(sql);
    if (transaction) return;
    this.handles.add(sql);
    for (const { watch } of this.active) watch.mayRunUnseen(sql);
  }

  async catchUp(): Promise<void> {
    if (this.set.callers.known() !== 'batch') await this.set.waitFor((member) => member.batched === true);
  }

  async pause(): Promise<void> {
    const started = this.active;
    this.isPaused = true;
    await this.set.until(() => started.every((query) => query.isAsleep)).catch(() => {});
  }

  resume(after: 'reset' | 'exec'): void {
    this.isPaused = false;
    if (after === 'reset') {
      this.attached = undefined;
      this.begun.clear();
    }
    for (const { watch } of this.active) watch.note('any');
  }

  private get active(): MicroBatchQuery[] {
    return this.all.filter((query) => !query.ended);
  }

  private transactionOn(link: ManagedConnection): BatchTransaction | undefined {
    return this.all.find((query) => query.link === link)?.current?.transaction;
  }

  private sourceOf(source: string): StreamSource {
    const path = resolve(this.metastore.baseDir, source);
    const isPath = /^\.|^[^"`]*[\\/]/.test(source) || existsSync(join(path, '_delta_log'));
    return isPath
      ? new DeltaStreamSource(source, path)
      : new TableStreamSource(source, (message) => this.metastore.explain(message));
  }
}
