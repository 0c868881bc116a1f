import { basename } from 'node:path';
import type { Schema } from '@datatest/core/schema';
import type { Observer } from '@datatest/core/table';
import type { RawTable } from '@datatest/core/values';
import { UsageError } from '@datatest/system';
import { csvTable } from './csv/csv-table.ts';
import type { GridContext } from './csv/grid.ts';
import type { GridTable } from './csv/grid-table.ts';
import type { DataFile, Dataset } from './dataset.ts';
import { isPartFile, joinParts, partitionWarnings } from './partitions.ts';
import type { FileSettings } from './read-options.ts';
import { optionsPathOf } from './sidecars.ts';
import { jsonTable } from './text/json-table.ts';
import { readTextFile, type TextFile } from './text/text-file.ts';

/** A table's files, with how to read them. */
export interface FilePlan {
  dataset: Dataset;
  settings: FileSettings;
  schema?: Schema;
}

/** The text of each of the dataset's files, unless they are workbooks. */
export async function readTexts({ dataset, settings }: FilePlan, observer: Observer): Promise<TextFile[]> {
  const texts: TextFile[] = [];
  const hinting = { ...observer, warn: (message: string): void => observer.warn(withHint(message, dataset.path)) };
  for (const { path } of dataset.format === 'xlsx' ? [] : dataset.files) {
    texts.push(await readTextFile(path, settings.encoding, hinting));
  }
  return texts;
}

export async function rawTableOf(plan: FilePlan, texts: readonly TextFile[], observer: Observer): Promise<RawTable> {
  const parts: RawTable[] = [];
  for (const [index, file] of plan.dataset.files.entries()) {
    const part = await partOf(plan, file, texts[index]);
    if ('warnings' in part) warnOf(plan, [...part.topWarnings, ...part.warnings], observer);
    parts.push(part);
  }
  warnOf(plan, partitionWarnings(plan.dataset.files, parts), observer);
  return joinedTable(plan, parts);
}

/** Passes on a reader's warnings, each with where its setting goes. */
export function warnOf({ dataset }: FilePlan, warnings: readonly string[], observer: Observer): void {
  for (const warning of warnings) observer.warn(withHint(warning, dataset.path));
}

/** Joins the tables of the dataset's files into one. */
export function joinedTable({ dataset, settings }: FilePlan, parts: readonly RawTable[]): RawTable {
  const table = dataset.isFolder ? joinParts(dataset.path, dataset.files, parts) : (parts[0] as RawTable);
  return {
    ...table,
    dateFormat: settings.dateFormat,
    decimal: settings.decimal,
    settingsHint: `in ${optionsName(dataset.path)}`,
  };
}

export function gridContextOf({ settings, schema, dataset }: FilePlan, { path, partition }: DataFile): GridContext {
  const inFolderName = new Set(partition.map(([key]) => key.toLowerCase()));
  const inFile = schema?.filter(({ name }) => !inFolderName.has(name.toLowerCase()));
  return { settings, schema: inFile, isPart: isPartFile(path), hasSiblings: dataset.files.length > 1 };
}

async function partOf(plan: FilePlan, file: DataFile, text?: TextFile): Promise<RawTable | GridTable> {
  if (text && plan.dataset.format === 'json') return jsonTable(text, plan.settings);
  const context = gridContextOf(plan, file);
  return text ? csvTable(text, context) : (await import('./xlsx/workbook.ts')).workbookTable(file.path, context);
}

/** Runs `work`, and tells in an error that names a setting where settings go. */
export async function withSettingsHint<T>(path: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(withHint(error.message, path)) : error;
  }
}

function withHint(message: string, path: string): string {
  const name = optionsName(path);
  return /\b[Ss]et "\w+"/.test(message) && !message.includes(name) ? `${message} Settings go in ${name}.` : message;
}

function optionsName(path: string): string {
  return `${basename(optionsPathOf(path))} beside the file, in the options of db.read, or in a command's flags`;
}
