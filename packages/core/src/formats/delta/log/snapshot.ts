import { join } from 'node:path';
import type { Schema } from '@datatest/core/schema';
import type { Session } from '@datatest/core/table';
import { DeltaError } from '../delta-error.ts';
import { checkReadable, columnMappingOf, type MappingMode } from '../features.ts';
import { checkTypeChanges, findField, parseTableSchema } from '../table-schema.ts';
import { type Action, type FileAction, type Metadata, type Protocol, readActions } from './actions.ts';
import { readCheckpoint } from './checkpoint.ts';
import { commitPath, LOG_FOLDER, type LogListing, segmentFor } from './listing.ts';
import { canonicalPath } from './paths.ts';

/** What a table's protocol and metadata say of its columns. */
export interface TableDefinition {
  protocol: Protocol;
  metadata: Metadata;
  /** With Delta's own metadata, such as physical names. */
  schema: Schema;
  mapping: MappingMode;
  /** Members of `schema`. */
  partitionFields: Schema;
}

export interface DataFile {
  /** Absolute. */
  path: string;
  add: FileAction;
}

/** The outcome of replaying a log, before anything is asked of it. */
export interface LogState {
  protocol: Protocol;
  metadata: Metadata;
  /** Oldest first. A later checkpoint does not change the order. */
  files: DataFile[];
}

/** A table at one version, known to be readable. */
export interface Snapshot extends TableDefinition, LogState {
  root: string;
  version: number;
}

export async function snapshotAt(session: Session, log: LogListing, version: number): Promise<Snapshot> {
  const { protocol, metadata, files } = await replay(session, log, version);
  return { ...defineTable(protocol, metadata), files, root: log.root, version };
}

export async function replay(session: Session, log: LogListing, version: number): Promise<LogState> {
  const { root } = log;
  const { checkpoint, commits } = segmentFor(log, version);
  let protocol: Protocol | undefined;
  let metadata: Metadata | undefined;
  const files = new Map<string, DataFile>();
  const apply = (action: Action): void => {
    protocol = action.protocol ?? protocol;
    metadata = action.metaData ?? metadata;
    if (action.remove) {
      const path = canonicalPath(root, action.remove.path);
      const present = files.get(path);
      if (present && vectorId(present.add) === vectorId(action.remove)) files.delete(path);
    }
    if (action.add) {
      const path = canonicalPath(root, action.add.path);
      files.set(path, { path, add: action.add });
    }
  };
  if (checkpoint) for (const action of await readCheckpoint(session, root, checkpoint)) apply(action);
  for (const commit of commits) for (const action of readCommit(session, root, commit)) apply(action);

  const from = checkpoint ? `, read from the checkpoint of version ${checkpoint.version},` : '';
  if (!protocol) throw new DeltaError(`its log${from} has no protocol action up to version ${version}.`);
  checkReadable(protocol);
  if (!metadata) throw new DeltaError(`its log${from} has no metadata ("metaData" action) up to version ${version}.`);
  return { protocol, metadata, files: [...files.values()].sort(oldestFirst) };
}

export function readCommit(session: Session, root: string, version: number): Action[] {
  const file = commitPath(root, version);
  session.observer.fileUsed(file);
  return readActions(root, file);
}

/** Tells the observer of the folder where the next commit will appear. */
export function followLog(session: Session, root: string): void {
  session.observer.fileUsed(join(root, LOG_FOLDER));
}

export function defineTable(protocol: Protocol, metadata: Metadata): TableDefinition {
  const provider = metadata.format?.provider ?? 'parquet';
  if (provider.toLowerCase() !== 'parquet') {
    throw new DeltaError(`its data files have the format ${JSON.stringify(provider)}. Only Parquet is read.`);
  }
  const schema = parseTableSchema(metadata.schemaString);
  checkTypeChanges(schema);
  const partitionFields = (metadata.partitionColumns ?? []).map((name) => {
    const field = findField(schema, name);
    if (!field) throw new DeltaError(`its partition column ${JSON.stringify(name)} is not in its schema.`);
    return field;
  });
  return { protocol, metadata, schema, partitionFields, mapping: columnMappingOf(protocol, metadata) };
}

function vectorId({ deletionVector: vector }: FileAction): string {
  return vector ? `${vector.storageType}${vector.pathOrInlineDv}@${vector.offset ?? ''}` : '';
}

function oldestFirst(a: DataFile, b: DataFile): number {
  return (a.add.modificationTime ?? 0) - (b.add.modificationTime ?? 0) || (a.add.path < b.add.path ? -1 : 1);
}
