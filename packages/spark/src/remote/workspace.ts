import { randomUUID } from 'node:crypto';
import { readParquet } from '@datatest/core/delta/spark-parquet';
import type { Scratch } from '@datatest/core/table/scratch';
import type { Relation } from '@datatest/core/table/source';
import type { Plan } from '../host/protocol.ts';
import type { SparkHostClient } from '../session/host-client.ts';

export type Requester = Pick<SparkHostClient, 'request'>;

/** The temporary views of one check. They belong to our own session, and nothing is written on the cluster. */
export class Workspace {
  private readonly views: string[] = [];

  private constructor(
    private readonly link: Requester,
    private readonly scratch: Scratch,
  ) {}

  static async use<T>(link: Requester, scratch: Scratch, work: (space: Workspace) => Promise<T>): Promise<T> {
    const space = new Workspace(link, scratch);
    try {
      return await work(space);
    } finally {
      // They end with the session in any case.
      await link.request('unview', { names: space.views }).catch(() => {});
    }
  }

  /** Gives the name of a view whose columns are `c0`, `c1` and so on. */
  view(plan: Plan): Promise<string> {
    return this.add(plan, false);
  }

  /** The same for a query that is run once, and whose rows Spark then keeps. */
  hold(query: string): Promise<string> {
    return this.add({ kind: 'sql', query }, true);
  }

  /** The one row of a query of counts. */
  counts(query: string): Promise<number[]> {
    return this.link.request('counts', { query });
  }

  fetch(query: string, rows: number): Promise<Relation> {
    return fetchRows(this.link, this.scratch, { kind: 'sql', query }, rows, 'the differing rows');
  }

  private async add(plan: Plan, cache: boolean): Promise<string> {
    const name = `datatest_${randomUUID().replaceAll('-', '')}`;
    this.views.push(name);
    await this.link.request('view', { name, plan, cache });
    return name;
  }
}

export async function fetchRows(
  link: Requester,
  scratch: Scratch,
  from: Plan,
  rows: number,
  label: string,
): Promise<Relation> {
  const files = await link.request('export', { plan: { kind: 'limit', from, rows }, folder: scratch.path() });
  return readParquet(scratch, files, label);
}
