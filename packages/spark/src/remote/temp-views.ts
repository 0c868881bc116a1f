import { randomUUID } from 'node:crypto';
import { readParquet } from '@datatest/core/formats';
import type { Schema } from '@datatest/core/schema';
import type { Relation, Scratch } from '@datatest/core/table';
import type { Plan } from '../host/protocol.ts';
import type { SparkHostClient } from '../session/host-client.ts';

export type Requester = Pick<SparkHostClient, 'request'>;

/** A table as a view whose columns are `c0`, `c1` and so on. */
export interface TableView {
  view: string;
  schema: Schema;
}

/** The temporary views of one check. They belong to our own session, and nothing is written on the cluster. */
export class TempViews {
  private readonly views: string[] = [];

  constructor(
    private readonly link: Requester,
    private readonly scratch: Scratch,
  ) {}

  /** Runs `work`, and then drops the views that it made. */
  use<T>(work: (views: TempViews) => Promise<T>): Promise<T> {
    // A view that cannot be dropped still ends with the Spark session.
    return work(this).finally(() => this.link.request('unview', { names: this.views }).catch(() => {}));
  }

  /** Gives the name of a view whose columns are `c0`, `c1` and so on. */
  async view(plan: Plan, cache = false): Promise<string> {
    const name = `datatest_${randomUUID().replaceAll('-', '')}`;
    this.views.push(name);
    await this.link.request('view', { name, plan, cache });
    return name;
  }

  /** Gives such a view of a query that runs once, and whose rows Spark then caches. */
  cachedView(query: string): Promise<string> {
    return this.view({ kind: 'sql', query }, true);
  }

  /** Gives the one row of a query that counts. */
  counts(query: string): Promise<number[]> {
    return this.link.request('counts', { query });
  }

  fetch(query: string, rows: number): Promise<Relation> {
    return fetchRows(this.link, this.scratch, { kind: 'sql', query }, rows, 'the differing rows');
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
