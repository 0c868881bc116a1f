import type { DuckDBConnection } from '@duckdb/node-api';
import type { TablePreview } from './cells/cell.ts';
import type { Table, WriteOptions } from './types.ts';
import type { WarningName } from './warnings.ts';

/** Receives core's notifications. A test passes them on as events, and a command prints them. */
export interface Observer {
  /** A file or folder was read, or was looked for: what `--watch` follows. The path is absolute. */
  fileUsed(path: string): void;
  /** A warning with a `name` can be silenced, and the runner adds how. */
  warn(message: string, name?: WarningName): void;
  /** How far a long piece of work has come. `undefined` ends it. */
  progress(message: string | undefined): void;
  /** The user asked to see a table. */
  show(preview: TablePreview): void | Promise<void>;
}

export const silentObserver: Observer = { fileUsed() {}, warn() {}, progress() {}, show() {} };

/** Where `Table`s are read: one test's view of its metastore, or a command's own DuckDB. */
export interface Session {
  /** The user's own connection, so that reads see its temporary tables and its open transaction. */
  readonly connection: DuckDBConnection;
  /** An existing folder for working files. It is emptied when the session ends. */
  readonly scratchDir: string;
  /** Where the user's relative paths start. */
  readonly baseDir: string;
  readonly timeZone: string;
  /** Columns whose values appear in no message. */
  readonly redact: readonly string[];
  readonly observer: Observer;
  /** Waits until every stream has ended or caught up. */
  settle(): Promise<void>;
  /** `Table.writeTo`, which needs the file formats. A session has it if it hands tables to the user. */
  writeTo?(table: Table, path: string, options: WriteOptions): Promise<void>;
}
