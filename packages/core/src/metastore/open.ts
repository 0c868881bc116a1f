import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { type Session, type StandaloneSessionOptions, withStandaloneSession } from '@datatest/core/table';
import { catalogsIn } from './directory.ts';
import { explainDuckDBError } from './explain.ts';
import { FixtureTableCache } from './fixture-table-cache.ts';
import type { FixtureTableSet } from './fixture-table-set.ts';
import { Instance } from './instance.ts';
import { ManagedConnection } from './managed-connection.ts';
import { catalogFile, KEPT_FOLDER, MAIN_CATALOG } from './names.ts';

/** The kept metastore that `path` is or holds, if any. */
export function findKeptMetastore(path: string): string | undefined {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return undefined;
  return [path, join(path, KEPT_FOLDER)].find((dir) => existsSync(join(dir, catalogFile(MAIN_CATALOG))));
}

/** Runs `work` on a kept metastore or on a fixture folder, read-only, with Unity Catalog names. `folder` is absolute. */
export function withFolderSession<T>(
  folder: string,
  options: StandaloneSessionOptions,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  return withStandaloneSession(options, async (own) => {
    const instance = await Instance.start({ workDir: own.scratchDir });
    try {
      await instance.setTimeZone(own.timeZone);
      const kept = findKeptMetastore(folder);
      const cache = new FixtureTableCache(join(own.scratchDir, 'fixtures'), (_, build) => build(instance));
      const fixtures: FixtureTableSet | undefined = kept ? undefined : await cache.get([folder], own, own.observer);
      await instance.attach(catalogsIn(kept ?? (fixtures as FixtureTableSet).dir), 'readOnly');
      const managed = new ManagedConnection(await instance.connect(), {
        middleware: [],
        explain: (message) => explainDuckDBError(message, fixtures && [fixtures], folder),
      });
      return await work({ ...own, connection: managed.internal }).finally(() => managed.end('ROLLBACK'));
    } finally {
      instance.close();
    }
  });
}
