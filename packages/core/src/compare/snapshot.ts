// A snapshot is an ndjson fixture with its schema file, which also holds the format's version.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileSource, replaceWith, schemaPathOf, writeTable } from '@datatest/core/formats';
import { type Field, leafKinds } from '@datatest/core/schema';
import { quoteName } from '@datatest/core/sql';
import { type Relation, type Scratch, schemaOfRelation, type TableSource } from '@datatest/core/table';
import { shown, tryOrUndefined, UsageError } from '@datatest/system';
import { checkEqual } from './checks/compare-rows.ts';
import type { CheckRequest } from './checks/request.ts';
import { compareTables } from './compare-tables.ts';
import { schemasToCompare } from './compared-columns.ts';
import { namesOf } from './options.ts';
import { isRedacted, type Settings, settingsOf } from './settings.ts';
import { copyOf } from './side.ts';
import { sortKey } from './sql/sql-form.ts';
import type { Verdict } from './verdict.ts';

const VERSION_KEY = 'datatest.snapshot';
const VERSION = 1;

/** The content of a snapshot's two files. */
export interface SnapshotContent {
  data: Buffer;
  schema: string;
}

/** Compares the table with the snapshot of `path`, whose files may be a copy at `file`. */
export function checkSnapshot(request: CheckRequest, path: string, file: string): Promise<Verdict> {
  if (!existsSync(schemaPathOf(file))) {
    throw new UsageError(
      `The snapshot ${shown(file)} lacks its schema file, ${shown(schemaPathOf(file))}. Restore it, or write both anew with -u.`,
    );
  }
  return checkEqual(request, fileSource(file), `The table equals the snapshot ${shown(path)}`);
}

export function refuseNewer(path: string): void {
  // If the file is damaged, reading it as a schema says what is wrong with it, and where.
  const version: unknown = tryOrUndefined(() => JSON.parse(readFileSync(schemaPathOf(path), 'utf8'))[VERSION_KEY]);
  if (version === undefined || version === VERSION) return;
  throw new UsageError(
    `The snapshot ${shown(path)} has format ${JSON.stringify(version)}, and this datatest reads format ${VERSION}. Upgrade datatest.`,
  );
}

export function readSnapshot(path: string): SnapshotContent {
  return { data: readFileSync(path), schema: readFileSync(schemaPathOf(path), 'utf8') };
}

export async function storeSnapshot(path: string, { data, schema }: SnapshotContent): Promise<void> {
  await replaceWith(path, (file) => writeFileSync(file, data), schema);
}

/** Gives a table's compared columns as a snapshot, once it has read them back as the same table. */
export async function draftSnapshot(
  { scratch, source, settings }: CheckRequest,
  path: string,
): Promise<SnapshotContent> {
  const relation = await rowsToStore(scratch, source, settings, path);
  const draft = join(scratch.path(), basename(path));
  await writeTable(scratch, relation, draft, { format: 'ndjson' });
  const sources = { actual: { label: source.label, open: async () => relation }, expected: fileSource(draft) };
  const { diff } = await compareTables(scratch, sources, settingsOf({ checkRowOrder: true }));
  if (diff) {
    const columns = diff.columns
      .filter((column) => column.mismatches > 0)
      .map((column) => `${column.name} (${column.type})`);
    throw new UsageError(
      `${shown(path)} was not written, as ndjson cannot hold ${columns.join(', ') || 'this table'} without loss. Cast it in select(), or leave it out with ignoreColumns.`,
    );
  }
  const schema = { [VERSION_KEY]: VERSION, ...JSON.parse(readFileSync(schemaPathOf(draft), 'utf8')) };
  return { data: readFileSync(draft), schema: `${JSON.stringify(schema, null, 2)}\n` };
}

async function rowsToStore(scratch: Scratch, source: TableSource, settings: Settings, path: string): Promise<Relation> {
  const opened = await source.open(scratch);
  const copy = await copyOf(scratch, opened);
  const all = await schemaOfRelation(scratch, copy);
  const { actual: kept } = schemasToCompare({ actual: all, expected: all }, settings);
  const secrets = kept.filter(({ name }) => isRedacted(settings, name)).map(({ name }) => name);
  if (secrets.length > 0) {
    scratch.session.observer.warn(
      `${shown(path)} holds the values of ${secrets.join(', ')} in spite of redact. To keep them out, add ignoreColumns.`,
    );
  }
  const declared = (await opened.declaredSchema?.()) ?? [];
  const first = namesOf(settings.options.key).flatMap((key) => kept.filter(({ name }) => name === key));
  const order = settings.options.checkRowOrder ? '' : `ORDER BY ${[...new Set([...first, ...kept])].map(sortTerm)}`;
  const sorted = await copyOf(scratch, {
    sql: `SELECT ${kept.map(({ name }) => quoteName(name))} FROM (${copy.sql}) ${order}`,
  });
  return {
    ...sorted,
    declaredSchema: async () => kept.map((field) => declared.find(({ name }) => name === field.name) ?? field),
  };
}

/** The same order on every machine, whatever the collation and the settings. */
function sortTerm({ name, type }: Field): string {
  const hasVariant = leafKinds(type).includes('VARIANT');
  const sorted = hasVariant ? ({ kind: 'VARCHAR' } as const) : type;
  return `${sortKey(quoteName(name), sorted)} ASC NULLS LAST`;
}
