import { statSync } from 'node:fs';
import type { Session } from '@datatest/core/table';
import { DeltaError } from '../delta-error.ts';
import { hasInCommitTimestamps } from '../features.ts';
import { readActions } from './actions.ts';
import { commitPath, commitsBetween, type LogListing } from './listing.ts';
import { replay } from './snapshot.ts';

/** The version that was the latest at `time`, in milliseconds since 1970. */
export async function versionAt(session: Session, log: LogListing, time: number): Promise<number> {
  const { protocol, metadata } = await replay(session, log, log.latest);
  const stampedFrom = hasInCommitTimestamps(protocol, metadata)
    ? Number(metadata.configuration?.['delta.inCommitTimestampEnablementVersion'] ?? 0)
    : Number.POSITIVE_INFINITY;
  const versions = datedVersions(log);
  const stamped = versions.filter((version) => version >= stampedFrom);
  const unstamped = versions.filter((version) => version < stampedFrom);
  const fileTime = (version: number): number => commitFileTime(log.root, version);
  const clocks: [versions: number[], timeOf: (version: number) => number][] = [
    [stamped, (version) => inCommitTime(log.root, version)],
    [unstamped, fileTime],
    // A checkout or a copy gives every file a new time, and then only what the writers noted is left.
    [unstamped, (version) => notedTime(log.root, version, 'timestamp') ?? fileTime(version)],
  ];
  let earliest = Number.POSITIVE_INFINITY;
  for (const [candidates, timeOf] of clocks) {
    const times = rising(candidates.map(timeOf));
    const found = candidates[times.findLastIndex((committed) => committed <= time)];
    if (found !== undefined) return found;
    earliest = Math.min(earliest, times[0] ?? earliest);
  }
  const oldest = `The oldest that can be read, ${versions[0]}, is from ${isoTime(earliest)}.`;
  throw new DeltaError(`it has no version as early as ${isoTime(time)}. ${oldest}`);
}

/** When a commit's file was written, or 0 for a version of which only a checkpoint is left. */
export function commitFileTime(root: string, version: number): number {
  // A time that was set to a whole millisecond can come back a hair short of it.
  return Math.floor((statSync(commitPath(root, version), { throwIfNoEntry: false })?.mtimeMs ?? 0) + 0.002);
}

export function inCommitTime(root: string, version: number): number {
  const time = notedTime(root, version, 'inCommitTimestamp');
  if (time === undefined) throw new DeltaError(`${commitPath('', version)} lacks its "inCommitTimestamp".`);
  return time;
}

function notedTime(root: string, version: number, key: string): number | undefined {
  const time = readActions(root, commitPath(root, version)).find((action) => action.commitInfo)?.commitInfo?.[key];
  return typeof time === 'number' && !Number.isNaN(new Date(time).getTime()) ? time : undefined;
}

/** The versions from the oldest that can be rebuilt. With a gap, a time could belong to the missing commit. */
function datedVersions(log: LogListing): number[] {
  let first = log.latest + 1;
  while (log.commits.has(first - 1)) first--;
  const base = first === 0 ? 0 : log.checkpoints.findLast(({ version }) => version >= first - 1)?.version;
  const versions = commitsBetween(log, Math.max(base ?? 0, first) - 1, log.latest);
  if (versions.length === 0)
    throw new DeltaError('its log has no commit file left to tell a time by. Ask for a version.');
  return versions;
}

/** Clocks differ among writers, so Delta puts each commit at least a millisecond after the one before. */
function rising(times: readonly number[]): number[] {
  let last = Number.NEGATIVE_INFINITY;
  return times.map((time) => {
    last = Math.max(time, last + 1);
    return last;
  });
}

function isoTime(time: number): string {
  return new Date(time).toJSON() ?? String(time);
}
