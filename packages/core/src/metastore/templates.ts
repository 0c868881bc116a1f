import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { listFixtureFiles } from '@datatest/core/formats';
import { quoteName } from '@datatest/core/sql';
import { type Session, silentObserver, withScratch } from '@datatest/core/table';
import { isInside, messageOf, UsageError } from '@datatest/system';
import { copyFixtureTable, templateAlias } from './copy-fixture-table.ts';
import type { FixtureTable, FixtureTableSet, Manifest, ParseSettings } from './fixture-table-set.ts';
import type { Instance } from './instance.ts';
import { loadFixtureTable } from './load-fixture-tables.ts';
import { catalogFile, fullName, MAIN_CATALOG, quoteTable, tableKey } from './names.ts';

/** Parses one folder, or none, into catalog files in `draft`. A fault in its files is the manifest's `error`. */
export async function parseFolder(
  instance: Instance,
  draft: string,
  folder: string | undefined,
  settings: ParseSettings,
): Promise<Manifest> {
  const manifest: Manifest = { tables: [], filesUsed: folder ? [folder] : [], warnings: [] };
  const observer = {
    ...silentObserver,
    fileUsed: (path: string) => void manifest.filesUsed.push(path),
    warn: (message: string) => void manifest.warnings.push(message),
  };
  try {
    const fixtures = folder ? listFixtureFiles(folder, observer) : [];
    manifest.tables = fixtures.map(({ nameParts, path }) => ({
      nameParts: [...nameParts],
      name: fullName(nameParts),
      path,
    }));
    refuseDuplicateTables(manifest.tables);
    await withCatalogs(instance, draft, manifest.tables, { ...settings, observer }, async (session) => {
      for (const fixture of fixtures) {
        await withScratch(session, (scratch) =>
          loadFixtureTable(scratch, fixture, quoteTable(fullName(fixture.nameParts))),
        );
      }
    });
  } catch (error) {
    manifest.error = messageOf(error);
  }
  // The folder stands for all that is in it, and each test reports this list.
  manifest.filesUsed = manifest.filesUsed.filter((path, index) => index === 0 || !isInside(path, folder as string));
  return manifest;
}

/** Joins parsed folders into catalog files in `draft`. A later folder's table replaces an earlier one's. */
export async function mergeLayers(
  instance: Instance,
  draft: string,
  layers: FixtureTableSet[],
  settings: ParseSettings,
): Promise<Manifest> {
  const chosen = new Map(layers.flatMap((set) => set.tables.map((table) => [tableKey(table.name), { set, table }])));
  const tables = [...chosen.values()].map(({ table }) => table);
  const sources = new Map(
    [...chosen.values()].map(({ set, table }) => [
      templateAlias(set, table),
      join(set.dir, catalogFile(table.name.catalog)),
    ]),
  );
  await instance.attach(sources, 'readOnly');
  try {
    await withCatalogs(instance, draft, tables, { ...settings, observer: silentObserver }, async (session) => {
      for (const { set, table } of chosen.values()) await copyFixtureTable(session.connection, set, table);
    });
  } finally {
    await instance.detach(sources.keys(), 'save');
  }
  return { tables, filesUsed: [], warnings: [] };
}

function refuseDuplicateTables(tables: readonly FixtureTable[]): void {
  const seen = new Map<string, FixtureTable>();
  for (const table of tables) {
    const twin = seen.get(tableKey(table.name));
    if (twin) {
      throw new UsageError(
        `Two files are the same table: ${twin.path} and ${table.path}. ` +
          'A name with no catalog is in `main`, and one with no schema is in `default`. Remove or rename one.',
      );
    }
    seen.set(tableKey(table.name), table);
  }
}

/** Makes the catalogs and schemas that `tables` need, lets `fill` fill them, and saves them in `draft`. */
async function withCatalogs(
  instance: Instance,
  draft: string,
  tables: readonly FixtureTable[],
  settings: ParseSettings & Pick<Session, 'observer'>,
  fill: (session: Session) => Promise<void>,
): Promise<void> {
  const spellings = new Map(tables.map(({ name }) => [name.catalog.toLowerCase(), name.catalog])).set(
    MAIN_CATALOG,
    MAIN_CATALOG,
  );
  for (const { name } of tables) name.catalog = spellings.get(name.catalog.toLowerCase()) as string;
  const catalogs = [...spellings.values()];
  await instance.attach(new Map(catalogs.map((catalog) => [catalog, join(draft, catalogFile(catalog))])), 'ours');
  const connection = await instance.connect();
  try {
    const schemas = tables.flatMap(({ name }) => (name.schema === 'main' ? [] : quoteName(name.catalog, name.schema)));
    for (const schema of new Set(schemas)) await connection.run(`CREATE SCHEMA IF NOT EXISTS ${schema}`);
    const scratchDir = join(draft, 'scratch');
    mkdirSync(scratchDir);
    await fill({ ...settings, connection, scratchDir, baseDir: draft, settle: async () => {} });
  } finally {
    connection.closeSync();
    await instance.detach(catalogs, 'save');
  }
}
