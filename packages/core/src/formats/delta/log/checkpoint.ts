import { basename, join } from 'node:path';
import { quoteFileToRead } from '@datatest/core/sql';
import type { Session } from '@datatest/core/table';
import { shortPath } from '@datatest/system';
import { type Action, parseAction, readActions } from './actions.ts';
import { type Checkpoint, LOG_FOLDER } from './listing.ts';
import { canonicalPath, requireFile, unreadableParquet } from './paths.ts';

// A cast between structs goes by name, so this takes what we need from any writer's checkpoint, with NULL for the rest.
// It needs one name in common, and a part may have none of these actions.
const ACTION_TYPE = `STRUCT(
  datatest_present BOOLEAN,
  "add" STRUCT(
    path VARCHAR, partitionValues MAP(VARCHAR, VARCHAR), size BIGINT, modificationTime BIGINT,
    deletionVector STRUCT(
      storageType VARCHAR, pathOrInlineDv VARCHAR, "offset" BIGINT, sizeInBytes BIGINT, cardinality BIGINT)),
  metaData STRUCT(
    id VARCHAR, name VARCHAR, description VARCHAR, format STRUCT(provider VARCHAR, options MAP(VARCHAR, VARCHAR)),
    schemaString VARCHAR, partitionColumns VARCHAR[], configuration MAP(VARCHAR, VARCHAR), createdTime BIGINT),
  protocol STRUCT(minReaderVersion BIGINT, minWriterVersion BIGINT, readerFeatures VARCHAR[], writerFeatures VARCHAR[]),
  sidecar STRUCT(path VARCHAR))`;

/** The state that a checkpoint of any kind holds, with that of its sidecars. */
export async function readCheckpoint(session: Session, root: string, checkpoint: Checkpoint): Promise<Action[]> {
  const parts: Action[][] = [];
  for (const file of checkpoint.files) parts.push(await readPart(session, root, file));
  const sidecars = join(root, LOG_FOLDER, '_sidecars');
  for (const { sidecar } of parts.flat()) {
    if (!sidecar) continue;
    // Sidecars are always in the table's own log, whatever folder it had when they were written.
    const file = join(sidecars, basename(canonicalPath(sidecars, sidecar.path)));
    requireFile(root, file, 'checkpoint sidecar');
    parts.push((await readPart(session, root, file)).map(({ add }) => ({ add })));
  }
  // A checkpoint's removes are only a record for VACUUM, and are in no order.
  return parts.flat().map(({ protocol, metaData, add }) => ({ protocol, metaData, add }));
}

async function readPart(session: Session, root: string, file: string): Promise<Action[]> {
  session.observer.fileUsed(file);
  if (file.endsWith('.json')) return readActions(root, file);
  const rows = await session.connection
    .runAndReadAll(
      `SELECT to_json(CAST(datatest_action AS ${ACTION_TYPE}))
       FROM (SELECT *, true AS datatest_present FROM read_parquet(${quoteFileToRead(file)}, hive_partitioning = false))
         AS datatest_action`,
    )
    .catch((error) => {
      throw unreadableParquet(root, file, 'checkpoint', error);
    });
  const name = shortPath(root, file);
  return rows.getRows().map(([json], index) => parseAction(String(json), `${name}, row ${index + 1}`));
}
