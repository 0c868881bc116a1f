// Each call that hands SQL to a connection passes through the statement middleware, outermost first, and then through
// the mapping of Unity Catalog names. A middleware may wait, rewrite the SQL, and see the outcome.
import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { classify, quoteName, type Statement } from '@datatest/core/sql';
import { type DuckDBAppender, DuckDBConnection } from '@duckdb/node-api';
import { AWAIT_HINT, explainNullColumns, withoutOwnSql } from './explain.ts';
import { mapNames } from './map-names.ts';
import { MappingConnection, type SqlAction } from './mapping-connection.ts';

/** One call that hands SQL to a connection. */
export interface SqlCall {
  sql: string;
  statements: readonly Statement[];
  action: SqlAction;
  connection: ManagedConnection;
  /** Where the SQL starts, if it comes from a file. */
  source?: SqlSource;
}

export interface SqlSource {
  file: string;
  offset: number;
}

/** Runs the rest of the chain, on other SQL if given. A prepared statement keeps the SQL that it was prepared with. */
export type Next<T> = (sql?: string) => Promise<T>;

export interface Middleware {
  /** It also gets the SQL of `Table` reads, `db.create` and the like, which otherwise bypasses it. */
  readonly seesInternalSql?: boolean;
  around<T>(call: SqlCall, next: Next<T>): Promise<T>;
  /** Finishes the work that earlier statements have given this middleware. */
  catchUp?(): Promise<void>;
  /** The catalogs are about to be detached. Run nothing from when this resolves until `resume`. */
  pause?(): Promise<void>;
  /** The catalogs are attached again, and anything in them may have changed. */
  resume?(after: 'reset' | 'exec'): void;
}

export interface ConnectionOwner {
  /** Outermost first. */
  readonly middleware: readonly Middleware[];
  /** DuckDB's message as the user should read it. */
  explain(message: string): string;
  onRegisterFunction?(): void;
}

/** Tells the middleware where the SQL that is run in its context comes from. */
export const sqlSource = new AsyncLocalStorage<SqlSource>();

type Origin = 'user' | 'internal' | 'bare';

/** One DuckDB connection, with all that is needed to end it safely whatever was left open on it. */
export class ManagedConnection {
  /** For the code under test. */
  readonly user: DuckDBConnection;
  /** The same connection, for what datatest runs at the test's request. */
  readonly internal: DuckDBConnection;
  /** The same connection without any middleware, for the middleware's own queries. */
  readonly bare: DuckDBConnection;
  /** `outlivedTest` is set on a call that was running when its test ended. */
  readonly running = new Set<{ sql: string; outlivedTest?: boolean }>();
  readonly appenders = new Set<DuckDBAppender>();
  closed = false;
  /** A streamed result, a pending result, a prepared statement or an appender was handed out, and may be in use. */
  private gaveHandles = false;
  /** DuckDB 2.0 refuses a query until the last streamed result is closed, where 1.5 closes it. */
  private streamed: { closeSync?(): void } | undefined;
  /** Its test is over, so nothing new may start. */
  private ending = false;
  /** It was closed while something may still have held a transaction open. */
  private abandoned = false;
  private interrupting: Promise<boolean> | undefined;
  private ended: Promise<boolean> | undefined;

  constructor(
    private readonly raw: DuckDBConnection,
    readonly owner: ConnectionOwner,
  ) {
    const connectionFor = (origin: Origin): DuckDBConnection =>
      new MappingConnection(raw, {
        execute: (sql, action, run) => this.execute(origin, sql, action, run),
        appenders: this.appenders,
        onRegisterFunction: () => owner.onRegisterFunction?.(),
        close: () => this.close(),
      });
    [this.user, this.internal, this.bare] = [connectionFor('user'), connectionFor('internal'), connectionFor('bare')];
  }

  private async execute<T>(
    origin: Origin,
    sql: string,
    action: SqlAction,
    run: (sql: string) => Promise<T>,
  ): Promise<T> {
    // DuckDB's errors come from another thread, with no trace of the caller.
    const caller = new Error();
    const entry: { sql: string; outlivedTest?: boolean } = { sql };
    const inDuckDB = async (final: string): Promise<T> => {
      try {
        if (this.ending) throw new Error(`This connection belongs to a test that has ended. ${AWAIT_HINT}`);
        if (origin !== 'user') this.streamed?.closeSync?.();
        const result = await run(mapNames(final));
        if (action === 'stream') this.streamed = result as object;
        return result;
      } catch (error) {
        if (!(error instanceof Error)) throw error;
        error.message =
          entry.outlivedTest && /interrupt/i.test(error.message)
            ? `This statement was still running when its test ended, and was stopped. ${AWAIT_HINT}`
            : await this.explain(origin, error, final);
        throw Object.assign(error, { stack: `${error.name}: ${error.message}${caller.stack?.slice('Error'.length)}` });
      }
    };
    const chain = this.owner.middleware.filter(
      (one) => origin === 'user' || (origin === 'internal' && one.seesInternalSql),
    );
    const source = sqlSource.getStore();
    const from = (index: number, text: string, known?: readonly Statement[]): Promise<T> => {
      const middleware = chain[index];
      if (!middleware) return action === 'flush' ? run(text) : inDuckDB(text);
      const call = { sql: text, statements: known ?? classify(text), action, connection: this, source };
      return middleware.around(call, (next = text) =>
        from(index + 1, next, next === text ? call.statements : undefined),
      );
    };
    this.gaveHandles ||= action === 'stream' || (origin === 'user' && action === 'prepare');
    if (action !== 'flush') this.running.add(entry);
    try {
      return await from(0, sql);
    } finally {
      this.running.delete(entry);
    }
  }

  private async explain(origin: Origin, error: Error, sql: string): Promise<string> {
    const message = this.owner.explain(origin === 'user' ? error.message : withoutOwnSql(error.message));
    const hint = origin === 'bare' ? '' : await explainNullColumns(this.bare, sql, error.message);
    return hint ? message.trimEnd() + hint : message;
  }

  /** Stops whatever is running, as its test is over. Gives false if it did not stop in time. */
  interrupt(): Promise<boolean> {
    for (const query of this.running) query.outlivedTest = true;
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
    this.streamed?.closeSync?.();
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

  /** Closes it for good. Gives false if DuckDB may still be busy with it. */
  end(how: 'COMMIT' | 'ROLLBACK'): Promise<boolean> {
    this.ended ??= this.shutDown(how);
    return this.ended;
  }

  private async shutDown(how: 'COMMIT' | 'ROLLBACK'): Promise<boolean> {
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
    this.abandoned = !this.ending && (this.gaveHandles || this.running.size > 0);
    for (const connection of [this.user, this.internal, this.bare])
      DuckDBConnection.prototype.disconnectSync.call(connection);
  }
}
