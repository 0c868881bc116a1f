import { LazyTable } from '@datatest/core/table';
import { shownName } from './names.ts';
import type { QuerySource } from './sources.ts';
import type { TestMetastore } from './test-metastore.ts';

/** A query on a test's metastore, whose reads are set against the test's writes. */
export function liveTable(metastore: TestMetastore, source: QuerySource): LazyTable {
  const madeAt = metastore.writes.watch(source.sql);
  return new LazyTable(metastore, {
    ...source,
    async open(scratch) {
      await metastore.uncommitted.beforeRead(source.sql, metastore.current);
      return source.open(scratch);
    },
    async writtenSinceMade() {
      const table = await metastore.writes.findWrittenSince(madeAt, source.sql, metastore.current.bare);
      return table && shownName([table.catalog, table.schema, table.table]);
    },
  });
}
