import { basename, dirname } from 'node:path';
import type { DataType } from '@datatest/core/schema';
import { quoteText } from '@datatest/core/sql';
import { castSql, RawNumber, type RawRow, type RawTable, refuseRow, showRaw } from '@datatest/core/values';
import { shown } from '@datatest/system';
import type { DataFile } from './dataset.ts';

/** A position in a table of several files is the file's number times this, plus the position in the file. */
const FILE_STEP = 2 ** 32;

/** A row for each file, of the values in its `key=value` folders. */
export function partitionTable(files: readonly DataFile[]): RawTable {
  return {
    syntax: 'csv',
    decimal: '.',
    // No writer puts a thousands separator in a folder's name, so `k=100,200` is text.
    typedCells: files.some(({ partition }) => partition.some(([, value]) => value?.includes(','))),
    locate: (position) => shown(dirname(files[position ?? 0]?.path ?? '')),
    rows: () =>
      files.map(({ partition }, position) => ({
        keys: partition.map(([key]) => key),
        values: partition.map(([, value]) => value),
        position,
      })),
  };
}

/** The rows of a folder's files as one table, each with the values of its `key=value` folders. */
export function joinParts(folder: string, files: readonly DataFile[], parts: readonly RawTable[]): RawTable {
  const folderValues = partitionValues(files);
  const widen = (row: RawRow, index: number): RawRow => {
    // Some writers keep a partition's column in the files too.
    const isNew = ([key]: [string, unknown]): boolean =>
      !row.keys.some((own) => own.toLowerCase() === key.toLowerCase());
    const added = (folderValues[index] ?? []).filter(isNew);
    return {
      keys: [...row.keys, ...added.map(([key]) => key)],
      values: [...row.values, ...added.map(([, value]) => value)],
      position: index * FILE_STEP + row.position,
    };
  };
  const headed = parts.findIndex((part) => part.header);
  const header = parts[headed]?.header;
  const namesOf = (row?: RawRow): string =>
    row?.keys
      .map((key) => key.toLowerCase())
      .sort()
      .join() ?? '';
  const odd = parts.find((part) => part.header?.keys.length && namesOf(part.header) !== namesOf(header));
  if (odd) {
    const fix = 'If the files have no header, give a schema and set "headerLine" to 0.';
    refuseRow(odd, odd.header?.position, `the header differs from that of ${parts[headed]?.locate()}. ${fix}`);
  }
  return {
    syntax: parts[0]?.syntax ?? 'json',
    semicolons: parts.some((part) => part.semicolons),
    allQuoted: parts.every((part) => part.allQuoted),
    header: header && widen(header, headed),
    locate: (position) =>
      parts[Math.floor((position ?? -1) / FILE_STEP)]?.locate((position ?? 0) % FILE_STEP) ?? shown(folder),
    *rows() {
      for (const [index, part] of parts.entries()) for (const row of part.rows()) yield widen(row, index);
    },
  };
}

/** The warning for a file that has a partition's column too, with another value than its folder's name. */
export function otherThanFolder(place: string, [key, text]: DataFile['partition'][number], value: string): string {
  const named = text === null ? 'NULL' : JSON.stringify(text);
  return (
    `${place}: the column ${JSON.stringify(key)} is ${value}, but the folder's name says ${named}. The file's value is ` +
    "read, where Spark would take the folder's. Make them agree."
  );
}

/** One warning for each partition column in which a row of a text file differs from its folder's name. */
export function partitionWarnings(files: readonly DataFile[], parts: readonly RawTable[]): string[] {
  const warnings = new Map<string, string>();
  for (const [index, part] of parts.entries()) {
    for (const folder of files[index]?.partition ?? []) {
      const key = folder[0].toLowerCase();
      const placeIn = ({ keys }: RawRow): number => keys.findIndex((own) => own.toLowerCase() === key);
      if (warnings.has(key) || (part.header && placeIn(part.header) < 0)) continue;
      for (const row of part.rows()) {
        const value = row.values[placeIn(row)];
        if (value === undefined || isSpellingOf(folder[1], value)) continue;
        warnings.set(key, otherThanFolder(part.locate(row.position), folder, showRaw(value)));
        break;
      }
    }
  }
  return [...warnings.values()];
}

/** Writers name a folder `month=01` for the number 1, and give empty text the folder of NULL. */
function isSpellingOf(folder: string | null, value: unknown): boolean {
  const text = value === null ? '' : typeof value === 'string' ? value : showRaw(value);
  const plain = (spelling: string): string =>
    spelling
      .replace(/^0+(?=\d+$)|(?<=^-?\d+)\.0+$/, '')
      .replace(/(?<=\d)T(?=\d\d:)/, ' ')
      .replace(/^(true|false)$/i, (word) => word.toLowerCase());
  return plain(text) === plain(folder ?? '');
}

/** Folder names are all text, so a key whose values are all numbers or all booleans gets them as JSON would have them. */
export function partitionValues(files: readonly DataFile[]): [string, unknown][][] {
  const converters = (files[0]?.partition ?? []).map((_, place): ((text: string) => unknown) => {
    const all = (pattern: RegExp): boolean =>
      files.every(({ partition }) => pattern.test(partition[place]?.[1] ?? 'null'));
    if (all(/^(null|-?(0|[1-9]\d*)(\.\d+)?)$/)) return (text) => (text === 'null' ? text : new RawNumber(text));
    return all(/^(null|true|false)$/) ? (text) => (text === 'null' ? text : text === 'true') : (text) => text;
  });
  return files.map(({ partition }) =>
    partition.map(([key, text], place) => [key, text === null ? null : converters[place]?.(text)]),
  );
}

/** SQL for a column that has one value for each file of a scan. `texts` are as `castableText` gives them. */
export function valueByFile(texts: readonly (string | null)[], type: DataType): string {
  const values = texts.map((text) => castSql(text === null ? 'NULL' : quoteText(text), type));
  return `[${values.join(', ')}][CAST(file_index AS BIGINT) + 1]`;
}

export function isPartFile(path: string): boolean {
  return /^part-\d/.test(basename(path));
}
