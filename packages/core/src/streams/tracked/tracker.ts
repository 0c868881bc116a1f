import { AsyncResource } from 'node:async_hooks';
import type { Readable, Writable } from 'node:stream';
import { inspect } from 'node:util';
import { createDb, locateTable, type ManagedConnection, splitName, type TestMetastore } from '@datatest/core/metastore';
import { isTable } from '@datatest/core/table';
import { counted, UsageError } from '@datatest/system';
import type { StreamSet, TestStream } from '../stream-set.ts';
import type { Terminating, WritableOptions } from '../types.ts';
import { PipeTask } from './pipe-task.ts';
import { isPipeable, Pipes } from './pipes.ts';
import { TableReadable } from './table-readable.ts';
import { TableWritable } from './table-writable.ts';
import { Task, trackIterable, trackTerminating } from './tasks.ts';

/** The streams that run by themselves. `at` is always the place in the test that asked, for messages. */
export class StreamTracker {
  private readonly pipes: Pipes;
  private firstAppends: Promise<unknown> = Promise.resolve();
  private readonly tracked = new WeakSet<object>();

  constructor(
    private readonly set: StreamSet,
    private readonly metastore: TestMetastore,
  ) {
    this.pipes = new Pipes(set);
  }

  /** `track` will give `running` back as it is. */
  ignore<T extends object>(running: T): T {
    this.tracked.add(running);
    return running;
  }

  track(running: unknown, at: string): unknown {
    const { set } = this;
    if (typeof running === 'function') return this.track(set.callers.run('tracked', running as () => unknown), at);
    if (typeof running !== 'object' || running === null) throw notTrackable(running);
    if (this.tracked.has(running)) return running;
    if (has(running, 'then'))
      return new Task(set, `The promise tracked at ${at}`).follow(running as PromiseLike<unknown>);
    if (has(running, 'awaitTermination')) trackTerminating(set, running as Terminating, `The job tracked at ${at}`);
    else if (isPipeable(running)) this.pipes.track(running, `tracked at ${at}`);
    else if (!has(running, Symbol.asyncIterator)) throw notTrackable(running);
    else trackIterable(set, running as AsyncIterable<unknown>, `The async iterable tracked at ${at}`);
    return this.ignore(running);
  }

  readable(given: unknown, at: string): Readable {
    const { set } = this;
    const table = typeof given === 'string' ? createDb(this.metastore).table(given) : given;
    if (!isTable(table))
      throw new UsageError(`streams.readable() takes a Table or a table's name, not ${inspect(given, { depth: 0 })}.`);
    const isUpstream = this.upstreamFromHere();
    const whenReady = AsyncResource.bind(async (read: () => Promise<void>) => {
      const fed: Set<TestStream> = this.pipes.downstreamOf(task);
      if (set.callers.known() !== 'batch') await set.waitFor((member) => isUpstream(member) && !fed.has(member));
      await set.callers.run('batch', read);
    });
    const stream = new TableReadable(table, whenReady);
    const task: PipeTask = this.pipes.add(stream, `The stream from ${table.source.label} at ${at}`, `at ${at}`, {
      isBusy: () => stream.started || stream.readableFlowing !== null,
      progress: () => `It has given ${counted(stream.given, 'row')}.`,
    });
    return stream;
  }

  writable(name: string, { schema }: WritableOptions, at: string): Writable {
    splitName(name);
    const { metastore, set } = this;
    const db = createDb(metastore);
    // Its own connection leaves the test's free for a streamed result. In a batch, it is part of the batch.
    const inBatch = metastore.batchConnection;
    let own: Promise<ManagedConnection> | undefined;
    const append = async (rows: object[]): Promise<void> => {
      if (!inBatch) await metastore.ready();
      own ??= inBatch ? undefined : metastore.connect();
      const managed = inBatch ?? ((await own) as ManagedConnection);
      await metastore.withConnection(managed, async () => {
        const isNew =
          schema !== undefined && stream.written === 0 && !(await locateTable(managed.internal, name)).exists;
        if (isNew) await db.create(name, rows, schema);
        else if (rows.length > 0) await db.append(name, rows);
      });
    };
    const stream: TableWritable = new TableWritable({
      append: AsyncResource.bind((rows: object[]) =>
        stream.written > 0 || inBatch ? append(rows) : this.inTurn(() => append(rows)),
      ),
      caughtUp: () => set.advanced(),
      close: async () => (await own?.catch(() => undefined))?.end('ROLLBACK'),
    });
    this.pipes.add(stream, `The stream into "${name}" at ${at}`, `at ${at}`, {
      // `pipe` and `pipeline` listen for its end, and that is all that tells of a source that is slow.
      isBusy: () => stream.hasUnwritten || stream.listenerCount('finish') > ownListeners,
      progress: () =>
        `It has written ${counted(stream.written, 'row')}${stream.writableEnded ? '' : ', and waits for its end()'}.`,
    });
    const ownListeners = stream.listenerCount('finish');
    return stream;
  }

  /** A first append may make a catalog, a schema or a table, and two that made the same would conflict. */
  private inTurn(append: () => Promise<void>): Promise<void> {
    const done = this.firstAppends.then(append);
    this.firstAppends = done.catch(() => {});
    return done;
  }

  /** Which streams a table that is to be read may depend on: not those that may be waiting for its rows. */
  private upstreamFromHere(): (member: TestStream) => boolean {
    const { members, callers } = this.set;
    const earlier = [...members].filter((task) => task.isBusy() && !(task instanceof PipeTask && task.takesInput));
    const isOwn = earlier.length === 0 || callers.known() !== undefined || callers.isOnStack();
    return (member) => member.batched === true || (!isOwn && earlier.includes(member));
  }
}

function has(object: object, method: PropertyKey): boolean {
  return typeof Reflect.get(object, method) === 'function';
}

function notTrackable(given: unknown): UsageError {
  return new UsageError(
    'streams.track() takes a promise, a Node or Web stream, an async iterable, an object with awaitTermination(), ' +
      `or a function that gives one of these, not ${inspect(given, { depth: 0 })}.`,
  );
}
