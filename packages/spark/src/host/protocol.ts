// What the runner asks of a host, and what it gets: one JSON object on each line of a Unix socket.
import type { Json } from '@datatest/core/schema/data-type';
import type { StructType } from '@datatest/core/schema/struct-type';
import type { HostRecipe } from '../engine.ts';

/** Parquet files whose columns are named `c0`, `c1` and so on, with the schema that they stand for. */
export interface ParquetFiles {
  files: string[];
  schema: StructType;
}

/** How the host gets a DataFrame. */
export type Plan =
  | { kind: 'table'; name: string; version?: number }
  | { kind: 'sql'; query: string; params?: Json }
  /** One that Python gave, and that the host keeps until the test ends. */
  | { kind: 'kept'; index: number }
  | { kind: 'select'; from: Plan; expressions: readonly string[] }
  | { kind: 'where'; from: Plan; predicate: string }
  | { kind: 'limit'; from: Plan; rows: number }
  | ({ kind: 'files' } & ParquetFiles);

export type CatalogEntry =
  [catalog: string, schema: string] | [catalog: string, schema: string, table: string, folder: string];

/** The Python engine's `Place`. */
export interface Place {
  root: string;
  warehouse: string;
  working_dir: string;
  python_path: string[];
  time_zone: string;
  config: Record<string, string>;
  /** Those that the fixtures are in. */
  catalogs?: string[];
  /** A cluster's address. */
  remote?: string;
  /** It needs no scratch schema there. */
  read_only?: boolean;
}

type None = Record<string, never>;

/** Each request's arguments and result. Values of the user's are encoded as in values.ts. */
export interface Requests {
  /** Alone on a connection. */
  status: [None, 'starting' | 'idle' | 'in use'];
  /** The host is the run's until this connection ends. Asked again, it checks again that its libraries are current. */
  claim: [None, 'ready' | 'taken' | 'stale'];
  /** The first on a test's connection. A checkpoint in one of `own_folders` stays there. */
  begin: [{ place: Place; env: Record<string, string>; own_folders: string[]; debug: boolean }, null];
  /** The last. If the host cannot serve another test, it says why. */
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

/** These get no answer. `typed` is a line for the debugger, or null at the end of input. */
export type Notice = { op: 'cancel' } | { op: 'typed'; line: string | null };

export interface HostFailure {
  message: string;
  /** The user's own, from the innermost outwards. */
  frames: { file: string; line: number; column: number; name: string }[];
  /** The engine's own stack. */
  details: string | null;
  /** How the engine ended, if it has. */
  death: string | null;
}

export interface Answer {
  id: number;
  result?: unknown;
  error?: HostFailure;
  /** The user's files that were read since the last answer. */
  files?: string[];
}

export type HostEvent = { output: string; stream: 'stdout' | 'stderr' } | { prompt: string };

/** What a worker asks of the parent. */
export type ParentRequest =
  /** Gives a host's folder. */
  | { kind: 'lease'; recipe: HostRecipe; runId: string }
  | { kind: 'release'; folder: string; reusable: boolean }
  /** Gives the line that the user then types, or null if there is no more input. */
  | { kind: 'prompt'; text: string };
