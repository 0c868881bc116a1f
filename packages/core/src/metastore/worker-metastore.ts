import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, removeTree, UsageError } from '@datatest/system';
import { MetastoreDirectory } from './directory.ts';
import { FixtureTableCache } from './fixture-table-cache.ts';
import type { FixtureTableSet } from './fixture-table-set.ts';
import { Instance, type InstanceOptions } from './instance.ts';
import { type IdleInstance, TestMetastore, type TestMetastoreOptions } from './test-metastore.ts';

export interface WorkerMetastoreOptions extends InstanceOptions {
  /** Where parsed fixture tables go. Workers that share it parse each folder once. */
  cacheDir: string;
}

/** One worker's metastore: a directory and a DuckDB, lent to one test at a time. */
export class WorkerMetastore {
  readonly directory: MetastoreDirectory;
  readonly scratchDir: string;
  readonly fixtures: FixtureTableCache;
  /** Kept from test to test while it is provably as new. */
  private idle: IdleInstance | undefined;
  private instancesStarted = 0;

  constructor(private readonly options: WorkerMetastoreOptions) {
    this.directory = new MetastoreDirectory(join(options.workDir, 'metastore'));
    this.scratchDir = join(options.workDir, 'scratch');
    this.fixtures = new FixtureTableCache(options.cacheDir, async (timeZone, work) => {
      const instance = await this.takeInstance(timeZone);
      const result = await work(instance);
      this.keep({ instance });
      return result;
    });
  }

  /** Starts the instance ahead of a test, while another worker may be parsing the fixture tables. */
  async warmUp(timeZone: string): Promise<void> {
    if (!this.idle) this.keep({ instance: await this.takeInstance(timeZone) });
  }

  /** Lends the metastore with exactly these fixture tables in it. The last test's must have ended. */
  async open(fixtures: FixtureTableSet, options: TestMetastoreOptions): Promise<TestMetastore> {
    const start = async (): Promise<TestMetastore> => {
      const isAsWanted = this.idle?.holds?.fixtures === fixtures.dir && this.directory.holdsOnlyCopies();
      const attached = isAsWanted ? this.idle?.holds?.catalogs : undefined;
      const instance = await this.takeInstance(options.timeZone, attached !== undefined);
      try {
        return await TestMetastore.open(
          this,
          instance,
          attached ?? (await this.attach(instance, fixtures)),
          fixtures,
          options,
        );
      } catch (error) {
        instance.close();
        throw error;
      }
    };
    // Attaching fails if anything of the last test still holds a file. The second try has new files and a new instance.
    return start().catch(() => {
      this.directory.forget();
      return start();
    });
  }

  /** Called when a test's metastore has ended. `idle` is given if its instance is fit for the next test. */
  reclaim(idle: IdleInstance | undefined): void {
    if (idle) this.keep(idle);
    if (!idle?.holds) this.directory.sweep();
    if (!existsSync(this.scratchDir)) mkdirSync(this.scratchDir, { recursive: true });
    for (const entry of readdirSync(this.scratchDir)) removeTree(join(this.scratchDir, entry));
  }

  close(): void {
    this.idle?.instance.close();
    this.idle = undefined;
  }

  private keep(idle: IdleInstance): void {
    this.close();
    this.idle = idle;
  }

  private async attach(instance: Instance, fixtures: FixtureTableSet): Promise<Set<string>> {
    mkdirSync(this.scratchDir, { recursive: true });
    this.directory.sweep();
    const catalogs = this.directory.restoreCatalogs(fixtures.dir);
    await instance.attach(catalogs, 'ours');
    return new Set(catalogs.keys());
  }

  private async takeInstance(timeZone: string, withCatalogs = false): Promise<Instance> {
    let { instance, holds } = this.idle ?? {};
    this.idle = undefined;
    if (!instance) {
      const workDir = join(this.options.workDir, `engine-${++this.instancesStarted}`);
      mkdirSync(workDir, { recursive: true });
      instance = await Instance.start({ ...this.options, workDir });
    } else if (holds && !withCatalogs) await instance.detach(holds.catalogs, 'discard');
    try {
      await instance.setTimeZone(timeZone);
    } catch (error) {
      this.keep({ instance, holds: withCatalogs ? holds : undefined });
      throw new UsageError(`The option timeZone: ${messageOf(error).replace(/^[\w ]+ Error: /, '')}`);
    }
    return instance;
  }
}
