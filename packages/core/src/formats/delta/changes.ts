import type { Scratch, Session } from '@datatest/core/table';
import { DeltaError, explained, withTableName } from './delta-error.ts';
import type { Action } from './log/actions.ts';
import { commitsBetween, type LogListing, listLog, requireLog } from './log/listing.ts';
import { canonicalPath } from './log/paths.ts';
import { type DataFile, followLog, readCommit, type Snapshot, snapshotAt } from './log/snapshot.ts';
import { type Scan, scanFiles } from './read/scan.ts';

/** How far a stream has read a table. */
export interface DeltaPosition {
  /** Tells a table from another that was made in the same folder. */
  tableId: string;
  version: number;
}

export interface DeltaRows extends Scan {
  /** Where these rows end. */
  position: DeltaPosition;
}

const RESTART = 'To read it from the start, give the stream a new checkpoint.';

/** The latest version, or `undefined` if there is no table yet. It takes one listing of the log, and no query. */
export function latestDeltaVersion(root: string): number | undefined {
  try {
    return listLog(root)?.latest;
  } catch (error) {
    throw withTableName('read', root, error);
  }
}

/**
 * The rows that were appended after `since`, up to `version` or the latest. With no `since`, all the rows of that
 * version. The same arguments always give the same rows in the same order. A commit that did more than append is an error.
 */
export function deltaRowsSince(
  { session }: Scratch,
  root: string,
  since: DeltaPosition | undefined,
  version?: number,
): Promise<DeltaRows> {
  return explained('read', root, async () => {
    followLog(session, root);
    const log = requireLog(root);
    const snapshot = await snapshotAt(session, log, version ?? log.latest);
    const files = since ? appendedFiles(session, log, since, snapshot) : snapshot.files;
    const scan = await scanFiles(session, snapshot, files, true);
    return { ...scan, position: { tableId: snapshot.metadata.id, version: snapshot.version } };
  });
}

function appendedFiles(session: Session, log: LogListing, since: DeltaPosition, end: Snapshot): DataFile[] {
  if (since.tableId !== end.metadata.id || since.version > end.version) {
    throw new DeltaError(`it was replaced after a stream had read it up to version ${since.version}. ${RESTART}`);
  }
  const appended: DataFile[] = [];
  for (const version of commitsBetween(log, since.version, end.version)) {
    const actions = readCommit(session, log.root, version);
    if (actions.some(({ remove }) => remove && remove.dataChange !== false)) throw notAnAppend(version, actions);
    for (const { add } of actions) {
      if (add && add.dataChange !== false) appended.push({ path: canonicalPath(log.root, add.path), add });
    }
  }
  return appended;
}

function notAnAppend(version: number, actions: readonly Action[]): DeltaError {
  const operation = actions.find(({ commitInfo }) => commitInfo)?.commitInfo?.operation;
  const commit = `version ${version}${typeof operation === 'string' ? ` (${operation})` : ''}`;
  return new DeltaError(
    `${commit} updated, deleted or overwrote rows, and a stream can only follow appends. ${RESTART}`,
  );
}
