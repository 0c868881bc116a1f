import { join } from 'node:path';
import { quoteName, quoteText } from '@datatest/core/sql';
import { type DuckDBConnection, DuckDBInstance, version } from '@duckdb/node-api';
import { catalogFile, MAIN_CATALOG } from './names.ts';

export interface InstanceOptions {
  /** A folder of its own, for spilled data and secrets. */
  workDir: string;
  threads?: number;
  memoryLimit?: string;
}

// With no write-ahead log, changes stay in memory until a checkpoint. Detaching without one undoes them
// all, and leaves the file as it was: that is why a test copies no table. Small blocks keep files small.
const WRITABLE = `RECOVERY_MODE 'no_wal_writes', BLOCK_SIZE 16384, STORAGE_VERSION 'v1.5.0'`;

const ACCESS = {
  /** A file that datatest made, or a new one. */
  ours: WRITABLE,
  /** A file that another program may have made or changed. */
  theirs: `RECOVERY_MODE 'no_wal_writes'`,
  readOnly: 'READ_ONLY',
};

export type Access = keyof typeof ACCESS;

/** A DuckDB instance whose only databases are the catalogs attached to it. */
export class Instance {
  /** How often it has been asked to attach or detach. */
  attachOperations = 0;
  private timeZone: string | undefined;
  private changesOnDetach: 'save' | 'discard' = 'save';

  private constructor(
    private readonly duckdb: DuckDBInstance,
    private readonly admin: DuckDBConnection,
    /** For pragmas, which need a current catalog, and so work only while `main` is attached. */
    private readonly inMain: DuckDBConnection,
  ) {}

  static async start({ workDir, threads, memoryLimit }: InstanceOptions): Promise<Instance> {
    // The first database gives its name to the default catalog of the two connections below.
    const duckdb = await DuckDBInstance.create(join(workDir, catalogFile(MAIN_CATALOG)), {
      temp_directory: join(workDir, 'spill'),
      // These files last for one run, and to compress a large fixture takes longer than to parse it.
      force_compression: 'uncompressed',
      // It turns a small LIMIT into a join, which triples the time of reading a small table. Results do not change.
      disabled_optimizers: 'late_materialization',
      secret_directory: join(workDir, 'secrets'),
      ...(threads && { threads: String(threads) }),
      ...(memoryLimit && { memory_limit: memoryLimit }),
    });
    const [admin, inMain] = [await duckdb.connect(), await duckdb.connect()];
    // No connection can detach its own current catalog, so the admin's is one that no longer exists.
    await admin.run(`ATTACH ':memory:' AS datatest_nowhere; USE datatest_nowhere`);
    await inMain.run('DETACH datatest_nowhere');
    const instance = new Instance(duckdb, admin, inMain);
    await instance.detach([MAIN_CATALOG], 'discard');
    return instance;
  }

  async setTimeZone(timeZone: string): Promise<void> {
    if (timeZone !== this.timeZone) await this.admin.run(`SET GLOBAL TimeZone = ${quoteText(timeZone)}`);
    this.timeZone = timeZone;
  }

  /** A connection whose current catalog is `main`, which must be attached. */
  async connect(): Promise<DuckDBConnection> {
    const connection = await this.duckdb.connect();
    // From DuckDB 2.0, a new connection has no current catalog once the instance's first one has been detached.
    if (!version().startsWith('v1.')) await connection.run(`USE ${quoteName(MAIN_CATALOG)}`);
    return connection;
  }

  /** Attaches each file of `files` under its key. */
  async attach(files: ReadonlyMap<string, string>, access: Access): Promise<void> {
    this.attachOperations++;
    await this.runAll(
      [...files].map(([name, path]) => `ATTACH ${quoteText(path)} AS ${quoteName(name)} (${ACCESS[access]})`),
    );
  }

  /** Detaches catalogs, with their changes written to their files or dropped. `main` must be attached. */
  async detach(catalogs: Iterable<string>, changes: 'save' | 'discard'): Promise<void> {
    this.attachOperations++;
    await this.onDetach(changes);
    await this.runAll([...catalogs].map((name) => `DETACH DATABASE IF EXISTS ${quoteName(name)}`));
  }

  /** Sets what any DETACH does from now on. It mostly stays at `discard` from test to test, which saves two queries each. */
  async onDetach(changes: 'save' | 'discard'): Promise<void> {
    if (changes === this.changesOnDetach) return;
    await this.inMain.run(`PRAGMA ${changes === 'save' ? 'enable' : 'disable'}_checkpoint_on_shutdown`);
    this.changesOnDetach = changes;
  }

  /** Runs statements whose names are resolved as on a new connection, and gives whether they all succeeded. */
  async tryInMain(statements: readonly string[]): Promise<boolean> {
    try {
      if (statements.length > 0) await this.inMain.run(statements.join(';'));
      return true;
    } catch {
      return false;
    }
  }

  async checkpoint(catalogs: Iterable<string>): Promise<void> {
    await this.runAll([...catalogs].map((name) => `CHECKPOINT ${quoteName(name)}`));
  }

  /** The catalogs that are attached, whoever attached them. */
  async catalogs(): Promise<string[]> {
    const result = await this.inMain.runAndReadAll('SELECT database_name FROM duckdb_databases() WHERE NOT internal');
    return result.getRows().map(([name]) => String(name));
  }

  close(): void {
    this.admin.closeSync();
    this.inMain.closeSync();
    this.duckdb.closeSync();
  }

  private async runAll(statements: string[]): Promise<void> {
    if (statements.length > 0) await this.admin.run(statements.join(';'));
  }
}
