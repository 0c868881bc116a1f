import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { LIMITS, toStructType } from '@datatest/core/schema';
import {
  conform,
  describeRelation,
  type Observer,
  type RawSource,
  type Relation,
  relationAs,
  resolveSchema,
  type Scratch,
  silentObserver,
  type TableSource,
  typedRelation,
} from '@datatest/core/table';
import type { RawTable } from '@datatest/core/values';
import { shown } from '@datatest/system';
import type { BulkOptions } from './bulk/bulk.ts';
import { type Dataset, datasetAt } from './dataset.ts';
import { refuseFile, sizeOf } from './files.ts';
import { type FilePlan, rawTableOf, readTexts, withSettingsHint } from './raw-files.ts';
import type { ReadOptions } from './read-options.ts';
import { checkedOptions, checkOptionsApply } from './settings.ts';
import { readOptionsFile, readSchemaFile, sidecarsOf, type TableFiles } from './sidecars.ts';
import type { TextFile } from './text/text-file.ts';
import { finishWritesIn } from './write/replace.ts';

export interface FileSource extends TableSource {
  open(scratch: Scratch, onGuess?: BulkOptions['onGuess']): Promise<Relation>;
}

/** Smaller files take the general reader, which is slower: 0.7 s of CPU for 1.8 MB of CSV, against 0.1 s in bulk. */
const BULK_BYTES = 2 * 2 ** 20;

/** A file or a table's folder, with the schema and options files beside it. `path` is absolute. */
export function fileSource(path: string, options: ReadOptions = {}): TableSource {
  const find = (observer: Observer): TableFiles => {
    finishWritesIn(dirname(path));
    return sidecarsOf(path, observer);
  };
  return sourceOfFiles(path, find, checkedOptions(options, shown(path)));
}

/** As {@link fileSource}, for a command, whose `schema` may also be the path of a schema file. */
export async function commandFileSource(path: string, given: ReadOptions & { schema?: string }): Promise<TableSource> {
  const { schema: flag } = given;
  const isFile = flag !== undefined && (/\.json$/i.test(flag) || existsSync(flag));
  const schema = isFile ? toStructType(await readSchemaFile(resolve(flag), silentObserver)) : flag;
  const options = checkedOptions({ ...given, schema }, shown(path));
  const files = sidecarsOf(path, silentObserver);
  // In `datatest schema orders.csv > schema/orders.json`, the shell has emptied the schema file before we start.
  if (files.schemaPath !== undefined && sizeOf(files.schemaPath) === 0) files.schemaPath = undefined;
  return sourceOfFiles(path, () => files, options);
}

export function sourceOfFiles(
  path: string,
  find: (observer: Observer) => TableFiles,
  options: ReadOptions = {},
): FileSource & RawSource {
  const planned = <T>(scratch: Scratch, work: (plan: FilePlan) => Promise<T>): Promise<T> =>
    withSettingsHint(path, async () => work(await planOf(scratch, find(scratch.session.observer), options)));
  const untyped = <T>(scratch: Scratch, work: (plan: FilePlan) => Promise<T>): Promise<T | undefined> =>
    planned(scratch, async (plan) => (plan.schema || hasOwnTypes(plan.dataset) ? undefined : work(plan)));
  const state = options.version ?? options.timestamp;
  return {
    label:
      shown(path) +
      (state === undefined ? '' : ` at ${typeof state === 'number' ? `version ${state}` : JSON.stringify(state)}`),
    identity: `file ${path} ${JSON.stringify(options)}`,
    open: (scratch: Scratch, onGuess?: BulkOptions['onGuess']) =>
      planned(scratch, (plan) => open(scratch, plan, onGuess)),
    openAs: (scratch, target) =>
      untyped(scratch, (plan) => openRaw(scratch, plan, { target }, (table) => relationAs(scratch, table, target))),
    raw: (scratch) => {
      const { observer } = scratch.session;
      return untyped(scratch, async (plan) => rawTableOf(plan, await readTexts(plan, observer), observer));
    },
  };
}

/** The empty table that a schema file is on its own. */
export function schemaOnlySource(path: string): TableSource {
  return {
    label: shown(path),
    identity: `file ${path}`,
    async open(scratch) {
      const schema = await readSchemaFile(path, scratch.session.observer);
      return typedRelation(scratch, { syntax: 'json', locate: () => shown(path), rows: () => [] }, schema);
    },
  };
}

async function planOf(
  scratch: Scratch,
  { path, schemaPath, optionsPath }: TableFiles,
  given: ReadOptions,
): Promise<FilePlan> {
  const { observer } = scratch.session;
  const { schema: stated, ...settings } = {
    ...(optionsPath && (await readOptionsFile(optionsPath, observer))),
    ...given,
  };
  const dataset = datasetAt(path, settings.format === 'ndjson' ? 'json' : settings.format, observer);
  if (dataset.format === 'delta' || dataset.files.length > 0) checkOptionsApply(settings, dataset.format, shown(path));
  if (stated !== undefined) return { dataset, settings, schema: await resolveSchema(scratch, stated) };
  return { dataset, settings, schema: schemaPath ? await readSchemaFile(schemaPath, observer) : undefined };
}

function hasOwnTypes({ format, files }: Dataset): boolean {
  return format === 'delta' || (format === 'parquet' && files.length > 0);
}

/** Opens large, regular files with the bulk reader, and all others with `general`. */
async function openRaw(
  scratch: Scratch,
  plan: FilePlan,
  options: BulkOptions,
  general: (table: RawTable) => Promise<Relation>,
): Promise<Relation> {
  const { observer } = scratch.session;
  const { format, files } = plan.dataset;
  const inBulk = async (sizes: number[], texts?: TextFile[]): Promise<Relation | undefined> => {
    const total = sizes.reduce((sum, size) => sum + size, 0);
    if (format === 'xlsx' || total < BULK_BYTES || sizes.some((size) => size > LIMITS.fileBytes)) return undefined;
    for (const { path } of files) observer.fileUsed(path);
    return (await import('./bulk/bulk.ts')).bulkRelation(scratch, plan, options, texts);
  };
  const isStated = plan.settings.encoding !== undefined;
  const asStored = isStated ? undefined : await inBulk(files.map(({ path }) => sizeOf(path)));
  if (asStored) return asStored;
  const texts = await readTexts(plan, observer);
  const isNew = isStated || texts.some((text) => !text.isAsStored);
  const sizes = texts.map(({ bytes }) => bytes.length);
  return (isNew && (await inBulk(sizes, texts))) || general(await rawTableOf(plan, texts, observer));
}

async function open(scratch: Scratch, plan: FilePlan, onGuess: BulkOptions['onGuess']): Promise<Relation> {
  const { dataset, settings, schema } = plan;
  if (!hasOwnTypes(dataset)) {
    return openRaw(scratch, plan, { onGuess }, (table) => typedRelation(scratch, table, schema));
  }
  const relation =
    dataset.format === 'delta'
      ? await (await import('./delta/source.ts')).deltaSource(dataset.path, settings).open(scratch)
      : await (await import('./parquet/read.ts')).openParquet(scratch, plan);
  if (!schema) return relation;
  const described = await describeRelation(scratch, relation, shown(dataset.path));
  const names = new Set(described.columns.map(({ name }) => name.toLowerCase()));
  const lacking = schema.find(({ name }) => !names.has(name.toLowerCase()));
  if (lacking) refuseFile(dataset.path, `lacks the column ${JSON.stringify(lacking.name)}, which the schema has.`);
  return conform(scratch, described, schema);
}
