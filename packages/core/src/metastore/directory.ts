import {
  constants,
  copyFileSync,
  cpSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  renameSync,
  utimesSync,
} from 'node:fs';
import { join } from 'node:path';
import { removeTree } from '@datatest/system';
import { catalogOfFile } from './names.ts';

/** The catalog files in a folder, by catalog. */
export function catalogsIn(dir: string): Map<string, string> {
  const found = new Map<string, string>();
  for (const file of readdirSync(dir)) {
    const catalog = catalogOfFile(file);
    if (catalog !== undefined) found.set(catalog, join(dir, file));
  }
  return found;
}

/** Copies a directory's files, folders and links. A socket or a pipe that a test left there cannot be copied. */
export function copyDirectory(from: string, to: string): void {
  const isCopyable = (path: string): boolean => {
    const stats = lstatSync(path);
    return stats.isFile() || stats.isDirectory() || stats.isSymbolicLink();
  };
  cpSync(from, to, { recursive: true, verbatimSymlinks: true, filter: isCopyable });
}

/** A worker's metastore directory. It knows which of its files are still exact copies of their templates. */
export class MetastoreDirectory {
  private readonly copies = new Map<string, { template: string; stamp: string | undefined }>();

  private moves = 0;

  constructor(private readonly firstPath: string) {}

  get path(): string {
    return this.moves === 0 ? this.firstPath : `${this.firstPath}-${this.moves}`;
  }

  /** Moves to a path that no test has seen. The catalogs must be detached. */
  move(): void {
    const from = this.path;
    this.moves++;
    try {
      renameSync(from, this.path);
    } catch {
      // Windows refuses while a file in it is open. The old folder then goes with the worker's.
      this.forget();
    }
  }

  /** Makes the catalog files equal those of the folder `templates`, copying only where they differ, and gives them by catalog. */
  restoreCatalogs(templates: string): Map<string, string> {
    mkdirSync(this.path, { recursive: true });
    const wanted = readdirSync(templates).filter((file) => catalogOfFile(file) !== undefined);
    for (const file of readdirSync(this.path).filter((name) => /\.duckdb(\.wal)?$/.test(name))) {
      if (!wanted.includes(file) || !this.isCopy(file, join(templates, file))) this.remove(file);
    }
    for (const file of wanted) {
      const [template, copy] = [join(templates, file), join(this.path, file)];
      if (this.isCopy(file, template)) continue;
      copyFileSync(template, copy, constants.COPYFILE_FICLONE);
      // Dated 1970, so that a write shows even within one tick of the clock.
      utimesSync(copy, 0, 0);
      this.copies.set(file, { template, stamp: stampOf(copy) });
    }
    return new Map(wanted.map((file) => [catalogOfFile(file) as string, join(this.path, file)]));
  }

  /** Whether it holds the catalog files that were last restored, unchanged, and nothing else. */
  holdsOnlyCopies(): boolean {
    try {
      const files = readdirSync(this.path);
      return (
        files.length === this.copies.size && files.every((file) => this.isCopy(file, this.copies.get(file)?.template))
      );
    } catch {
      return false;
    }
  }

  /** Removes everything but the catalog files that are unchanged. */
  sweep(): void {
    mkdirSync(this.path, { recursive: true });
    // A log shows that another DuckDB instance has the file open, and will write to it when it closes.
    for (const file of this.copies.keys()) if (existsSync(join(this.path, `${file}.wal`))) this.copies.delete(file);
    for (const file of readdirSync(this.path)) {
      if (!this.isCopy(file, this.copies.get(file)?.template)) this.remove(file);
    }
  }

  /** Stops trusting the files: something may still write to them. */
  forget(): void {
    this.copies.clear();
  }

  private isCopy(file: string, template: string | undefined): boolean {
    const copy = this.copies.get(file);
    return copy !== undefined && copy.template === template && copy.stamp === stampOf(join(this.path, file));
  }

  private remove(file: string): void {
    this.copies.delete(file);
    removeTree(join(this.path, file));
  }
}

function stampOf(path: string): string | undefined {
  const stats = lstatSync(path, { bigint: true, throwIfNoEntry: false });
  return stats && `${stats.ino} ${stats.size} ${stats.mtimeNs} ${stats.ctimeNs}`;
}
