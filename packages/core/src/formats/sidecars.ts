// The files beside a table's data: `schema/orders.json` and `orders.options.json`.
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { DEEPEST_SCHEMA_JSON, LIMITS, type Schema, schemaFromStructType } from '@datatest/core/schema';
import type { Observer } from '@datatest/core/table';
import { JsonParser, JsonSyntaxError } from '@datatest/core/values';
import { shown, tryOrUndefined, UsageError } from '@datatest/system';
import { OPTIONS_ENDING, parseFileName, stemOf } from './extensions.ts';
import { type Entry, entriesOf, refuseFile } from './files.ts';
import type { ReadOptions } from './read-options.ts';
import { checkedOptions } from './settings.ts';
import { readTextFile } from './text/text-file.ts';

/** A table's data, and the files beside it. All paths are absolute. */
export interface TableFiles {
  path: string;
  schemaPath?: string;
  optionsPath?: string;
}

export function schemaPathOf(dataPath: string): string {
  return join(dirname(dataPath), 'schema', `${stemOf(basename(dataPath))}.json`);
}

export function optionsPathOf(dataPath: string): string {
  return join(dirname(dataPath), stemOf(basename(dataPath)) + OPTIONS_ENDING);
}

export function isSchemaFolder({ name, isFolder }: Entry): boolean {
  return isFolder && name.toLowerCase() === 'schema';
}

/** The schema files for the tables among `entries`, each under its table's name. */
export function schemaFilesIn(entries: readonly Entry[], observer: Observer): Entry[] {
  return entries.filter(isSchemaFolder).flatMap((folder) => {
    observer.fileUsed(folder.path);
    return entriesOf(folder.path).flatMap((entry) => {
      if (/\.json$/i.test(entry.name) && !entry.isFolder) return { ...entry, name: entry.name.slice(0, -5) };
      if (parseFileName(entry.name))
        observer.warn(`${shown(entry.path)} is passed over: "schema" holds only schemas. Move it out of there.`);
      return [];
    });
  });
}

/** Finds the schema and options files of a data file. Their names may be in another case, as in a `tables` folder. */
export function sidecarsOf(path: string, observer: Observer): TableFiles {
  const [schemaPath, optionsPath] = [schemaPathOf(path), optionsPathOf(path)];
  observer.fileUsed(schemaPath);
  observer.fileUsed(optionsPath);
  const keyOf = (name: string): string => name.normalize().toLowerCase();
  const find = (wanted: string, ...others: string[]): string | undefined => {
    if (existsSync(wanted)) return wanted;
    const names = [basename(wanted), ...others].map(keyOf);
    return tryOrUndefined(() => entriesOf(dirname(wanted)).find(({ name }) => names.includes(keyOf(name)))?.path);
  };
  const schemaFolder = find(dirname(schemaPath));
  return {
    path,
    schemaPath: schemaFolder && find(join(schemaFolder, basename(schemaPath))),
    optionsPath: find(optionsPath, basename(path) + OPTIONS_ENDING),
  };
}

export async function readSchemaFile(path: string, observer: Observer): Promise<Schema> {
  const schema = schemaFromStructType(await readJsonFile(path, observer), shown(path));
  if (schema.length === 0) refuseFile(path, 'has no fields, and a table needs a column.');
  if (schema.length > LIMITS.columns) refuseFile(path, `has more than ${LIMITS.columns} columns.`);
  return schema;
}

export async function readOptionsFile(path: string, observer: Observer): Promise<ReadOptions> {
  return checkedOptions(await readJsonFile(path, observer), shown(path));
}

async function readJsonFile(path: string, observer: Observer): Promise<unknown> {
  const file = await readTextFile(path, undefined, observer);
  const text = file.bytes.toString();
  try {
    // JsonParser finds the line of a fault, which JSON.parse does not give.
    const parser = new JsonParser(text, DEEPEST_SCHEMA_JSON);
    parser.value();
    if (parser.peek() !== '') parser.expected('the end of the file');
    return JSON.parse(text);
  } catch (error) {
    if (!(error instanceof JsonSyntaxError)) return refuseFile(path, `is not valid JSON: ${(error as Error).message}`);
    throw new UsageError(`${file.locate(error.offset)}: not valid JSON: ${error.message}.`);
  }
}
