// A transaction can write to one catalog alone. DuckDB does not tell which it was, and a wrong try ends the transaction.

import { locateTable } from '@datatest/core/metastore';
import { quoteName, type Statement, targetName } from '@datatest/core/sql';
import type { DuckDBConnection } from '@duckdb/node-api';

/** The catalog that these statements, which have run on `connection`, wrote to. */
export async function writtenCatalog(
  connection: DuckDBConnection,
  statements: Iterable<Statement>,
): Promise<string | undefined> {
  const temporaries = new Set<string | undefined>();
  for (const { targets } of statements) {
    for (const target of targets) {
      const [{ parts, temporary }, name] = [target, targetName(target)];
      if (name === undefined) continue;
      // It may have been dropped again by now.
      if (temporary) temporaries.add(name);
      if (parts[0]?.toLowerCase() === 'temp' || (parts.length === 1 && temporaries.has(name))) continue;
      const { catalog } = await locateTable(connection, quoteName(...parts));
      if (catalog !== 'temp') return catalog;
    }
  }
  return undefined;
}
