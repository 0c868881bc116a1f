// What it takes to lend the catalog files to another program, and to take them back.
import { basename } from 'node:path';
import { messageOf, UsageError } from '@datatest/system';
import { version } from '@duckdb/node-api';
import { catalogsIn } from './directory.ts';
import type { Instance } from './instance.ts';
import type { ManagedConnection } from './managed-connection.ts';

const TOO_NEW = /newer version of DuckDB|storage version|version number/i;

export async function refuseOpenTransactions(connections: Iterable<ManagedConnection>): Promise<void> {
  const open = await Promise.all([...connections].map((managed) => managed.transactionId()));
  if (open.every((id) => id === undefined)) return;
  throw new UsageError(
    'A transaction is open, and another program would not see its changes. COMMIT or ROLLBACK before db.exec().',
  );
}

/** Attaches each catalog file in `dir`, and makes `attached` their names. One that cannot be opened stops no other. */
export async function attachCatalogFiles(instance: Instance, dir: string, attached: Set<string>): Promise<void> {
  const faults: string[] = [];
  attached.clear();
  for (const [catalog, path] of catalogsIn(dir)) {
    try {
      await instance.attach(new Map([[catalog, path]]), 'theirs');
      attached.add(catalog);
    } catch (error) {
      // The test attached this file itself.
      if (!/already attached|already exists/.test(messageOf(error))) faults.push(explainFault(basename(path), error));
    }
  }
  if (faults.length > 0) throw new UsageError(faults.join('\n\n'));
}

function explainFault(file: string, error: unknown): string {
  if (!TOO_NEW.test(messageOf(error))) return `${file} cannot be opened after the program ran: ${messageOf(error)}`;
  return (
    `The program created ${file} with a DuckDB that is newer than datatest's (${version()}), which cannot read it. ` +
    'A newer DuckDB can write into a file that datatest made, so let the catalog exist before the program runs: ' +
    `give it a fixture table, or call db.create('${file.replace(/\.duckdb$/, '')}.<schema>.<table>', ...).`
  );
}
