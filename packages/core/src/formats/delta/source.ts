import { inspect } from 'node:util';
import { quoteText } from '@datatest/core/sql';
import type { Session, TableSource } from '@datatest/core/table';
import { messageOf, shown, UsageError } from '@datatest/system';
import { watchForDamage } from '../parquet/damage.ts';
import { explained, withTableName } from './delta-error.ts';
import { versionAt } from './log/commit-times.ts';
import { requireLog } from './log/listing.ts';
import { unreadableParquet } from './log/paths.ts';
import { followLog, snapshotAt } from './log/snapshot.ts';
import { scanFiles } from './read/scan.ts';

/** Which state of a Delta table to read. By default it is the latest. */
export interface TimeTravel {
  version?: number;
  /** Reads the version that was the latest at this time. Text without an offset is in the session's time zone. */
  timestamp?: string | Date;
}

/** The Delta table in the folder `root`, an absolute path. */
export function deltaSource(root: string, { version, timestamp }: TimeTravel = {}): TableSource {
  if (version !== undefined && timestamp !== undefined) {
    throw new UsageError('A Delta table is read at a "version" or at a "timestamp", not at both.');
  }
  if (version !== undefined && !(Number.isSafeInteger(version) && version >= 0)) {
    throw new UsageError(`The option "version" must be a whole number from 0, not ${inspect(version)}.`);
  }
  const time = timestamp instanceof Date ? timestamp.toJSON() : timestamp;
  if (time !== undefined && typeof time !== 'string') throw notATime(timestamp);
  const state = version !== undefined ? ` at version ${version}` : time !== undefined ? ` at ${time}` : '';
  return {
    label: shown(root) + state,
    identity: `delta ${root}${state}`,
    open: (scratch) =>
      explained('read', root, async () => {
        const { session } = scratch;
        followLog(session, root);
        const log = requireLog(root);
        const wanted = time === undefined ? version : await versionAt(session, log, await millisOf(session, time));
        const snapshot = await snapshotAt(session, log, wanted ?? log.latest);
        watchForDamage(
          scratch,
          snapshot.files.map(({ path }) => path),
          (path, reason) => messageOf(withTableName('read', root, unreadableParquet(root, path, 'data file', reason))),
        );
        return (await scanFiles(session, snapshot, snapshot.files)).relation;
      }),
  };
}

async function millisOf({ connection }: Session, time: string): Promise<number> {
  // DuckDB wants seconds before an offset, and ISO 8601 does not.
  const text = time.replace(/([T ]\d\d:\d\d)(?=Z|[+-]\d)/, '$1:00');
  const result = await connection.runAndReadAll(`SELECT epoch_us(TRY_CAST(${quoteText(text)} AS TIMESTAMPTZ))`);
  const micros = result.value(0, 0);
  if (typeof micros !== 'bigint') throw notATime(time);
  return Number(micros / 1000n);
}

function notATime(given: unknown): UsageError {
  return new UsageError(
    `The option "timestamp" must be a Date or text like '2024-01-08T11:00:00Z', not ${inspect(given)}.`,
  );
}
