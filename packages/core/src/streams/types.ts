import type { Readable, Writable } from 'node:stream';
import type { SchemaInput } from '@datatest/core/schema';
import type { Table } from '@datatest/core/table';
import type { DuckDBConnection } from '@duckdb/node-api';

/** The rows of one micro-batch, in the order in which they were appended. They are gone once the handler returns. */
export interface Batch extends Table {
  /** The batch as a table for SQL on any connection, ready to paste: `` `FROM ${batch.name}` ``. */
  readonly name: string;
}

/** What a handler gets beside its batch. */
export interface BatchContext {
  /** Counts from 0, and goes on from the checkpoint. A batch that failed comes again under the same id. */
  readonly id: number;
  /** In a transaction that commits with the checkpoint when the handler returns, and rolls back when it throws. */
  readonly connection: DuckDBConnection;
  /** Aborted if the test ends while the handler is running. */
  readonly signal: AbortSignal;
}

/** The options of `streams.start`. */
export interface StreamOptions {
  /** A table's name, or the path of a Delta folder from the test file's. It may only be appended to. */
  source: string;
  /** Called with one batch at a time. */
  foreachBatch(batch: Batch, context: BatchContext): unknown;
  /** The most rows in a batch. By default a batch has all the rows that are waiting. */
  batchSize?: number;
  /** A name under which the stream records how far it has come. A later stream of that name goes on from there. */
  checkpoint?: string;
  /** `'continuous'`, the default, runs until it is stopped. `'availableNow'` ends after the rows that are there now. */
  trigger?: 'continuous' | 'availableNow';
}

/** What a stream has committed since it was started. */
export interface StreamProgress {
  /** How many times the handler has returned and been committed. */
  readonly batches: number;
  /** The rows of those batches. */
  readonly rows: number;
}

/** A stream of micro-batches. Its waits reject with the handler's error, and that error is then the caller's to handle. */
export interface StreamingQuery {
  /** How far it has come by now. */
  readonly progress: StreamProgress;
  /** Waits until it has handled every row that its source has. */
  processAllAvailable(): Promise<void>;
  /** Waits until it has ended, or for at most `timeout` ms, and gives whether it has. */
  awaitTermination(timeout?: number): Promise<boolean>;
  /** Ends it after the batch that is under way. */
  stop(): Promise<void>;
}

/** Another library's streaming job. */
export interface Terminating {
  /** Gives a promise that resolves when the job ends, and rejects if it fails. */
  awaitTermination(): unknown;
  /** Where there is one, the test waits for this and not for the job's end. */
  processAllAvailable?(): unknown;
  /** Called when the test ends. */
  stop?(): unknown;
}

/** A stream or a job that `streams.track` can follow. Node's and the Web's readable streams are async iterables. */
export type Trackable =
  | AsyncIterable<unknown>
  | NodeJS.WritableStream
  | {
      /** That of a Web `ReadableStream`. */
      getReader(): unknown;
    }
  | {
      /** That of a Web `WritableStream`. */
      getWriter(): unknown;
    }
  | {
      /** The output of a Web `TransformStream`. */
      readable: object;
      /** Its input. */
      writable: object;
    }
  | Terminating;

/** The options of `streams.writable`. */
export interface WritableOptions {
  /** The columns of the table, if it has to be made. Without it, the first rows decide. */
  schema?: SchemaInput;
}

/** The test's streams. Each matcher, each read of a `Table` and the end of the test wait for them. */
export interface Streams {
  /** Feeds the rows of a table or a Delta folder to a handler in micro-batches: those there now, then those appended. */
  start(options: StreamOptions): StreamingQuery;
  /** Calls `job` and follows its promise. Reads of a `Table` inside it do not wait for it. */
  track<T>(job: () => PromiseLike<T>): Promise<T>;
  /** Makes the test wait until `running` has settled, and fail if it rejects. */
  track<T>(running: PromiseLike<T>): Promise<T>;
  /** Makes the test wait until `running` has ended, and fail if it fails. Output that nothing reads is discarded. */
  track<T extends Trackable>(running: T): T;
  /** A Node stream of a table's rows as `rows()` gives them. It reads no faster than its consumer. */
  readable(table: Table | string): Readable;
  /** A Node stream that appends row objects to a table, as `db.append` does. */
  writable(tableName: string, options?: WritableOptions): Writable;
  /** Waits until each stream has ended or caught up. It rejects with the error of one that has failed. */
  idle(): Promise<void>;
}
