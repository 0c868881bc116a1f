import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, UsageError } from '../errors/usage-error.ts';
import { removeTree } from '../processes/remove-tree.ts';
import { MetastoreDirectory } from './directory.ts';
import { Engine, type EngineOptions } from './engine.ts';
import { FixtureCache, type FixtureSet } from './fixture-set.ts';
import { Lease, type LeaseOptions } from './lease.ts';

export interface MetastoreOptions extends EngineOptions {
  /** Where parsed fixtures go. Workers that share it parse each folder once. */
  cacheDir: string;
}

/** An engine between tests. */
export interface IdleEngine {
  engine: Engine;
  /** The catalogs that are still attached, as new, and the folder of the fixtures that they hold. */
  holds?: { fixtures: string; catalogs: Set<string> };
}

/** One worker's metastore: a directory and a DuckDB, lent to one test at a time. */
export class Metastore {
  readonly directory: MetastoreDirectory;
  readonly scratchDir: string;
  readonly fixtures: FixtureCache;
  /** Kept from test to test while it is provably as new. */
  private idle: IdleEngine | undefined;
  private enginesStarted = 0;

  constructor(private readonly options: MetastoreOptions) {
    this.directory = new MetastoreDirectory(join(options.workDir, 'metastore'));
    this.scratchDir = join(options.workDir, 'scratch');
    this.fixtures = new FixtureCache(options.cacheDir, async (timeZone, work) => {
      const engine = await this.takeEngine(timeZone);
      const result = await work(engine);
      this.keep({ engine });
      return result;
    });
  }

  /** Starts the engine ahead of a lease, while another worker may be parsing the fixtures. */
  async warmUp(timeZone: string): Promise<void> {
    if (!this.idle) this.keep({ engine: await this.takeEngine(timeZone) });
  }

  /** Lends the metastore with exactly these fixtures in it. The last lease must have ended. */
  async lease(fixtures: FixtureSet, options: LeaseOptions): Promise<Lease> {
    const start = async (): Promise<Lease> => {
      const isAsWanted = this.idle?.holds?.fixtures === fixtures.dir && this.directory.holdsOnlyCopies();
      const attached = isAsWanted ? this.idle?.holds?.catalogs : undefined;
      const engine = await this.takeEngine(options.timeZone, attached !== undefined);
      try {
        return await Lease.open(this, engine, attached ?? (await this.attach(engine, fixtures)), fixtures, options);
      } catch (error) {
        engine.close();
        throw error;
      }
    };
    // Attaching fails if anything of the last test still holds a file. New files and a new engine are beyond its reach.
    return start().catch(() => {
      this.directory.forget();
      return start();
    });
  }

  /** Called by a lease that has ended. `idle` is given if its engine is fit for the next test. */
  takeBack(idle: IdleEngine | undefined): void {
    if (idle) this.keep(idle);
    if (!idle?.holds) this.directory.sweep();
    if (!existsSync(this.scratchDir)) mkdirSync(this.scratchDir, { recursive: true });
    for (const entry of readdirSync(this.scratchDir)) removeTree(join(this.scratchDir, entry));
  }

  close(): void {
    this.idle?.engine.close();
    this.idle = undefined;
  }

  private keep(idle: IdleEngine): void {
    this.close();
    this.idle = idle;
  }

  private async attach(engine: Engine, fixtures: FixtureSet): Promise<Set<string>> {
    mkdirSync(this.scratchDir, { recursive: true });
    this.directory.sweep();
    const catalogs = this.directory.restoreCatalogs(fixtures.dir);
    await engine.attach(catalogs, 'ours');
    return new Set(catalogs.keys());
  }

  private async takeEngine(timeZone: string, withCatalogs = false): Promise<Engine> {
    let { engine, holds } = this.idle ?? {};
    this.idle = undefined;
    if (!engine) {
      const workDir = join(this.options.workDir, `engine-${++this.enginesStarted}`);
      mkdirSync(workDir, { recursive: true });
      engine = await Engine.start({ ...this.options, workDir });
    } else if (holds && !withCatalogs) await engine.detach(holds.catalogs, 'discard');
    try {
      await engine.setTimeZone(timeZone);
    } catch (error) {
      this.keep({ engine, holds: withCatalogs ? holds : undefined });
      throw new UsageError(`The option timeZone: ${messageOf(error).replace(/^[\w ]+ Error: /, '')}`);
    }
    return engine;
  }
}
