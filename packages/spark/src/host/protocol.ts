// What the runner asks of a host, and what it gets: one JSON object on each line of a Unix socket.

import type { ParquetFiles } from '@datatest/core/formats';
import type { Json, StructType } from '@datatest/core/schema';
import type { SparkHostSpec } from '../engine.ts';

/** How the host gets a DataFrame. */
export type Plan =
  | { kind: 'table'; name: string; version?: number }
  | { kind: 'sql'; query: string; params?: Json }
  /** A DataFrame that Python returned, and that the host keeps until the test ends. */
  | { kind: 'kept'; index: number }
  | { kind: 'select'; from: Plan; expressions: readonly string[] }
  | { kind: 'where'; from: Plan; predicate: string }
  | { kind: 'limit'; from: Plan; rows: number }
  | ({ kind: 'files' } & ParquetFiles);

export type CatalogEntry =
  [catalog: string, schema: string] | [catalog: string, schema: string, table: string, folder: string];

/** The Python engine's `SessionOptions`. */
export interface SessionOptions {
  root: string;
  warehouse: string;
  working_dir: string;
  python_path: string[];
  time_zone: string;
  config: Record<string, string>;
  /** The catalogs of the fixture tables. */
  catalogs?: string[];
  /** A cluster's address. */
  remote?: string;
  /** A session that only reads needs no scratch schema on the cluster. */
  read_only?: boolean;
}

type None = Record<string, never>;

/** Each request's arguments and result. Values of the user's are encoded as in values.ts. */
export interface Requests {
  /** The only request on its connection. */
  status: [None, 'starting' | 'idle' | 'in use'];
  /** The host is the run's until this connection ends. Each repeat checks that its libraries are current. */
  claim: [None, 'ready' | 'taken' | 'stale'];
  /** The first request of a test. A checkpoint in one of `own_folders` stays there. */
  begin: [{ options: SessionOptions; env: Record<string, string>; own_folders: string[]; debug: boolean }, null];
  /** The last request of a test. It gives the reason if the host must be restarted. */
  end: [None, string | null];
  /** Between tests that share a metastore: stops streams and undoes mocks. */
  pause: [None, null];
  environment: [{ changes: Record<string, string | null> }, null];
  call: [{ target: string; kwargs: Json }, Json];
  python: [{ code: string; variables: Json }, Json];
  script: [{ path: string; args: string[] }, null];
  notebook: [
    { path: string; widgets: Record<string, string>; secrets: Json },
    { exit: string | null; displayed: Plan[] },
  ];
  run: [{ sql: string; params: Json; file: string | null }, null];
  mock: [{ target: string; how: Json }, number];
  calls: [{ mock: number }, Json];
  settle: [None, null];
  register: [{ entries: CatalogEntry[] }, null];
  qualify: [{ name: string }, [catalog: string, schema: string, table: string]];
  exists: [{ name: string }, boolean];
  tables: [None, CatalogEntry[]];
  drop: [{ name: string }, null];
  forget: [None, null];
  append: [{ name: string; plan: Plan }, null];
  /** The folder of a Delta table, if that is what the name means. */
  locate: [{ name: string }, string | null];
  export: [{ plan: Plan; folder: string }, ParquetFiles];
  schema: [{ plan: Plan }, StructType];
  /** The local files and folders whose present rows the plan reads. */
  inputs: [{ plan: Plan }, [name: string, path: string][]];
  parse: [{ ddl: string }, StructType];

  /** Makes or replaces a table in a cluster's scratch schema. A fixture goes there whichever schema is current. */
  save: [{ name: string; plan: Plan; fixture: boolean; deletion_vectors: boolean }, null];
  /** A temporary view whose columns are `c0`, `c1` and so on. */
  view: [{ name: string; plan: Plan; cache: boolean }, null];
  unview: [{ names: string[] }, null];
  count: [{ plan: Plan }, number];
  /** The one row of a query, with 0 for NULL. */
  counts: [{ query: string }, number[]];
}

/** A notice gets no answer. `typed` is a line for the debugger, or null at the end of input. */
export type Notice = { op: 'cancel' } | { op: 'typed'; line: string | null };

export interface SparkFailure {
  message: string;
  /** The user's own frames, from the innermost outwards. */
  frames: { file: string; line: number; column: number; name: string }[];
  /** The engine's own stack. */
  details: string | null;
  /** How the engine ended, if it has. */
  exit_reason: string | null;
}

export interface Answer {
  id: number;
  result?: unknown;
  error?: SparkFailure;
  /** The user's files that were read since the last answer. */
  files?: string[];
}

export type SparkHostEvent = { output: string; stream: 'stdout' | 'stderr' } | { prompt: string };

/** What a worker asks of the parent. */
export type ParentRequest =
  /** Gives a host's folder. */
  | { kind: 'acquire'; spec: SparkHostSpec; runId: string }
  | { kind: 'release'; folder: string; reusable: boolean }
  /** Gives the line that the user then types, or null if there is no more input. */
  | { kind: 'prompt'; text: string };
