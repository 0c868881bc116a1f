import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode, tryOrUndefined } from '@datatest/system';
import { DeltaError } from '../delta-error.ts';

export const LOG_FOLDER = '_delta_log';

export interface Checkpoint {
  version: number;
  /** Absolute paths: one file, or all the parts. */
  files: string[];
}

/** What a table's `_delta_log` holds. */
export interface LogListing {
  root: string;
  commits: ReadonlySet<number>;
  /** The complete ones, newest first. */
  checkpoints: readonly Checkpoint[];
  /** The newest version of which there is any trace. */
  latest: number;
  /** The name of the file that shows it. */
  latestTrace: string;
}

const COMMIT = /^(\d{20})\.json$/;
const CHECKPOINT = /^(\d{20})\.checkpoint\.(?:parquet|(\d{10})\.(\d{10})\.parquet|[^.]+\.(?:json|parquet))$/;
const COMPACTION = /^\d{20}\.(\d{20})\.compacted\.json$/;

export function commitPath(root: string, version: number): string {
  return join(root, LOG_FOLDER, `${String(version).padStart(20, '0')}.json`);
}

/** Lists a table's log. There is none to list until the first commit. */
export function listLog(root: string): LogListing | undefined {
  const commits = new Set<number>();
  const checkpoints = new Map<string, Checkpoint & { parts: number }>();
  let newest = { latest: -1, latestTrace: '' };
  for (const name of namesInLog(root).sort()) {
    const path = join(root, LOG_FOLDER, name);
    const commit = COMMIT.exec(name);
    const checkpoint = CHECKPOINT.exec(name);
    const version = Number((commit ?? checkpoint ?? COMPACTION.exec(name))?.[1] ?? -1);
    if (!Number.isSafeInteger(version)) throw new DeltaError(`the version of ${LOG_FOLDER}/${name} is too large.`);
    const shown = name === '_last_checkpoint' ? lastCheckpointVersion(path) : version;
    if (shown > newest.latest) newest = { latest: shown, latestTrace: name };
    if (commit) commits.add(version);
    // A writer that dies while making a checkpoint leaves an empty file, or only some of the parts.
    if (!checkpoint || !statSync(path, { throwIfNoEntry: false })?.size) continue;
    const key = checkpoint[3] ? `${version}/${checkpoint[3]}` : name;
    const found = checkpoints.get(key) ?? { version, files: [], parts: Number(checkpoint[3] ?? 1) };
    if (Number(checkpoint[2] ?? 1) === found.files.length + 1) found.files.push(path);
    checkpoints.set(key, found);
  }
  const complete = [...checkpoints.values()].filter(({ files, parts }) => parts > 0 && files.length === parts);
  return newest.latest < 0 ? undefined : { root, commits, checkpoints: complete.reverse(), ...newest };
}

/** As {@link listLog}, for a table that must exist. */
export function requireLog(root: string): LogListing {
  const log = listLog(root);
  if (log) return log;
  if (!existsSync(root)) throw new DeltaError('the folder does not exist.');
  if (!existsSync(join(root, LOG_FOLDER)))
    throw new DeltaError(
      `it has no ${LOG_FOLDER} folder. If it is plain Parquet, set the option "format" to "parquet".`,
    );
  throw new DeltaError(`its ${LOG_FOLDER} folder holds no commit.`);
}

/** The checkpoint and the later commits that together make `version`. */
export function segmentFor(log: LogListing, version: number): { checkpoint?: Checkpoint; commits: number[] } {
  if (version > log.latest) throw new DeltaError(`it has no version ${version}. The latest is ${log.latest}.`);
  const checkpoint = log.checkpoints.find((candidate) => candidate.version <= version);
  if (!checkpoint && !log.commits.has(0)) {
    const oldest = log.checkpoints.at(-1)?.version;
    if (oldest !== undefined) {
      throw new DeltaError(`version ${version} is no longer in its log. The oldest that can be read is ${oldest}.`);
    }
  }
  return { checkpoint, commits: commitsBetween(log, checkpoint?.version ?? -1, version) };
}

/** The versions after `after`, up to and including `last`. Each must have its commit. */
export function commitsBetween(log: LogListing, after: number, last: number): number[] {
  const versions: number[] = [];
  for (let version = after + 1; version <= last; version++) {
    // A listing made while others commit can miss a file and yet hold a later one.
    if (!log.commits.has(version) && !existsSync(commitPath(log.root, version))) {
      const files = `there is no ${commitPath('', version)}, yet ${log.latestTrace} is of version ${log.latest}`;
      throw new DeltaError(`its log has a gap. Version ${version} is missing: ${files}.`);
    }
    versions.push(version);
  }
  return versions;
}

function namesInLog(root: string): string[] {
  try {
    return readdirSync(join(root, LOG_FOLDER));
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return [];
    throw error;
  }
}

/** `_last_checkpoint` is only a hint, and the listing replaces it. It is read to detect that the newest commits were lost. */
function lastCheckpointVersion(path: string): number {
  const version = tryOrUndefined(() => JSON.parse(readFileSync(path, 'utf8')).version);
  return Number.isSafeInteger(version) ? version : -1;
}
