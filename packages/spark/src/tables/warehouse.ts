import { join } from 'node:path';
import { deltaSource, latestDeltaVersion } from '@datatest/core/formats';
import { type FixtureTableSet, fullName, quoteTable, type TestMetastore } from '@datatest/core/metastore';
import { quoteName } from '@datatest/core/sql';
import { createFrom, LazyTable, withScratch } from '@datatest/core/table';
import { removeTree, text } from '@datatest/system';
import type { CatalogEntry } from '../host/protocol.ts';
import type { SparkHostClient } from '../session/host-client.ts';
import { copyTable, deltaTemplates, notDelta, writeNewTable } from './templates.ts';

type FullName = [catalog: string, schema: string, table: string];

const FOLDERS = { bySpark: 'spark-warehouse', byRunner: 'spark-tables' };

/** Where a test's fixtures, and the tables that it makes itself, are put for Spark. */
export type TableStore = Pick<
  Warehouse,
  'isRemote' | 'dir' | 'sets' | 'prepare' | 'load' | 'create' | 'reset' | 'keep'
>;

/** The tables that the runner writes for Spark. Spark only has to be told where they are. */
export class Warehouse {
  readonly isRemote: boolean = false;
  /** The folder of the tables that Spark makes. */
  readonly dir: string;
  /** The test's own fixture tables, then those that it loaded. */
  readonly sets: FixtureTableSet[] = [];
  private readonly fixtureFolders = new Set<string>();
  private readonly used = new Set<string>();

  constructor(
    private readonly metastore: TestMetastore,
    readonly deletionVectors: boolean,
  ) {
    this.dir = join(metastore.dir, FOLDERS.bySpark);
  }

  /** Writes the Delta templates that `load` copies, while Spark starts. */
  async prepare(): Promise<void> {
    await deltaTemplates(this.metastore, this.metastore.fixtures, this.deletionVectors);
  }

  async load(client: SparkHostClient, set: FixtureTableSet): Promise<void> {
    const templates = await deltaTemplates(this.metastore, set, this.deletionVectors);
    const entries: CatalogEntry[] = [];
    for (const [index, { nameParts }] of set.tables.entries()) {
      const name = ['main', 'default'].slice(0, 3 - nameParts.length).concat(nameParts) as FullName;
      const folder = this.newFolder(name);
      copyTable(templates[index] as string, folder);
      if (this.sets.length === 0) this.fixtureFolders.add(folder);
      else await client.request('drop', { name: name.map((part) => `\`${part.replaceAll('`', '``')}\``).join('.') });
      entries.push([...name, folder]);
    }
    this.sets.push(set);
    await client.request('register', { entries });
  }

  /** The rows are written first, as they may come from the table that they replace. */
  async create(client: SparkHostClient, name: string, rows: LazyTable): Promise<void> {
    text(name, "The table's name");
    const full = await client.request('qualify', { name });
    const folder = this.newFolder(full);
    await rows
      .read((relation, scratch) => writeNewTable(scratch, relation, folder, this.deletionVectors))
      .catch((error) => {
        throw notDelta(name, error);
      });
    await client.request('drop', { name });
    await client.request('register', { entries: [[...full, folder]] });
  }

  async reset(client: SparkHostClient): Promise<void> {
    await client.request('forget', {});
    for (const name of [...Object.values(FOLDERS), 'Volumes', 'dbfs']) removeTree(join(this.metastore.dir, name));
    this.sets.length = 0;
    await this.load(client, this.metastore.fixtures);
  }

  /** Copies what Spark wrote into the metastore that a failed test keeps, for `datatest query`. */
  async keep(client: SparkHostClient): Promise<void> {
    const { metastore } = this;
    for (const [catalog, schema, table = '', folder = ''] of await client.request('tables', {}).catch(() => [])) {
      if (this.fixtureFolders.has(folder) && latestDeltaVersion(folder) === 0) continue;
      const copy = async (): Promise<void> => {
        const name = fullName([catalog, schema, table]);
        await metastore.catalogs.ensure(name.catalog);
        await metastore.connection.run(`CREATE SCHEMA IF NOT EXISTS ${quoteName(name.catalog, name.schema)}`);
        await withScratch(metastore, (scratch) =>
          createFrom(scratch, quoteTable(name), new LazyTable(metastore, deltaSource(folder))),
        );
      };
      // A table that cannot be copied is still there as a Delta folder.
      await copy().catch(() => {});
    }
  }

  /** Gives a folder that no table of this session has had, as Spark caches by path. */
  private newFolder(name: FullName): string {
    const base = join(
      this.metastore.dir,
      FOLDERS.byRunner,
      ...name.map((part) => part.toLowerCase().replace(/[^\w-]/g, '_')),
    );
    let folder = base;
    for (let number = 2; this.used.has(folder); number++) folder = `${base}.${number}`;
    this.used.add(folder);
    return folder;
  }
}
