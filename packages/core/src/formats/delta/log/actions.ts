import { readFileSync } from 'node:fs';
import { isObject, messageOf, shortPath } from '@datatest/system';
import { DeltaError } from '../delta-error.ts';

export interface Protocol {
  minReaderVersion: number;
  minWriterVersion: number;
  readerFeatures?: string[] | null;
  writerFeatures?: string[] | null;
}

export interface Metadata {
  id: string;
  format?: { provider?: string | null; options?: object } | null;
  schemaString: string;
  partitionColumns?: string[] | null;
  configuration?: Record<string, string | null> | null;
  createdTime?: number;
}

export interface DeletionVector {
  storageType: string;
  pathOrInlineDv: string;
  offset?: number | null;
  sizeInBytes: number;
  cardinality: number;
}

/** An `add` or a `remove`. */
export interface FileAction {
  /** A URI, usually relative to the table. */
  path: string;
  partitionValues?: Record<string, string | null> | null;
  size?: number | null;
  modificationTime?: number | null;
  dataChange?: boolean | null;
  deletionVector?: DeletionVector | null;
  stats?: string;
  deletionTimestamp?: number;
  extendedFileMetadata?: boolean;
}

/** One line of a commit, or one row of a checkpoint. Readers must pass over kinds and fields that they do not know. */
export interface Action {
  protocol?: Protocol | null;
  metaData?: Metadata | null;
  add?: FileAction | null;
  remove?: FileAction | null;
  sidecar?: { path: string } | null;
  /** Any JSON at all. */
  commitInfo?: { [key: string]: unknown } | null;
}

/** The actions of a commit, or of a checkpoint in JSON. */
export function readActions(root: string, file: string): Action[] {
  const name = shortPath(root, file);
  const lines = decodeUtf8(readFileSync(file), name).split('\n');
  const actions = lines.flatMap((line, index) => (line.trim() ? parseAction(line, `${name}, line ${index + 1}`) : []));
  if (actions.length === 0) throw new DeltaError(`${name} is empty.`);
  return actions;
}

export function parseAction(json: string, place: string): Action {
  let action: unknown;
  try {
    action = JSON.parse(json);
  } catch (error) {
    if (json.startsWith('version https://git-lfs'))
      throw new DeltaError(`${place}: a Git LFS pointer. Run git lfs pull.`);
    // Some of the parser's messages quote the line, whose statistics hold values of the table.
    const column = /position (\d+)/.exec(messageOf(error))?.[1];
    throw new DeltaError(`${place}${column ? `, column ${Number(column) + 1}` : ''}: this is not valid JSON.`);
  }
  if (!isObject(action)) throw new DeltaError(`${place}: an action must be a JSON object.`);
  const fault = faultIn(action, ACTION);
  if (fault) throw new DeltaError(`${place}: "${fault}" is missing or not valid.`);
  return action;
}

/** The fields that we rely on. A nested shape is an object that may be absent. */
type Shape = { [field: string]: Check | Shape };
type Check = (value: unknown) => boolean;

const text: Check = (value) => typeof value === 'string';
const path: Check = (value) => typeof value === 'string' && value !== '';
const count: Check = (value) => Number.isSafeInteger(value) && Number(value) >= 0;
const texts: Check = (value) => Array.isArray(value) && value.every(text);
const textMap: Check = (value) => isObject(value) && Object.values(value).every(optional(text));

function optional(check: Check): Check {
  return (value) => value === undefined || value === null || check(value);
}

const FILE: Shape = {
  path,
  partitionValues: optional(textMap),
  modificationTime: optional(Number.isFinite),
  dataChange: optional((value) => typeof value === 'boolean'),
  deletionVector: {
    storageType: text,
    pathOrInlineDv: text,
    offset: optional(count),
    sizeInBytes: count,
    cardinality: count,
  },
};

const ACTION: Shape = {
  protocol: {
    minReaderVersion: count,
    minWriterVersion: count,
    readerFeatures: optional(texts),
    writerFeatures: optional(texts),
  },
  // The first commit of an old table may have no schema yet, so the snapshot checks for one.
  metaData: {
    id: text,
    format: { provider: optional(text) },
    schemaString: optional(text),
    partitionColumns: optional(texts),
    configuration: optional(textMap),
  },
  add: FILE,
  remove: FILE,
  sidecar: { path },
};

function faultIn(json: Record<string, unknown>, shape: Shape): string | undefined {
  for (const [field, rule] of Object.entries(shape)) {
    const value = json[field];
    if (typeof rule === 'function') {
      if (!rule(value)) return field;
    } else if (isObject(value)) {
      const inner = faultIn(value, rule);
      if (inner) return `${field}.${inner}`;
    } else if (value !== undefined && value !== null) return field;
  }
  return undefined;
}

function decodeUtf8(bytes: Uint8Array, name: string): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    throw new DeltaError(`${name} is not UTF-8 text.`);
  }
}
