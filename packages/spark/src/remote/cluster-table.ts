import type { Comparison, Findings, Offenders, RemoteTable, RowTest } from '@datatest/core/compare';
import { schemaOf } from '@datatest/core/formats';
import type { Relation, Scratch } from '@datatest/core/table';
import { UsageError, withCommas } from '@datatest/system';
import type { Plan } from '../host/protocol.ts';
import { fetchRows, type Requester, type TableView, TempViews } from './temp-views.ts';

/** The most that `rows()`, `freeze()` or a comparison with a local table brings to this machine. */
const MOST_FETCHED_ROWS = 1_000_000;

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
    return new TempViews(this.link, comparison.scratch).use(async (views) =>
      compareOnCluster(views, comparison, {
        actual: await this.openIn(views),
        expected: await this.beside(expected, views),
      }),
    );
  }

  async offenders(scratch: Scratch, test: RowTest, sampleSize: number): Promise<Offenders> {
    const { findOffenders } = await import('./checks.ts');
    return new TempViews(this.link, scratch).use(async (views) => {
      const actual = await this.openIn(views);
      const expected = test.kind === 'orphan' ? await this.beside(test.parent, views) : actual;
      return findOffenders(views, { actual, expected }, test, sampleSize);
    });
  }

  private beside(other: RemoteTable, views: TempViews): Promise<TableView> {
    if (other instanceof ClusterTable && other.link === this.link) return other.openIn(views);
    throw new UsageError('One of the tables belongs to the Spark session of another test.');
  }

  private async openIn(views: TempViews): Promise<TableView> {
    const plan = await this.plan();
    return { view: await views.view(plan), schema: schemaOf(await this.link.request('schema', { plan }), this.label) };
  }
}
