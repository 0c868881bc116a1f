// Writes that survive a kill. All that is new is first put in a hidden staging folder beside the target. One rename
// replaces one file. A folder, or data with its schema file, takes several, so the entry `committed` is made first:
// before it the target is as it was, and after it whoever comes next completes the renames.
import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { errorCode, tryOrUndefined } from '@datatest/system';
import { withFile } from '../files.ts';
import { schemaPathOf } from '../sidecars.ts';

type Write = (draft: string) => Promise<void> | void;

const STAGING = /^\.datatest-write-[\da-f]{8}$/;
/** In a staging folder: the old data, or an empty file if none is replaced. */
const COMMITTED = 'committed';
const SCHEMA = 'schema';

/**
 * Has `write` make a draft, which then takes the place of `path`. `schemaText` goes into its schema file in the same
 * commit. If `write` fails, both stay as they were.
 */
export function replaceWith(path: string, write: Write, schemaText?: string): Promise<void> {
  return staged(path, 'replace', write, (staging, draft) => {
    const schemaPath = schemaPathOf(path);
    if (schemaText !== undefined && !(existsSync(schemaPath) && readFileSync(schemaPath, 'utf8') === schemaText)) {
      mkdirSync(dirname(schemaPath), { recursive: true });
      writeFileSync(join(staging, SCHEMA), schemaText);
    } else if (!existsSync(path) || !(statSync(path).isDirectory() || statSync(draft).isDirectory())) {
      return renameSync(draft, path);
    }
    // The old data leave in the commit itself, so that they never lie beside the new schema.
    if (existsSync(path)) renameSync(path, join(staging, COMMITTED));
    else writeFileSync(join(staging, COMMITTED), '');
  });
}

/** Has `write` make a folder of files with new names, which then all join the folder `path`. */
export function addToFolder(path: string, write: Write): Promise<void> {
  return staged(path, 'add', write, (staging) => writeFileSync(join(staging, COMMITTED), ''));
}

/** Completes the writes in a folder that were killed after their commit. */
export function finishWritesIn(folder: string): void {
  for (const name of namesIn(folder)) {
    const staging = join(folder, name);
    if (STAGING.test(name) && existsSync(join(staging, COMMITTED))) withFile(staging, () => finish(staging));
  }
}

async function staged(
  path: string,
  mode: 'replace' | 'add',
  write: Write,
  commit: (staging: string, draft: string) => void,
): Promise<void> {
  const staging = join(dirname(path), `.datatest-write-${randomUUID().slice(0, 8)}`);
  const draft = join(staging, mode, basename(path));
  finishWritesIn(dirname(path));
  withFile(dirname(path), () => mkdirSync(dirname(draft), { recursive: true }));
  try {
    await write(draft);
    withFile(path, () => commit(staging, draft));
  } catch (error) {
    rmSync(staging, { recursive: true, force: true });
    throw error;
  }
  withFile(path, () => finish(staging));
}

/** A reader in another process may be doing the same, so each step can be repeated. */
function finish(staging: string): void {
  const folder = dirname(staging);
  for (const name of namesIn(join(staging, 'replace'))) {
    const path = join(folder, name);
    // A file that was put there after the kill is newer than the draft.
    if (existsSync(path)) continue;
    moveUnlessGone(join(staging, SCHEMA), schemaPathOf(path));
    moveUnlessGone(join(staging, 'replace', name), path);
  }
  mergeInto(folder, join(staging, 'add'));
  rmSync(staging, { recursive: true, force: true });
}

function mergeInto(target: string, source: string): void {
  for (const name of namesIn(source)) {
    const [from, to] = [join(source, name), join(target, name)];
    if (existsSync(to)) mergeInto(to, from);
    else moveUnlessGone(from, to);
  }
}

function moveUnlessGone(from: string, to: string): void {
  try {
    renameSync(from, to);
  } catch (error) {
    if (errorCode(error) !== 'ENOENT' || existsSync(from)) throw error;
  }
}

/** None for a file, or for a folder that is gone or cannot be listed. */
function namesIn(folder: string): string[] {
  return tryOrUndefined(() => readdirSync(folder)) ?? [];
}
