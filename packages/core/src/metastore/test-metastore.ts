import { AsyncLocalStorage } from 'node:async_hooks';
import { writeTo } from '@datatest/core/formats';
import { quoteName } from '@datatest/core/sql';
import type { Observer, Session } from '@datatest/core/table';
import { UsageError } from '@datatest/system';
import type { DuckDBConnection } from '@duckdb/node-api';
import { Catalogs } from './catalogs.ts';
import type { MetastoreDirectory } from './directory.ts';
import { AWAIT_HINT, explainDuckDBError } from './explain.ts';
import type { FixtureTableCache } from './fixture-table-cache.ts';
import type { FixtureTableSet, ParseSettings } from './fixture-table-set.ts';
import type { Instance } from './instance.ts';
import { refuseOpenTransactions } from './lend-files.ts';
import { type ConnectionOwner, ManagedConnection, type Middleware } from './managed-connection.ts';
import { MAIN_CATALOG } from './names.ts';
import { ResetPlanner } from './reset-planner.ts';
import { UncommittedWrites } from './uncommitted.ts';
import { WriteLog } from './write-log.ts';

export interface TestMetastoreOptions extends ParseSettings {
  baseDir: string;
  observer: Observer;
  /** Waits for the test's streams. */
  settle(): Promise<void>;
}

/** An instance between tests. */
export interface IdleInstance {
  instance: Instance;
  /** The catalogs that are still attached, as new, and the folder of the fixture tables that they hold. */
  holds?: { fixtures: string; catalogs: Set<string> };
}

/** What a worker keeps from test to test. */
interface WorkerResources {
  readonly directory: MetastoreDirectory;
  readonly scratchDir: string;
  readonly fixtures: FixtureTableCache;
  /** Called when a test has ended. `idle` is given if its instance is fit for the next test. */
  reclaim(idle: IdleInstance | undefined): void;
}

const MOST_STATEMENTS = 500;
/** How many middleware the metastore has itself. They come last, to see SQL as every other has left it. */
const OWN_MIDDLEWARE = 4;

/** The connection that replaces the primary one, in the code that {@link TestMetastore.withConnection} runs. */
const batchConnection = new AsyncLocalStorage<ManagedConnection>();

/** The metastore while one test has it, and the session that its tables are read in. */
export class TestMetastore implements Session, ConnectionOwner {
  readonly baseDir: string;
  readonly timeZone: string;
  readonly redact: readonly string[];
  readonly observer: Observer;
  /** The metastore directory. A test gets it through {@link exposeDir}. */
  readonly dir: string;
  readonly scratchDir: string;
  readonly writeTo = writeTo;
  /** The test's own fixture tables, then those that it loaded. */
  readonly fixtureTableSets: FixtureTableSet[];
  /** The first statements that ran, which tell what fixture tables the test used. */
  readonly statements: string[] = [];
  /** Who has used it: the test through `db` or `streams`, or a program, such as Spark, whose SQL is not seen here. */
  readonly usedBy = new Set<'test' | 'program'>();
  readonly writes = new WriteLog();
  readonly uncommitted = new UncommittedWrites(this.writes);
  middleware: readonly Middleware[];
  private readonly connections = new Set<ManagedConnection>();
  private readonly resetPlanner: ResetPlanner;
  private primary!: ManagedConnection;
  /** Set while the catalogs are detached, or about to be. */
  private detached: Promise<unknown> | undefined;
  private dirExposed = false;
  private ended = false;

  private constructor(
    private readonly worker: WorkerResources,
    private readonly instance: Instance,
    readonly catalogs: Catalogs,
    readonly fixtures: FixtureTableSet,
    private readonly options: TestMetastoreOptions,
  ) {
    ({ baseDir: this.baseDir, timeZone: this.timeZone, redact: this.redact, observer: this.observer } = options);
    this.dir = worker.directory.path;
    this.scratchDir = worker.scratchDir;
    this.fixtureTableSets = [fixtures];
    this.resetPlanner = new ResetPlanner(fixtures.tableNames);
    const recorder: Middleware = {
      seesInternalSql: true,
      around: ({ sql, statements }, next) => {
        if (this.statements.length < MOST_STATEMENTS) this.statements.push(sql);
        // The test's own DETACH must save, as it does anywhere else.
        const detaches = statements.some(({ tokens }) => tokens[0]?.key === 'detach');
        return detaches ? instance.onDetach('save').then(() => next()) : next();
      },
    };
    this.middleware = [recorder, this.uncommitted, this.writes, this.resetPlanner];
  }

  static async open(
    worker: WorkerResources,
    instance: Instance,
    catalogs: Set<string>,
    fixtures: FixtureTableSet,
    options: TestMetastoreOptions,
  ): Promise<TestMetastore> {
    const metastore = new TestMetastore(
      worker,
      instance,
      new Catalogs(instance, worker.directory, catalogs),
      fixtures,
      options,
    );
    await metastore.openPrimary();
    return metastore;
  }

  /** The connection that tables are read on. */
  get current(): ManagedConnection {
    return this.batchConnection ?? this.primary;
  }

  /** For datatest's own queries. */
  get connection(): DuckDBConnection {
    return this.current.internal;
  }

  /** The same connection, for the code under test. */
  get userConnection(): DuckDBConnection {
    return this.current.user;
  }

  get batchConnection(): ManagedConnection | undefined {
    const managed = batchConnection.getStore();
    return managed?.owner === this ? managed : undefined;
  }

  /** Gives the directory to code that may cache by path, as `DuckDBInstance.fromCache` does. The next test gets another. */
  exposeDir(): string {
    this.dirExposed = true;
    return this.dir;
  }

  /** Runs `work`, and all that it starts, with `managed` as this session's connection. */
  withConnection<T>(managed: ManagedConnection, work: () => T): T {
    return batchConnection.run(managed, work);
  }

  /** Opens another connection, which ends with the test. */
  async connect(): Promise<ManagedConnection> {
    this.refuseIfEnded();
    const managed = new ManagedConnection(await this.instance.connect(), this);
    // The test may have ended meanwhile.
    if (this.ended) managed.close();
    this.connections.add(managed);
    return managed;
  }

  /** Call before using the connection: the code under test may have closed it. */
  async ready(): Promise<void> {
    this.refuseIfEnded();
    if (!this.batchConnection) await this.whenAttached();
    if (this.primary.closed) await this.openPrimary();
  }

  /** Waits until neither another program nor a reset has the catalogs. */
  async whenAttached(): Promise<void> {
    while (this.detached) await this.detached;
  }

  async settle(): Promise<void> {
    this.refuseIfEnded();
    await this.options.settle();
    await this.ready();
  }

  /** Adds a middleware inside those that were added before it, until the result is called. */
  use(middleware: Middleware): () => void {
    this.middleware = this.middleware.toSpliced(-OWN_MIDDLEWARE, 0, middleware);
    return () => {
      this.middleware = this.middleware.filter((one) => one !== middleware);
    };
  }

  /** Lets streams handle the rows that were appended so far. */
  async catchUp(): Promise<void> {
    for (const one of this.middleware) await one.catchUp?.();
    await this.ready();
  }

  onRegisterFunction(): void {
    this.resetPlanner.needsNewInstance = true;
  }

  explain(message: string): string {
    return explainDuckDBError(message, this.fixtureTableSets, this.baseDir);
  }

  runningSql(): string[] {
    return [...this.connections].flatMap((managed) => [...managed.running].map((query) => query.sql));
  }

  async interrupt(): Promise<void> {
    await Promise.all([...this.connections].map((managed) => managed.interrupt()));
  }

  /** Parses fixture folders, unless they are as when they were last parsed. `folders` are absolute. */
  parseFixtureTables(folders: readonly string[]): Promise<FixtureTableSet> {
    return this.worker.fixtures.get(folders, this, this.observer);
  }

  /** Goes back to the fixture tables alone. Connections stay open. */
  reset(): Promise<void> {
    return this.whileDetached('reset', async () => {
      for (const managed of this.connections) await managed.discardTemporaries();
      this.fixtureTableSets.length = 1;
      await this.catalogs.restore(this.fixtures);
      for (const managed of this.connections)
        if (!managed.closed) await managed.internal.run(`USE ${quoteName(MAIN_CATALOG)}`);
    });
  }

  /** Saves the catalogs and lets go of their files while `work` runs, then attaches every catalog file in the directory. */
  lendFiles<T>(work: () => Promise<T>): Promise<T> {
    return this.whileDetached('exec', async () => {
      await refuseOpenTransactions(this.connections);
      // The checksums serve only a warning, so an error must not stop the program.
      await this.writes.takeChecksums(this.primary.bare).catch(() => {});
      await this.catalogs.releaseFiles();
      try {
        return await work();
      } finally {
        if (!this.ended) await this.catalogs.attachFiles();
      }
    });
  }

  /** Ends the test's use of the metastore. With `keepAt`, the directory is first saved there as the test left it. */
  async end(keepAt?: string): Promise<void> {
    this.ended = true;
    let idle: IdleInstance | undefined;
    try {
      const ends = await Promise.all(
        [...this.connections].map((managed) => managed.end(keepAt ? 'COMMIT' : 'ROLLBACK')),
      );
      const isIdle = ends.every(Boolean);
      const reusable = isIdle && !this.resetPlanner.needsNewInstance;
      if (reusable && !keepAt && !this.dirExposed && (await this.dropAdditions())) {
        idle = { instance: this.instance, holds: { fixtures: this.fixtures.dir, catalogs: this.catalogs.names } };
        return;
      }
      if (!isIdle) this.worker.directory.forget();
      await this.catalogs.detachAll(keepAt);
      if (reusable) idle = { instance: this.instance };
    } catch (error) {
      // An instance that a fatal error has invalidated refuses everything, and is replaced like any other.
      this.worker.directory.forget();
      if (keepAt) throw error;
    } finally {
      if (!idle) this.instance.close();
      this.worker.reclaim(idle);
      if (this.dirExposed) this.worker.directory.move();
    }
  }

  private async openPrimary(): Promise<void> {
    this.primary = await this.connect();
    this.uncommitted.follow(this.primary, 'db.connection');
  }

  /** Gives whether the catalogs are now as they were attached. */
  private async dropAdditions(): Promise<boolean> {
    const { undo } = this.resetPlanner;
    return undo !== undefined && this.catalogs.undo(undo);
  }

  /** Runs `work`, which detaches the catalogs, after any other such work and with the middleware paused. */
  private async whileDetached<T>(why: 'reset' | 'exec', work: () => Promise<T>): Promise<T> {
    if (this.batchConnection)
      throw new UsageError(`db.${why}() cannot run inside a stream's batch, which is a transaction.`);
    while (this.detached) await this.detached;
    this.refuseIfEnded();
    const paused = Promise.all(this.middleware.map((one) => one.pause?.()));
    const done = paused.then(work).finally(() => {
      this.detached = undefined;
      for (const one of this.middleware) one.resume?.(why);
    });
    this.detached = done.catch(() => {});
    return done;
  }

  private refuseIfEnded(): void {
    if (this.ended) throw new Error(`This metastore belongs to a test that has ended. ${AWAIT_HINT}`);
  }
}
