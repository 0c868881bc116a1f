// What an adapter for one kind of server provides. The five built-in stores are written against these types too.
import type { Column, StoreTable, Table } from '@datatest/core/table';

export type { Column, StoreTable };

/** A kind of server. `withStore` turns it into a fixture, whose own members, beside `url` and the rest, are `Members`. */
export interface Store<Name extends string = string, Members extends object = object> {
  /** The fixture's name and its key under the option `services`. Lower-case letters, digits and `_`. */
  readonly name: Name;
  /** How to start a server where the user gives no URL. Without it, a URL is needed. */
  server?(place: ServerPlace): ServerPlan | Promise<ServerPlan>;
  /** Connects and signs in. It is called once for each worker, and again and again while a server is starting. */
  connect(url: string): Promise<StoreClient<Members>>;
  /**
   * Whether this error of `connect` may go away once the server has started. Any other fails the test at once.
   * By default that is every error but a refused login or certificate, or a bug in `connect`.
   */
  isStarting?(error: unknown): boolean | Promise<boolean>;
  /** Splits a script into statements, and marks those that would leave `namespace`. By default a file is one statement. */
  split?(script: Script, namespace?: string): Statement[] | Promise<Statement[]>;
}

/** What datatest sets aside for a server that it starts. */
export interface ServerPlace {
  /** An empty folder, which is the server's working directory and is removed afterwards. */
  readonly dir: string;
  /** A free port on 127.0.0.1, for clients. */
  readonly port: number;
  /** Another, for a server that needs two. */
  readonly secondPort: number;
  /** A random password, for a server that can ask for one. */
  readonly password: string;
}

/** How to start a server. It must stay in the foreground, and listen on 127.0.0.1 alone. */
export interface ServerPlan {
  /** What `connect` is given. */
  url: string;
  /** The program and its arguments. */
  command: string[];
  /** Commands that run to their end first. */
  prepare?: string[][];
  /** Text files to write first, by their paths in the server's folder. */
  files?: Record<string, string>;
  /** A folder whose content is copied into the server's folder first. */
  copy?: string;
  /** Added to the environment. */
  env?: Record<string, string>;
  /** For a server that refuses root: where datatest runs as root, the server runs as `nobody`. */
  unprivileged?: boolean;
  /** Sent a moment before SIGKILL, to a server that has something to release. */
  stopSignal?: 'SIGTERM' | 'SIGINT' | 'SIGQUIT';
}

/** A worker's connection to a server. */
export interface StoreClient<Members extends object = object> {
  /** Makes a test's namespace. The name has lower-case letters, digits and `_`, and is at most 48 long. */
  create(namespace: string, tools: NamespaceTools): Promise<Namespace<Members>>;
  /** Removes a namespace with all it holds, whatever is still connected to it. One that is not there is no error. */
  drop(namespace: string): Promise<void>;
  /** The names of the server's databases, topics or keys. Those that datatest made start with their namespace. */
  list(): Promise<string[]>;
  /** Ends the connection, when its worker ends or after it has failed. */
  close(): Promise<void>;
}

/** For members of your own. */
export interface NamespaceTools {
  /** A lazy `Table` that calls `read` on each use. `call` names it in messages, as in `latest("orders")`, and must differ where rows can. */
  table(call: string, read: () => Promise<StoreRows>): Table;
  /** Waits for the test's streams, as each read of a `Table` does. */
  settle(): Promise<void>;
}

/** One test's part of a server. Table names are the test's own, such as `orders`. */
export interface Namespace<Members extends object = object> {
  /** Where the pipeline connects. */
  readonly url: string;
  /** Variables for another program, beside `<NAME>_URL`. */
  readonly env?: Record<string, string>;
  /** Further members of the fixture. */
  readonly members?: Members;
  /** Rows may have columns beyond those of `columns`, and objects and JSON files arrive as JSON text, cell by cell. */
  readonly schemaless?: boolean;
  /** All rows of a table. Throw if the table is missing, or if the server's answer is not whole. */
  read(table: string): Promise<StoreRows>;
  /** Adds rows to a table, of which there may be none. Throw if the server rejects any. */
  write(table: string, data: StoreTable): Promise<void>;
  /** The columns that rows for this table are read as, or `undefined` where the rows' own types should stand. */
  columns?(table: string): Promise<Column[] | undefined>;
  /** Makes a table for which `columns` gave `undefined`, just before `data` is written to it. */
  createTable?(table: string, data: StoreTable): Promise<void>;
  /** These tables in an order in which their foreign keys let them be filled. */
  loadOrder?(tables: string[]): Promise<string[]>;
  /** The rows of a query, for the fixture's `sql`. */
  query?(statement: Statement): Promise<StoreRows>;
  /** Runs one statement of a script, or of the fixture's `run`. */
  run?(statement: Statement): Promise<void>;
  /** Whether the statements that `run` got have left a transaction open. A setup script that does so fails. */
  inTransaction?(): Promise<boolean>;
  /** A script has ended: forget the session settings that it made. */
  endScript?(): Promise<void>;
  /** The test has ended: whether any connection, such as the pipeline's, has writes that it never committed. */
  hasUncommittedWrites?(): Promise<boolean>;
  /** The test has ended: close every connection to the namespace, so that no lock blocks teardown. `run` may follow. */
  disconnect?(): Promise<void>;
}

/**
 * Rows from a server: a {@link StoreTable}, or objects whose types are inferred as those of `db.rows` are.
 * A value may be text that spells it. A column with text that its type cannot hold is read as VARCHAR.
 */
export type StoreRows = StoreTable | object[];

/** A setup or teardown file, or the text given to `run` or `sql`. */
export interface Script {
  /** Absolute. Absent for text. */
  readonly path?: string;
  /** The content, read as UTF-8. */
  readonly text: string;
  /** The content as it is, unzipped and with no byte order mark, for a format that may hold binary data. */
  readonly bytes: Uint8Array;
}

/** One statement of a script, as `split` gives it and `run` and `query` get it. */
export interface Statement {
  /** What to send to the server. */
  text: string;
  /** Where it starts in its script, from 1. */
  line: number;
  /** Why it may not run. With one, nothing of its script runs. */
  refusal?: string;
}
