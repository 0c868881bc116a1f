import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { typeName } from '@datatest/core/schema';
import {
  LazyTable,
  type Session,
  type StandaloneSessionOptions,
  schemaOfRelation,
  silentObserver,
  withStandaloneSession,
} from '@datatest/core/table';
import { afterAll, beforeAll } from 'vitest';
import { fileSource } from '../file-source.ts';
import type { ReadOptions } from '../read-options.ts';
import { writeTo } from '../write-to.ts';

export type Files = Record<string, string | Uint8Array>;

/** One DuckDB for all the tests of a file, and a new folder for each set of files. */
export class FileBench {
  session!: Session;
  /** Since the last call of {@link folder}. */
  warnings: string[] = [];
  used: string[] = [];
  private root = '';

  constructor(options: StandaloneSessionOptions = {}) {
    let close = (): void => {};
    let closed: Promise<void>;
    const warn = (message: string): void => void this.warnings.push(message);
    const observer = { ...silentObserver, warn, fileUsed: (path: string): void => void this.used.push(path) };
    beforeAll(async () => {
      this.root = mkdtempSync(join(tmpdir(), 'datatest-files-'));
      this.session = await new Promise((opened) => {
        closed = withStandaloneSession({ observer, ...options }, (session) => {
          opened({ ...session, writeTo });
          return new Promise((resolve) => (close = resolve));
        });
      });
    });
    afterAll(async () => {
      close();
      await closed;
      rmSync(this.root, { recursive: true, force: true });
    });
  }

  folder(files: Files = {}): string {
    const dir = mkdtempSync(join(this.root, 'tables [é] '));
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(join(dir, name)), { recursive: true });
      writeFileSync(join(dir, name), content);
    }
    [this.warnings, this.used] = [[], []];
    return dir;
  }

  read(path: string, options?: ReadOptions): LazyTable {
    return new LazyTable(this.session, fileSource(path, options));
  }

  /** Writes a file and reads it. */
  file(name: string, content: string | Uint8Array, options?: ReadOptions): LazyTable {
    return this.read(join(this.folder({ [name]: content }), name), options);
  }

  sql(sql: string): LazyTable {
    return new LazyTable(this.session, { label: 'query', open: async () => ({ sql }) });
  }
}

/** `id BIGINT, name VARCHAR` */
export async function columnsOf(table: LazyTable): Promise<string> {
  const schema = await table.read((relation, scratch) => schemaOfRelation(scratch, relation));
  return schema.map(({ name, type }) => `${name} ${typeName(type)}`).join(', ');
}

/** StructType JSON of nullable fields. */
export function schemaFile(fields: Record<string, unknown>): string {
  return JSON.stringify({ type: 'struct', fields: Object.entries(fields).map(([name, type]) => ({ name, type })) });
}
