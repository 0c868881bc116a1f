// Which files make up one table.
import { statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { Observer } from '@datatest/core/table';
import { shown } from '@datatest/system';
import { type Format, KNOWN_EXTENSIONS, OPTIONS_ENDING, parseFileName } from './extensions.ts';
import { type Entry, entriesOf, refuseFile, withFile } from './files.ts';

export interface DataFile {
  path: string;
  /** From the `key=value` folders above it. */
  partition: [key: string, value: string | null][];
}

export interface Dataset {
  path: string;
  format: Format;
  isFolder: boolean;
  /** The data files. The list is empty for a Delta table, whose log names them. */
  files: DataFile[];
}

const DEEPEST_PARTITION = 32;
const SPARK_PARQUET = /^part-\d{5}-[\da-f-]{36}[-.]c\d{3}\b.*\.parquet$/;

/** Whether a folder with these entries is one table, as opposed to a schema or a catalog. */
export function isTableFolder(entries: readonly Entry[]): boolean {
  return entries.some(({ name, isFolder }) =>
    isFolder ? name === '_delta_log' || isPartition(name) : name === '_SUCCESS' || name.startsWith('part-'),
  );
}

export function datasetAt(path: string, stated: Format | undefined, observer: Observer): Dataset {
  observer.fileUsed(path);
  if (!withFile(path, () => statSync(path)).isDirectory()) {
    const format = stated ?? parseFileName(basename(path))?.format;
    if (format === 'delta') refuseFile(path, 'is a file, and a Delta table is a folder.');
    if (format) return { path, format, isFolder: false, files: [{ path, partition: [] }] };
    refuseFile(path, `has none of the extensions ${KNOWN_EXTENSIONS.join(', ')}. Rename it, or set "format".`);
  }
  const entries = entriesOf(path);
  if (
    stated === 'delta' ||
    entries.some(({ name }) => name === '_delta_log') ||
    (!stated && hasLostItsLog(path, entries))
  ) {
    return { path, format: 'delta', isFolder: true, files: [] };
  }
  if (!stated && !isTableFolder(entries)) {
    refuseFile(path, 'is a folder, but not one table: it holds no _delta_log, _SUCCESS, part-* or key=value.');
  }
  const files = dataFiles(entries, [], observer);
  checkPartitions(files);
  if (!stated) warnIfUnmarked(path, entries, files, observer);
  return { path, format: stated ?? formatOf(path, files), isFolder: true, files };
}

/** Read as plain Parquet, a Delta table without its log would give deleted rows too. The Delta reader refuses it. */
function hasLostItsLog(path: string, entries: readonly Entry[]): boolean {
  const has = (pattern: RegExp): boolean => entries.some(({ name }) => pattern.test(name));
  const isNamedDelta = /(^|\.)delta$/i.test(basename(path)) && has(/\.parquet$|=/) && !has(/^_SUCCESS$/);
  return isNamedDelta || has(/^(_change_data|deletion_vector_.*\.bin)$/);
}

/** Spark marks a finished Parquet folder, and names the files of a Delta table alike. Nothing else tells the two apart. */
function warnIfUnmarked(path: string, entries: readonly Entry[], files: readonly DataFile[], observer: Observer): void {
  const isMarked = (folder: readonly Entry[]): boolean =>
    folder.some(({ name }) => /^_(SUCCESS$|committed_)/.test(name));
  const [first] = files;
  if (!first || !files.every((file) => SPARK_PARQUET.test(basename(file.path)))) return;
  // Databricks marks each partition's own folder.
  if (isMarked(entries) || isMarked(entriesOf(dirname(first.path)))) return;
  observer.warn(
    `${shown(path)} has Spark's Parquet files, but no _SUCCESS and no _delta_log. All its files are read: if it is a ` +
      'Delta table that lost its log, that includes deleted rows. If it is plain Parquet, set "format" to "parquet".',
  );
}

function isPartition(name: string): boolean {
  return /^[^=]+=/.test(name);
}

function dataFiles(entries: readonly Entry[], partition: DataFile['partition'], observer: Observer): DataFile[] {
  return entries.flatMap(({ name, path, isFolder }): DataFile[] => {
    if (isFolder && isPartition(name) && partition.length < DEEPEST_PARTITION) {
      observer.fileUsed(path);
      const [key, value] = [name.slice(0, name.indexOf('=')), name.slice(name.indexOf('=') + 1)];
      const text = value === '__HIVE_DEFAULT_PARTITION__' ? null : unescaped(value);
      return dataFiles(entriesOf(path), [...partition, [unescaped(key), text]], observer);
    }
    // Spark keeps its own notes under names that start with an underscore.
    if (name.startsWith('_') || name.toLowerCase().endsWith(OPTIONS_ENDING)) return [];
    if (isFolder) refuseFile(path, "is inside a table's folder, where only key=value folders belong.");
    // Hive and Athena give their files no extension, and such a file must not be lost without a word.
    const isData = parseFileName(name) || /^(part-|\d)/.test(name);
    if (/\.(crc|md)$|^(readme|licen[cs]e)\b/i.test(name) && !parseFileName(name)) return [];
    if (isData) return [{ path, partition }];
    observer.warn(
      `${shown(path)} is passed over, as it is not named like data. If it is none, start its name with "_".`,
    );
    return [];
  });
}

/** Spark escapes single characters as `%3A`, and other writers whole UTF-8 sequences. */
function unescaped(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (run) => {
    const bytes = Buffer.from(run.replaceAll('%', ''), 'hex');
    return bytes.toString(bytes.toString().includes('\ufffd') ? 'latin1' : 'utf8');
  });
}

function checkPartitions([first, ...others]: readonly DataFile[]): void {
  const keysOf = ({ partition }: DataFile): string =>
    partition.map(([key]) => key.toLowerCase()).join(', ') || 'nothing';
  const odd = first && others.find((file) => keysOf(file) !== keysOf(first));
  if (odd) refuseFile(odd.path, `is partitioned by ${keysOf(odd)}, but ${shown(first.path)} by ${keysOf(first)}.`);
}

function formatOf(folder: string, files: readonly DataFile[]): Format {
  const formats = new Set(
    files.map(
      ({ path }) =>
        parseFileName(basename(path))?.format ??
        refuseFile(
          path,
          `has none of the extensions ${KNOWN_EXTENSIONS.join(', ')}. If it is one of those, set "format".`,
        ),
    ),
  );
  if (formats.size > 1) refuseFile(folder, `holds ${[...formats].join(' and ')} files, and one table has one format.`);
  // Without files, only a schema can make it a table, and any text format reads it as empty.
  return [...formats][0] ?? 'json';
}
