// Tables are read on the pipeline's own connection, so a test sees writes that a forgotten COMMIT would lose.

import type { Observer } from '@datatest/core/table';
import { UsageError } from '@datatest/system';
import type { ManagedConnection, Middleware, Next, SqlCall } from './managed-connection.ts';
import { shownName } from './names.ts';
import type { Write, WriteLog } from './write-log.ts';

interface UncommittedRead {
  table: string;
  /** When the transaction began, by the log's time. */
  begunAt: number;
  transactionId: string;
}

const MOST_NAMES = 5;

/** Finds the transactions that a test left with writes that were neither committed nor rolled back. */
export class UncommittedWrites implements Middleware {
  /** The connections that the test was given, by the name that it knows them by. A stream ends its transactions itself. */
  private readonly connections = new Map<ManagedConnection, string>();
  private readonly reads = new Map<ManagedConnection, UncommittedRead>();
  /** A table whose writes the test read, and then lost to the COMMIT of an aborted transaction. */
  private lostToAbort?: string;

  constructor(private readonly log: WriteLog) {}

  follow(managed: ManagedConnection, name: string): void {
    this.connections.set(managed, name);
  }

  /** DuckDB takes the COMMIT of an aborted transaction for a ROLLBACK, and reports no error. */
  around<T>({ statements, action, connection }: SqlCall, next: Next<T>): Promise<T> {
    const read = statements[0]?.kind === 'commit' && action !== 'prepare' ? this.reads.get(connection) : undefined;
    if (!read || read.begunAt !== this.log.connections.get(connection)?.begunAt) return next();
    return connection.transactionId().then((id) => {
      if (id === 'aborted') this.lostToAbort ??= read.table;
      return next();
    });
  }

  /** Call before a `Table` runs `query`. It costs nothing outside a transaction. */
  async beforeRead(query: string, managed: ManagedConnection): Promise<void> {
    const { begunAt, mayHaveEnded } = this.log.connections.get(managed) ?? {};
    if (begunAt === undefined || (this.reads.get(managed)?.begunAt === begunAt && !mayHaveEnded)) return;
    const transactionId = await managed.transactionId();
    if (transactionId === undefined || transactionId === 'aborted') return;
    const table = await this.log.findWritten(query, managed.bare, this.writesOf(managed));
    if (table)
      this.reads.set(managed, { table: shownName([table.catalog, table.schema, table.table]), begunAt, transactionId });
  }

  /** Gives an error if the test read writes that are about to be lost, and warns of those that it did not read. */
  async check(observer: Observer): Promise<Error | undefined> {
    let error: Error | undefined;
    if (this.lostToAbort !== undefined) {
      error = new UsageError(
        `The test read writes to ${this.lostToAbort} that were never committed: a statement of their transaction had failed, ` +
          'so its COMMIT rolled them back. To discard them on purpose, run ROLLBACK.',
      );
    }
    for (const [managed, connection] of this.connections) {
      const writes = this.writesOf(managed);
      if (writes.length === 0) continue;
      const { begunAt, mayHaveEnded } = this.log.connections.get(managed) ?? {};
      if (managed.running.size > 0 && !(await managed.interrupt())) continue;
      const id = await managed.transactionId();
      if (managed.closed ? mayHaveEnded : id === undefined) continue;
      const fate = managed.closed ? `${connection} was closed` : 'the test ended';
      const read = this.reads.get(managed);
      if (read && read.begunAt === begunAt && [undefined, 'aborted', read.transactionId].includes(id)) {
        error ??= new UsageError(
          `The test read writes to ${read.table} that were never committed: their transaction was still open when ${fate}. ` +
            'Outside a test they would be lost. Is a COMMIT missing? To discard them on purpose, run ROLLBACK.',
        );
      } else if (id !== 'aborted') {
        const names = [...new Set(writes.map(({ parts }) => shownName(parts)))];
        observer.warn(
          `A transaction on ${connection} was still open when ${fate}, so its writes to ` +
            `${names.slice(0, MOST_NAMES).join(', ')}${names.length > MOST_NAMES ? ' and others' : ''} were lost, ` +
            'and no other connection saw them. Is a COMMIT missing?',
          'uncommitted-transaction',
        );
      }
    }
    return error;
  }

  private writesOf(managed: ManagedConnection): Write[] {
    const begunAt = this.log.connections.get(managed)?.begunAt;
    return begunAt === undefined ? [] : this.log.writesSince(begunAt, managed).filter(({ temporary }) => !temporary);
  }
}
