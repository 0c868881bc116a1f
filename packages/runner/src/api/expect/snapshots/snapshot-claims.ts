// Within a run, the first assertion that writes a snapshot, or passes on it under `-u`, settles its content. All later
// ones only compare, so two tests cannot both pass by overwriting each other, nor a retry by what its first attempt wrote.
// A claim is a folder with a copy of the snapshot. One rename makes it, so no worker waits for another or sees half of it.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { SnapshotContent } from '@datatest/core/compare';
import { schemaPathOf } from '@datatest/core/formats';
import { workerContext } from '../../../worker/context.ts';
import { foldCase } from './snapshot-path.ts';

const COPY = 'snapshot.ndjson';
const CLAIMANT = 'claimant.txt';

export interface Claim {
  /** The settled snapshot's data file. The project's own may still be on its way. */
  copy: string;
  /** The titles of the test that settled it. */
  claimant: string;
}

export function findClaim(path: string): Claim | undefined {
  const folder = claimFolder(path);
  if (!existsSync(folder)) return undefined;
  return { copy: join(folder, COPY), claimant: readFileSync(join(folder, CLAIMANT), 'utf8') };
}

/** Gives false if another assertion was first. */
export function claimSnapshot(path: string, content: SnapshotContent, claimant: string): boolean {
  const folder = claimFolder(path);
  mkdirSync(dirname(folder), { recursive: true });
  const draft = mkdtempSync(`${folder}-`);
  const copy = join(draft, COPY);
  mkdirSync(dirname(schemaPathOf(copy)));
  writeFileSync(schemaPathOf(copy), content.schema);
  writeFileSync(copy, content.data);
  writeFileSync(join(draft, CLAIMANT), claimant);
  try {
    renameSync(draft, folder);
    return true;
  } catch (error) {
    if (!existsSync(folder)) throw error;
    rmSync(draft, { recursive: true });
    return false;
  }
}

function claimFolder(path: string): string {
  const file = process.platform === 'linux' ? path : foldCase(path);
  return join(workerContext().cacheDir, 'snapshot-claims', createHash('sha256').update(file).digest('hex'));
}
