import { relative } from 'node:path';
import type { FixtureTableSet, TestMetastore } from '@datatest/core/metastore';
import type { LazyTable, TableSource } from '@datatest/core/table';
import { text, UsageError } from '@datatest/system';
import type { SparkHostClient } from '../session/host-client.ts';
import { planOf } from '../tables/spark-tables.ts';
import type { TableStore } from '../tables/warehouse.ts';

/** A test's tables on a cluster. The host makes and drops the schema, and writes nowhere else. */
export class ScratchSchema implements TableStore {
  readonly isRemote = true;
  readonly dir: string;
  readonly sets: FixtureTableSet[] = [];

  constructor(
    private readonly metastore: TestMetastore,
    private readonly deletionVectors: boolean,
  ) {
    this.dir = metastore.dir;
    checkNames(metastore.fixtures);
  }

  async prepare(): Promise<void> {}

  async load(link: SparkHostClient, set: FixtureTableSet): Promise<void> {
    checkNames(set);
    this.sets.push(set);
    for (const table of set.tables) {
      const name = `\`${table.nameParts[0]?.replaceAll('`', '``')}\``;
      await this.save(link, name, this.metastore.catalogs.fixtureFileSource(set, table), true);
    }
  }

  async create(link: SparkHostClient, name: string, rows: LazyTable): Promise<void> {
    text(name, "The table's name");
    await this.metastore.settle();
    await this.save(link, name, rows.source, false);
  }

  async reset(link: SparkHostClient): Promise<void> {
    await link.request('forget', {});
    this.sets.length = 0;
    await this.load(link, this.metastore.fixtures);
  }

  /** The tables may be of any size, so a failed test keeps none. */
  async keep(): Promise<void> {}

  private async save(link: SparkHostClient, name: string, source: TableSource, fixture: boolean): Promise<void> {
    const plan = await planOf(this.metastore, source);
    await link.request('save', { name, plan, fixture, deletion_vectors: this.deletionVectors });
  }
}

function checkNames({ tables }: FixtureTableSet): void {
  const outside = tables.find(({ nameParts }) => nameParts.length > 1);
  if (!outside) return;
  throw new UsageError(
    `The fixture ${relative(process.cwd(), outside.path)} would be the table ${outside.nameParts.join('.')} on the cluster. ` +
      "With remote, fixtures go only into the test's scratch schema: put the file at the top of its tables folder.",
  );
}
