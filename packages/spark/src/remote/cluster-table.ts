import type { Comparison } from '@datatest/core/compare/comparison';
import type { Findings } from '@datatest/core/compare/findings';
import type { Offenders, RemoteTable, RowTest } from '@datatest/core/compare/remote';
import { schemaOf } from '@datatest/core/delta/spark-parquet';
import { UsageError } from '@datatest/core/errors/usage-error';
import { withCommas } from '@datatest/core/errors/wording';
import type { Schema } from '@datatest/core/schema/data-type';
import type { Scratch } from '@datatest/core/table/scratch';
import type { Relation } from '@datatest/core/table/source';
import type { Plan } from '../host/protocol.ts';
import { fetchRows, type Requester, Workspace } from './workspace.ts';

/** The most that `rows()`, `freeze()` or a comparison with a local table brings to this machine. */
const MOST_FETCHED_ROWS = 1_000_000;

export interface OpenedTable {
  view: string;
  schema: Schema;
}

export class ClusterTable implements RemoteTable {
  constructor(
    private readonly link: Requester,
    private readonly plan: () => Promise<Plan>,
    private readonly label: string,
  ) {}

  async count(): Promise<number> {
    return this.link.request('count', { plan: await this.plan() });
  }

  async head(scratch: Scratch, rows: number): Promise<Relation> {
    return fetchRows(this.link, scratch, await this.plan(), rows, this.label);
  }

  async fetchAll(scratch: Scratch): Promise<Relation> {
    const relation = await this.head(scratch, MOST_FETCHED_ROWS + 1);
    const counted = await scratch.connection.runAndReadAll(`SELECT count(*) FROM (${relation.sql})`);
    if (Number(counted.value(0, 0)) <= MOST_FETCHED_ROWS) return relation;
    throw new UsageError(
      `${this.label} has more than ${withCommas(MOST_FETCHED_ROWS)} rows, which is too many to fetch from the cluster. ` +
        'Narrow it with where(), or put the other table there with spark.create(), so that the check runs in Spark.',
    );
  }

  async compare(comparison: Comparison, expected: RemoteTable): Promise<Findings> {
    const { compareOnCluster } = await import('./compare.ts');
    return Workspace.use(this.link, comparison.scratch, async (space) =>
      compareOnCluster(space, comparison, {
        actual: await this.openIn(space),
        expected: await this.beside(expected, space),
      }),
    );
  }

  async offenders(scratch: Scratch, test: RowTest, sampleSize: number): Promise<Offenders> {
    const { findOffenders } = await import('./checks.ts');
    return Workspace.use(this.link, scratch, async (space) => {
      const actual = await this.openIn(space);
      const expected = test.kind === 'orphan' ? await this.beside(test.parent, space) : actual;
      return findOffenders(space, { actual, expected }, test, sampleSize);
    });
  }

  private beside(other: RemoteTable, space: Workspace): Promise<OpenedTable> {
    if (other instanceof ClusterTable && other.link === this.link) return other.openIn(space);
    throw new UsageError('One of the tables belongs to the Spark session of another test.');
  }

  private async openIn(space: Workspace): Promise<OpenedTable> {
    const plan = await this.plan();
    return { view: await space.view(plan), schema: schemaOf(await this.link.request('schema', { plan }), this.label) };
  }
}
