import { fixtureFileSource, listFixtureFiles } from '@datatest/core/formats';
import type { Observer, TableSource } from '@datatest/core/table';
import { shown, UsageError } from '@datatest/system';

export interface FixtureFile {
  /** With a dot for each folder, as in `raw.orders`. */
  table: string;
  label: string;
  source: TableSource;
  /** The table's file or folder, and the schema and options files beside it. */
  paths: string[];
}

/** The tables of these folders, of which a later one overrides an earlier one. */
export function fixtureFiles(folders: readonly string[], option: string, observer: Observer): FixtureFile[] {
  const files = new Map<string, FixtureFile>();
  try {
    for (const fixture of folders.flatMap((folder) => listFixtureFiles(folder, observer))) {
      const { nameParts, path, schemaPath, optionsPath } = fixture;
      // Each test depends on the files, though only a worker's first reads them.
      const paths = [path, schemaPath, optionsPath].filter((used) => used !== undefined);
      for (const used of paths) observer.fileUsed(used);
      const table = nameParts.join('.');
      files.set(table.toLowerCase(), { table, label: shown(path), source: fixtureFileSource(fixture), paths });
    }
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(`${option}: ${error.message}`) : error;
  }
  return [...files.values()];
}
