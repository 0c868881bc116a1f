import { readdirSync, statSync } from 'node:fs';
import { type Relation, type Scratch, type Session, schemaOfRelation } from '@datatest/core/table';
import { DeltaError, explained } from './delta-error.ts';
import { hasInCommitTimestamps } from './features.ts';
import type { Action, FileAction } from './log/actions.ts';
import { commitFileTime, inCommitTime } from './log/commit-times.ts';
import { LOG_FOLDER, listLog } from './log/listing.ts';
import { type Snapshot, snapshotAt, type TableDefinition } from './log/snapshot.ts';
import { PlacedFiles, tryCommit } from './write/commit.ts';
import { stageFiles } from './write/data-files.ts';
import { type DeltaWriteOptions, definitionAfter } from './write/definition.ts';
import { checkProperties, checkWritable } from './write/protocol.ts';

/** Writes rows to the Delta table in the folder `root`, an absolute path, as one commit. */
export function writeDelta(
  scratch: Scratch,
  relation: Relation,
  root: string,
  options: DeltaWriteOptions = {},
): Promise<void> {
  return explained('write', root, async () => {
    checkProperties(options.properties ?? {});
    const schema = await schemaOfRelation(scratch, relation);
    const placed = new PlacedFiles(root);
    let placedFor: string | undefined;
    try {
      // A writer goes round again only when another has committed, so some writer always gets on.
      for (;;) {
        const existing = await existingTable(scratch.session, root, options);
        const table = definitionAfter(existing, schema, options);
        const layout = JSON.stringify([table.metadata.schemaString, table.metadata.partitionColumns, table.mapping]);
        if (layout !== placedFor) {
          placed.discard();
          placed.place(await stageFiles(scratch, relation, schema, table));
          placedFor = layout;
        }
        const time = commitTime(existing);
        const actions = actionsOf(existing, table, placed.adds, options, time);
        if (tryCommit(root, (existing?.version ?? -1) + 1, actions, time)) return;
      }
    } catch (error) {
      placed.discard();
      throw error;
    }
  });
}

/** The table that is there, once it is known that it may be written. */
async function existingTable(
  session: Session,
  root: string,
  { mode }: DeltaWriteOptions,
): Promise<Snapshot | undefined> {
  const log = listLog(root);
  if (!log) {
    const stats = statSync(root, { throwIfNoEntry: false });
    if (stats && !stats.isDirectory())
      throw new DeltaError('a file of that name exists, and a Delta table is a folder.');
    const names = stats ? readdirSync(root).filter((name) => !name.startsWith('.')) : [];
    if (names.length === 0 || names.includes(LOG_FOLDER)) return undefined;
    throw new DeltaError(
      `the folder exists and holds other files, but no ${LOG_FOLDER}. Choose a new or empty folder.`,
    );
  }
  if (!mode) throw new DeltaError(`it already exists. Pass mode: 'overwrite' or mode: 'append'.`);
  const snapshot = await snapshotAt(session, log, log.latest);
  checkWritable(snapshot, mode === 'overwrite');
  return snapshot;
}

/** Now, unless that would not be after the last commit, as under a frozen clock. */
function commitTime(existing: Snapshot | undefined): number {
  if (!existing) return Date.now();
  const { root, version, protocol, metadata } = existing;
  const last = hasInCommitTimestamps(protocol, metadata) ? inCommitTime(root, version) : commitFileTime(root, version);
  return Math.max(Date.now(), last + 1);
}

function actionsOf(
  existing: Snapshot | undefined,
  { protocol, metadata }: TableDefinition,
  adds: readonly FileAction[],
  { mode }: DeltaWriteOptions,
  time: number,
): Action[] {
  const files = existing?.files ?? [];
  const commitInfo = {
    ...(hasInCommitTimestamps(protocol, metadata) && { inCommitTimestamp: time }),
    timestamp: time,
    operation: 'WRITE',
    operationParameters: {
      mode: mode === 'append' ? 'Append' : mode === 'overwrite' ? 'Overwrite' : 'ErrorIfExists',
      partitionBy: JSON.stringify(metadata.partitionColumns ?? []),
    },
    readVersion: existing?.version,
    engineInfo: 'datatest',
  };
  // Files are read oldest first, so this keeps appended rows last.
  const modificationTime = Math.max(time, (files.at(-1)?.add.modificationTime ?? 0) + 1);
  return [
    { commitInfo },
    ...(protocol === existing?.protocol ? [] : [{ protocol }]),
    ...(metadata === existing?.metadata ? [] : [{ metaData: metadata }]),
    ...(mode === 'overwrite' ? files.map(({ add }) => ({ remove: removalOf(add, time) })) : []),
    ...adds.map((add) => ({ add: { ...add, modificationTime } })),
  ];
}

function removalOf({ path, partitionValues, size, deletionVector }: FileAction, time: number): FileAction {
  return {
    path,
    deletionTimestamp: time,
    dataChange: true,
    extendedFileMetadata: typeof size === 'number',
    partitionValues: partitionValues ?? {},
    size,
    ...(deletionVector && { deletionVector: { ...deletionVector, offset: deletionVector.offset ?? undefined } }),
  };
}
