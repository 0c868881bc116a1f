import { identifiersIn } from '@datatest/core/sql';
import { loadPreview, type Session, type TablePreview, withScratch } from '@datatest/core/table';
import type { TestMetastore } from './test-metastore.ts';

const MOST_TABLES = 12;
const ROWS = 20;

/** The first rows of the fixture tables that the test's SQL named, as they were before it ran. */
export async function previewFixtureTables(metastore: TestMetastore): Promise<TablePreview[]> {
  const named = identifiersIn(metastore.statements.join('\n;'));
  const all = metastore.fixtureTableSets.flatMap((set) => set.tables.map((table) => ({ set, table })));
  const used = all.filter(({ table }) => named.has(table.name.table.toLowerCase()));
  // Another program may have read any.
  const shown = used.length === 0 && metastore.usedBy.has('program') ? all : used;
  const { baseDir, scratchDir, timeZone, redact, observer } = metastore;
  // The test's own connection may be in a failed transaction.
  const session: Session = {
    baseDir,
    scratchDir,
    timeZone,
    redact,
    observer,
    connection: (await metastore.connect()).internal,
    settle: async () => {},
  };
  return withScratch(session, async (scratch) => {
    const previews: TablePreview[] = [];
    for (const { set, table } of shown.slice(0, MOST_TABLES)) {
      const source = metastore.catalogs.fixtureFileSource(set, table);
      previews.push(await loadPreview(scratch, await source.open(scratch), source.label, ROWS));
    }
    return previews;
  });
}
