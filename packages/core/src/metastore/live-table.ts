import { LazyTable } from '../table/lazy-table.ts';
import type { Lease } from './lease.ts';
import { shownName } from './names.ts';
import type { SqlSource } from './sources.ts';

/** A query on a test's metastore, whose reads are set against the test's writes. */
export function liveTable(lease: Lease, source: SqlSource): LazyTable {
  const madeAt = lease.writes.watch(source.sql);
  return new LazyTable(lease, {
    ...source,
    async open(scratch) {
      await lease.uncommitted.beforeRead(source.sql, lease.currentLink);
      return source.open(scratch);
    },
    async writtenSinceMade() {
      const table = await lease.writes.findWrittenSince(madeAt, source.sql, lease.currentLink.unheard);
      return table && shownName([table.catalog, table.schema, table.table]);
    },
  });
}
