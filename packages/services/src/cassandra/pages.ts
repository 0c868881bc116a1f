import type { Client } from 'cassandra-driver';
import type { CqlColumn } from './reading.ts';

const PAGE_SIZE = 5000;
const READ_FAILURE = 0x1300;

export interface CqlRows {
  columns: CqlColumn[];
  rows: Record<string, unknown>[];
}

/** Every page of a query. A server gives up on a page with too many tombstones, so such a page is asked for smaller. */
export async function selectAll(client: Client, cql: string): Promise<CqlRows> {
  const rows: CqlRows['rows'] = [];
  let pageState: string | undefined;
  for (let fetchSize = PAGE_SIZE; ; ) {
    try {
      const page = await client.execute(cql, [], { pageState, fetchSize });
      for (const row of page.rows ?? []) rows.push(row);
      pageState = page.pageState ?? undefined;
      if (!pageState) return { columns: (page.columns ?? []) as CqlColumn[], rows };
    } catch (cause) {
      if ((cause as { code?: number }).code !== READ_FAILURE) throw cause;
      if (fetchSize === 1) {
        const usual = "The usual cause is more deleted rows or cells than the server's tombstone_failure_threshold.";
        throw new Error(`The server could not read even one row at a time. ${usual}`, { cause });
      }
      fetchSize = Math.ceil(fetchSize / 10);
    }
  }
}
