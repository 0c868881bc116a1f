import { statSync } from 'node:fs';
import { type Observer, silentObserver } from '@datatest/core/table';
import { shown, UsageError } from '@datatest/system';
import { isTableFolder } from './dataset.ts';
import { OPTIONS_ENDING, parseFileName, stemOf } from './extensions.ts';
import { type FileSource, schemaOnlySource, sourceOfFiles } from './file-source.ts';
import { type Entry, entriesOf, refuseFile, withFile } from './files.ts';
import { isSchemaFolder, schemaFilesIn, type TableFiles } from './sidecars.ts';
import { finishWritesIn } from './write/replace.ts';

/** A table of a `tables` folder. For one that is only a schema file, `path` is that file. */
export interface FixtureFiles extends TableFiles {
  /** The table, `schema.table` or `catalog.schema.table`, as the folders spell them. */
  nameParts: string[];
}

const UNREAD_FORMATS = /\.(xls|xlsb|xlsm|ods|avro|orc|arrow|feather|(csv|tsv|json|jsonl|ndjson)\.(zip|bz2|zst|xz))$/i;
/** How far below a catalog's schemas to look for a file that was put too deep. */
const DEEPEST_SEARCH = 6;

/** The tables of a folder, found by their names alone. The observer hears of each folder that is listed. */
export function listFixtureFiles(folder: string, observer: Observer = silentObserver): FixtureFiles[] {
  observer.fileUsed(folder);
  const stats = withFile(folder, () => statSync(folder, { throwIfNoEntry: false }));
  if (!stats) throw new UsageError(`The tables folder ${shown(folder)} does not exist.`);
  if (!stats.isDirectory()) refuseFile(folder, 'is a file. Name the folder that holds the fixture tables.');
  finishWritesIn(folder);
  const entries = entriesOf(folder);
  if (entries.some(({ name }) => name === '_delta_log' || name === '_SUCCESS')) {
    refuseFile(folder, 'is one table. Name the folder that holds it.');
  }
  return fixtureFilesAmong(entries, [], observer);
}

export function fixtureFileSource(fixture: FixtureFiles): FileSource {
  return fixture.path === fixture.schemaPath
    ? schemaOnlySource(fixture.path)
    : sourceOfFiles(fixture.path, () => fixture);
}

function fixtureFilesAmong(entries: readonly Entry[], namespace: string[], observer: Observer): FixtureFiles[] {
  const tables = new Map<string, FixtureFiles>();
  const deeper: FixtureFiles[] = [];
  const keyOf = (name: string): string => name.normalize().toLowerCase();
  const add = (name: string, path: string): FixtureFiles => {
    // macOS spells an accent as two characters, and editors as one.
    const nameParts = [...namespace, name.normalize()];
    const other = tables.get(keyOf(name))?.path;
    if (other) refuseFile(other, `and ${shown(path)} are two files for the table ${nameParts.join('.')}. Keep one.`);
    if (nameParts.length > 3) refuseFile(path, 'is too deep: a table is at most in catalog/schema/.');
    return tables.set(keyOf(name), { nameParts, path }).get(keyOf(name)) as FixtureFiles;
  };
  const isOptions = ({ name }: Entry): boolean => name.toLowerCase().endsWith(OPTIONS_ENDING);
  for (const { name, path, isFolder } of entries.filter((entry) => !isOptions(entry) && !isSchemaFolder(entry))) {
    if (isFolder) {
      observer.fileUsed(path);
      finishWritesIn(path);
    }
    const inside = isFolder ? entriesOf(path) : [];
    if (isFolder ? isTableFolder(inside) : parseFileName(name)) add(stemOf(name), path);
    else if (UNREAD_FORMATS.test(name))
      observer.warn(
        `${shown(path)} is passed over: that format is not read. Convert it, or move it out of the folder.`,
      );
    else if (namespace.length < DEEPEST_SEARCH) {
      deeper.push(...fixtureFilesAmong(inside, [...namespace, name.normalize()], observer));
    }
  }
  for (const { name, path } of schemaFilesIn(entries, observer)) {
    const fixture = tables.get(keyOf(name)) ?? add(name, path);
    if (fixture.schemaPath) refuseFile(fixture.schemaPath, `and ${shown(path)} are two schemas for one table.`);
    fixture.schemaPath = path;
  }
  for (const { name, path } of entries.filter(isOptions)) {
    const stem = stemOf(name.slice(0, -OPTIONS_ENDING.length));
    (tables.get(keyOf(stem)) ?? refuseFile(path, `has no table "${stem}" beside it.`)).optionsPath = path;
  }
  return [...tables.values(), ...deeper];
}
