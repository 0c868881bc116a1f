import { setTimeout as sleep } from 'node:timers/promises';
import { type DuckDBAppender, DuckDBConnection } from '@duckdb/node-api';
import { quoteName } from '../sql/quote.ts';
import type { MetastoreListener } from './listener.ts';
import { MappingConnection } from './mapping-connection.ts';

/** What a link tells the metastore, and asks of it. */
export interface ConnectionOwner {
  readonly listeners?: ReadonlySet<MetastoreListener>;
  /** Called with each statement as it was written, and as the engine gets it. */
  saw(sql: string, mapped: string): void;
  alteredInstance(): void;
  /** The engine's message as the user should read it. */
  explain(message: string): string;
  /** Wraps each statement that the user's code runs. */
  watch<T>(sql: string, run: () => Promise<T>): Promise<T>;
}

/** One connection to the engine, with all that is needed to end it safely whatever was left open on it. */
export class ManagedConnection {
  /** For the code under test. Its statements are reported to the owner. */
  readonly user: DuckDBConnection;
  /** The same connection, for datatest's own queries. */
  readonly internal: DuckDBConnection;
  /** The same connection, for listeners: none of them hears these statements. */
  readonly bare: DuckDBConnection;
  /** Changes each statement that listeners hear, before it runs. */
  rewrite: ((sql: string) => string) | undefined;
  readonly running = new Set<{ sql: string }>();
  readonly appenders = new Set<DuckDBAppender>();
  /** A stream, a pending result or a prepared statement was handed out, and may be in use unseen. */
  gaveHandles = false;
  gaveAppender = false;
  /** Its test is over, so nothing new may start. */
  ending = false;
  /** The statements that were running when its test ended. */
  readonly cutShort = new WeakSet<object>();
  closed = false;
  /** Closed while something may still hold a transaction open. */
  abandoned = false;
  private interrupting: Promise<boolean> | undefined;
  private ended: Promise<boolean> | undefined;

  constructor(
    private readonly raw: DuckDBConnection,
    readonly owner: ConnectionOwner,
  ) {
    this.user = new MappingConnection(raw, this, 'user');
    this.internal = new MappingConnection(raw, this, 'internal');
    this.bare = new MappingConnection(raw, this, 'bare');
  }

  /** Stops whatever is running, as its test is over. Gives false if it did not stop in time. */
  interrupt(): Promise<boolean> {
    for (const query of this.running) this.cutShort.add(query);
    // Each try runs a query of its own, and closing a connection under a running query crashes the process.
    this.interrupting ??= this.stopQueries().finally(() => (this.interrupting = undefined));
    return this.interrupting;
  }

  private async stopQueries(): Promise<boolean> {
    if (this.closed || (this.running.size === 0 && !this.gaveHandles)) return true;
    // An interrupt reaches only the query of that moment, and others may be queued behind it.
    let drained = false;
    const barrier = this.raw
      .run('SELECT 1')
      .catch(() => {})
      .then(() => {
        drained = true;
      });
    for (const deadline = performance.now() + 3000; !drained || this.running.size > 0; ) {
      if (performance.now() > deadline) return false;
      this.raw.interrupt();
      await (drained ? sleep(2) : Promise.race([barrier, sleep(2)]));
    }
    return true;
  }

  /** The id of the open transaction, or `'aborted'` for one in which a statement has failed. */
  async transactionId(): Promise<string | undefined> {
    if (this.closed) return undefined;
    const id = async (): Promise<string> =>
      String((await this.bare.runAndReadAll('SELECT system.main.current_transaction_id()')).value(0, 0));
    // Outside a transaction each query has its own. Only a failed transaction refuses this query.
    return Promise.all([id(), id()]).then(
      ([first, second]) => (first === second ? first : undefined),
      () => 'aborted',
    );
  }

  /** Ends the open transaction, if there is one. */
  async endTransaction(how: 'COMMIT' | 'ROLLBACK'): Promise<void> {
    if (!this.closed) await this.raw.run(how).catch(() => {});
  }

  /** Rolls back, and drops the connection's temporary tables, views, sequences and macros. */
  async discardTemporaries(): Promise<void> {
    if (this.closed) return;
    await this.endTransaction('ROLLBACK');
    const found = await this.raw.runAndReadAll(`
      SELECT 'VIEW', view_name FROM duckdb_views() WHERE temporary AND NOT internal
      UNION ALL SELECT 'TABLE', table_name FROM duckdb_tables() WHERE temporary
      UNION ALL SELECT 'SEQUENCE', sequence_name FROM duckdb_sequences() WHERE temporary
      UNION ALL SELECT DISTINCT if(function_type = 'macro', 'MACRO', 'MACRO TABLE'), function_name
        FROM duckdb_functions() WHERE database_name = 'temp'`);
    for (const [kind, name] of found.getRows()) {
      await this.raw.run(`DROP ${kind} IF EXISTS ${quoteName('temp', 'main', String(name))} CASCADE`);
    }
  }

  /** Closes it for good. Gives false if the engine may still be busy with it. */
  end(how: 'COMMIT' | 'ROLLBACK'): Promise<boolean> {
    this.ended ??= this.windUp(how);
    return this.ended;
  }

  private async windUp(how: 'COMMIT' | 'ROLLBACK'): Promise<boolean> {
    if (this.closed) return !this.abandoned;
    this.ending = true;
    await this.interrupting;
    if (!(await this.interrupt())) return false;
    for (const appender of this.appenders) {
      try {
        appender.clear();
        appender.closeSync();
      } catch {
        // Its table is gone, so it has nowhere to write.
      }
    }
    if (how === 'COMMIT' || this.gaveHandles) await this.endTransaction(how);
    this.close();
    return true;
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.abandoned = !this.ending && (this.gaveHandles || this.running.size > 0 || this.appenders.size > 0);
    for (const face of [this.user, this.internal, this.bare]) DuckDBConnection.prototype.disconnectSync.call(face);
  }
}
