import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Middleware, Next, SqlCall, TestMetastore } from '@datatest/core/metastore';
import type { Statement } from '@datatest/core/sql';
import { UsageError } from '@datatest/system';
import type { StreamSet } from '../stream-set.ts';
import type { StreamingQuery, StreamOptions } from '../types.ts';
import { WORKING_CATALOG } from './backlog.ts';
import type { Position } from './checkpoint.ts';
import { DeltaStreamSource } from './delta-source.ts';
import { MicroBatchQuery, type QueryContext } from './query.ts';
import { handleOf } from './query-handle.ts';
import type { StreamSource } from './stream-source.ts';
import { TableStreamSource } from './table-source.ts';

/** A test's micro-batch streams. It tells each of the statements that may concern its source. */
export class MicroBatchQueries implements QueryContext, Middleware {
  readonly seesInternalSql = true;
  readonly begun = new Map<string | undefined, Position>();
  isPaused = false;
  private readonly all: MicroBatchQuery[] = [];
  /** What prepared statements and appenders may run. A stream that starts later must know of them too. */
  private readonly handles = new Map<string, readonly Statement[]>();
  private attached: Promise<void> | undefined;

  constructor(
    readonly set: StreamSet,
    readonly metastore: TestMetastore,
  ) {
    set.signal.addEventListener('abort', metastore.use(this));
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
    for (const statements of this.handles.values()) query.watch.mayRunUnseen(statements);
    query.start(this.isPaused ? this.metastore.whenAttached() : undefined);
    return handleOf(query, this);
  }

  async ready(): Promise<void> {
    this.attached ??= this.metastore.catalogs.attachWorking(WORKING_CATALOG);
    await this.attached;
  }

  committed(statements: readonly Statement[]): void {
    for (const { watch, source } of this.active) watch.note(source.updateBy(statements));
  }

  async around<T>(call: SqlCall, next: Next<T>): Promise<T> {
    const { sql, statements, action, connection } = call;
    const transaction = this.all.find((query) => query.managed === connection)?.current?.transaction;
    if (!transaction && (action === 'prepare' || action === 'stream')) {
      this.handles.set(sql, statements);
      for (const { watch } of this.active) watch.mayRunUnseen(statements);
    }
    const mayWait = !this.isPaused && action !== 'flush';
    const waits = mayWait ? this.active.flatMap((query) => query.before(statements) ?? []) : [];
    if (waits.length > 0) await Promise.all(waits);
    // Some of the statements may have run even if the call failed.
    return transaction ? transaction.around(call, next) : next().finally(() => this.committed(statements));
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

  private sourceOf(source: string): StreamSource {
    const path = resolve(this.metastore.baseDir, source);
    const isPath = /^\.|^[^"`]*[\\/]/.test(source) || existsSync(join(path, '_delta_log'));
    return isPath
      ? new DeltaStreamSource(source, path)
      : new TableStreamSource(source, (message) => this.metastore.explain(message));
  }
}
