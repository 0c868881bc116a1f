// For this folder's tests: tables whose logs are written by hand, as other writers would have them.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { SparkType, StructField } from '@datatest/core/schema';
import { quoteText } from '@datatest/core/sql';
import { type Relation, type Session, withScratch, withStandaloneSession } from '@datatest/core/table';
import { commitPath } from '../delta/log/listing.ts';
import { deltaSource, type TimeTravel } from '../delta/source.ts';
import type { DeltaWriteOptions } from '../delta/write/definition.ts';
import { writeDelta } from '../delta/write.ts';

let lastFolder = 0;

export class TestFolder {
  readonly root: string;

  constructor(
    readonly session: Session,
    name = `table${++lastFolder}`,
  ) {
    this.root = join(session.scratchDir, name);
  }

  /** The absolute path of a file in the table, whose folder then exists. */
  path(name: string): string {
    const path = join(this.root, name);
    mkdirSync(dirname(path), { recursive: true });
    return path;
  }

  commit(version: number, ...actions: object[]): void {
    writeFileSync(this.path(commitPath('', version)), actions.map((action) => JSON.stringify(action)).join('\n'));
  }

  /** Writes a Parquet file, and gives the action that adds it. */
  async file(name: string, query: string, add: object = {}, copyOptions = ''): Promise<{ add: object }> {
    await this.session.connection.run(
      `COPY (${query}) TO ${quoteText(this.path(name))} (FORMAT parquet${copyOptions})`,
    );
    return {
      add: { path: encodeURI(name), partitionValues: {}, size: 1, modificationTime: 1, dataChange: true, ...add },
    };
  }

  open(options?: TimeTravel): Promise<Relation> {
    return withScratch(this.session, (scratch) => deltaSource(this.root, options).open(scratch));
  }

  /** Each row as DuckDB prints its cells, joined by `|`. */
  async read(options?: TimeTravel): Promise<string[]> {
    return this.lines((await this.open(options)).sql);
  }

  async lines(query: string): Promise<string[]> {
    const result = await this.session.connection.runAndReadAll(`SELECT CAST(COLUMNS(*) AS VARCHAR) FROM (${query})`);
    return result.getRows().map((row) => row.map((cell) => cell ?? 'NULL').join('|'));
  }

  write(rows: string | Relation, options?: DeltaWriteOptions): Promise<void> {
    const relation = typeof rows === 'string' ? { sql: rows } : rows;
    return withScratch(this.session, (scratch) => writeDelta(scratch, relation, this.root, options));
  }
}

export function withFolder(work: (table: TestFolder) => Promise<void>, timeZone = 'UTC'): Promise<void> {
  return withStandaloneSession({ timeZone }, (session) => work(new TestFolder(session)));
}

export function field(name: string, type: SparkType, metadata: StructField['metadata'] = {}): StructField {
  return { name, type, nullable: true, metadata };
}

export function metaData(fields: object[], rest: object = {}): { metaData: object } {
  const schemaString = JSON.stringify({ type: 'struct', fields });
  const format = { provider: 'parquet', options: {} };
  return { metaData: { id: 'table-id', format, schemaString, partitionColumns: [], configuration: {}, ...rest } };
}

export function protocol(readerFeatures?: string[], writerFeatures = readerFeatures): { protocol: object } {
  if (!readerFeatures) return { protocol: { minReaderVersion: 1, minWriterVersion: 2 } };
  return { protocol: { minReaderVersion: 3, minWriterVersion: 7, readerFeatures, writerFeatures } };
}
