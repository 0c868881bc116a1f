// The record of what datatest wrote in an output folder: JSON lines, of which the first gives the version.
// Runs only append to it, so that several can share a folder and a killed one leaves all that it had noted.

import { appendFileSync, lstatSync, readdirSync, readFileSync, type Stats, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tryOrUndefined } from '../errors/usage-error.ts';
import { relativePath } from './paths.ts';

export const RECORD_FILE = '.datatest';
const VERSION = 2;

/** Paths start at the folder, and have forward slashes. */
export type RecordEntry =
  | { pid: number; running: boolean }
  | { folder: string }
  | { file: string; stamp: string }
  /** A run is about to write a file or a folder there. */
  | { reserved: string };

/** Version 1 was one object, which told top-level names apart by whether they were there before the run. */
interface Version1 {
  version: 1;
  pid?: number;
  foreign?: string[];
  made?: string[];
}

/** What only datatest puts in a test's folder. */
const VERSION_1_CONTENTS = ['metastore', 'attachments', 'dbt'];

/** Gives nothing for a folder with no record, and no entries for a record that is damaged or of a later version. */
export function readRecord(dir: string): RecordEntry[] | undefined {
  const file = join(dir, RECORD_FILE);
  const stats = lstatSync(file, { throwIfNoEntry: false });
  if (!stats) return undefined;
  const [header, ...entries] = readFileSync(file, 'utf8').split('\n').flatMap(parseLine) as { version?: number }[];
  if (header?.version === 1) return fromVersion1(dir, header as Version1, stats.mtimeMs);
  return header?.version === VERSION ? (entries as RecordEntry[]) : [];
}

export function startRecord(dir: string, entries: readonly RecordEntry[]): void {
  writeFileSync(join(dir, RECORD_FILE), toLines([{ version: VERSION }, ...entries]));
}

export function appendToRecord(dir: string, entries: readonly RecordEntry[]): void {
  if (entries.length === 0) return;
  // A test may have removed the folder. Files that miss the record are only kept.
  tryOrUndefined(() => appendFileSync(join(dir, RECORD_FILE), toLines(entries)));
}

/** The entries for `path` and all that is under it, as they are now. Links are not followed. */
export function entriesFor(dir: string, path: string, notAfterMs = Number.POSITIVE_INFINITY): RecordEntry[] {
  try {
    const stats = lstatSync(path, { throwIfNoEntry: false });
    if (!stats) return [];
    const name = relativePath(dir, path);
    if (!stats.isDirectory()) return stats.mtimeMs > notAfterMs ? [] : [{ file: name, stamp: stampOf(stats) }];
    return [{ folder: name }, ...readdirSync(path).flatMap((entry) => entriesFor(dir, join(path, entry), notAfterMs))];
  } catch {
    // What cannot be read stays out of the record, and so is kept.
    return [];
  }
}

/** A file with another stamp has been written since. */
export function stampOf({ size, mtimeMs }: Stats): string {
  return `${size} ${Math.floor(mtimeMs)}`;
}

function toLines(entries: readonly object[]): string {
  return entries.map((entry) => `${JSON.stringify(entry)}\n`).join('');
}

function parseLine(line: string): object[] {
  // A kill may have cut the last line off.
  return tryOrUndefined(() => [Object(JSON.parse(line))]) ?? [];
}

/** Version 1 also counted what the user saved during a run, so only what is clearly a test's folder is taken over. */
function fromVersion1(dir: string, { pid, foreign, made }: Version1, writtenAtMs: number): RecordEntry[] {
  const isListed = (name: string): boolean => (made ? made.includes(name) : foreign?.includes(name) === false);
  const entries = readdirSync(dir, { withFileTypes: true }).flatMap((entry) => {
    if (!entry.isDirectory() || !isListed(entry.name)) return [];
    const path = join(dir, entry.name);
    if (!readdirSync(path).some((name) => VERSION_1_CONTENTS.includes(name))) return [];
    if (made) return entriesFor(dir, path, writtenAtMs);
    // A killed run left no time at which it ended.
    return VERSION_1_CONTENTS.flatMap((name) => entriesFor(dir, join(path, name)));
  });
  return pid === undefined ? entries : [{ pid, running: true }, ...entries];
}
