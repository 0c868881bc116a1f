import { randomUUID } from 'node:crypto';
import { constants, copyFileSync, linkSync, mkdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { errorCode, tryOrUndefined } from '@datatest/system';
import { DeltaError } from '../delta-error.ts';
import type { Action, FileAction } from '../log/actions.ts';
import { commitPath, LOG_FOLDER } from '../log/listing.ts';
import type { StagedFile } from './data-files.ts';

/** What Hive, and so Spark, escapes in the name of a partition's folder, and what Windows forbids there. */
const ESCAPED_IN_FOLDERS = /[\p{Cc}"#%'*/:=?\\{[\]^<>|]|[ .]$/gu;
const LONGEST_NAME_BYTES = 255;

/** Files that are in a table's folder, but not in the table until a commit adds them. */
export class PlacedFiles {
  readonly adds: FileAction[] = [];
  private readonly paths: string[] = [];

  constructor(private readonly root: string) {}

  place(files: readonly StagedFile[]): void {
    // First, so that another writer that is making the same table knows the folder for one.
    mkdirSync(join(this.root, LOG_FOLDER), { recursive: true });
    for (const [index, { path, rows, size, partition }] of files.entries()) {
      const name = `part-${String(index).padStart(5, '0')}-${randomUUID()}-c000.snappy.parquet`;
      const segments = [...partition.map(([column, value]) => folderName(column, value)), name];
      const target = join(this.root, ...segments);
      mkdirSync(dirname(target), { recursive: true });
      this.paths.push(target);
      linkOrCopy(path, target);
      this.adds.push({
        path: segments.map((segment) => encodeURIComponent(segment).replaceAll('%3D', '=')).join('/'),
        partitionValues: Object.fromEntries(partition),
        size,
        dataChange: true,
        stats: JSON.stringify({ numRecords: rows }),
      });
    }
  }

  discard(): void {
    for (const path of this.paths.splice(0)) rmSync(path, { force: true });
    this.adds.length = 0;
  }
}

/** Makes a commit appear whole, at `time`. Gives false if another writer has taken that version. */
export function tryCommit(root: string, version: number, actions: readonly Action[], time: number): boolean {
  const draft = join(root, LOG_FOLDER, `.${randomUUID()}.tmp`);
  try {
    writeFileSync(draft, actions.map((action) => `${JSON.stringify(action)}\n`).join(''));
    // Time travel goes by this, and a file system's own clock can lag.
    utimesSync(draft, new Date(time), new Date(time));
    // Unlike a rename, a link never replaces a file.
    linkSync(draft, commitPath(root, version));
    return true;
  } catch (error) {
    if (errorCode(error) === 'EEXIST') return false;
    if ((error as NodeJS.ErrnoException).syscall !== 'link') throw error;
    throw new DeltaError(
      `a commit needs a hard link to be atomic, and its file system made none (${errorCode(error)}).`,
    );
  } finally {
    // An error here would make the caller take a commit that was made for one that failed, and remove its files.
    // Readers pass over a draft that stays.
    tryOrUndefined(() => rmSync(draft));
  }
}

/** Folder names are only a convention, so one that is too long can be cut. */
function folderName(column: string, value: string | null): string {
  const escaped = (text: string): string =>
    text.replace(ESCAPED_IN_FOLDERS, (found) => `%${found.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`);
  const name = `${escaped(column)}=${value === null ? '__HIVE_DEFAULT_PARTITION__' : escaped(value)}`;
  return Buffer.byteLength(name) > LONGEST_NAME_BYTES ? `${[...name].slice(0, 60).join('')}~` : name;
}

function linkOrCopy(from: string, to: string): void {
  try {
    linkSync(from, to);
  } catch {
    copyFileSync(from, to, constants.COPYFILE_EXCL);
  }
}
