import { statSync } from 'node:fs';
import { join } from 'node:path';
import { type DeltaPosition, deltaRowsSince, fileFingerprint, latestDeltaVersion } from '@datatest/core/formats';
import { runOver, type Session, withScratch } from '@datatest/core/table';
import { shown, UsageError } from '@datatest/system';
import type { NewRows, ReadRequest, SourceUpdate, StreamSource } from './stream-source.ts';

/** The rows that are appended to a Delta folder. */
export class DeltaStreamSource implements StreamSource {
  readonly isExternal = true;
  private seen: string | undefined;
  /** The version that the first read stops at, so that a commit just after the start never races with it. */
  private startVersion: number | undefined;

  constructor(
    readonly label: string,
    /** The folder's absolute path. */
    readonly key: string,
  ) {
    this.startVersion = latestDeltaVersion(key);
  }

  updateBy(): SourceUpdate {
    return 'none';
  }

  externalUpdate(): SourceUpdate {
    return this.stamp(latestDeltaVersion(this.key)) === this.seen ? 'none' : 'any';
  }

  missing(): Error {
    return new UsageError(`${shown(this.key)} is not a Delta table, so a stream cannot read it: it has no _delta_log.`);
  }

  async read(session: Session, request: ReadRequest): Promise<NewRows | undefined> {
    const [from, to] = [request.from, request.to] as unknown as (DeltaPosition | undefined)[];
    const version = to?.version ?? this.startVersion ?? latestDeltaVersion(this.key);
    if (!to) this.startVersion = undefined;
    this.seen = this.stamp(version);
    if (version === undefined && !from) return undefined;
    return withScratch(session, async (scratch) => {
      const { relation, rowCount, position } = await deltaRowsSince(scratch, this.key, from, version);
      if (to && to.tableId !== position.tableId)
        throw new UsageError(`${shown(this.key)} was replaced after a stream had begun to read it.`);
      if (rowCount > 0) await runOver(scratch, relation, `CREATE TABLE ${request.into} AS ${relation.sql}`);
      return { rowCount, to: { ...position } };
    });
  }

  /** The commit file's identity is part of it, as a table made anew may have reached the same version. */
  private stamp(version: number | undefined): string {
    const commit = join(this.key, '_delta_log', `${String(version).padStart(20, '0')}.json`);
    const stats = statSync(commit, { bigint: true, throwIfNoEntry: false });
    return `${version} ${stats && fileFingerprint(commit, stats)}`;
  }
}
