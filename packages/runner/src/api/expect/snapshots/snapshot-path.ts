import { createHash } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { finishWritesIn } from '@datatest/core/formats';
import { Misuse } from '@datatest/system';
import { type LoadedFile, loadFile } from '../../../worker/load-file.ts';
import { titlePathOf } from '../../suite.ts';
import type { TestInfo } from '../../test-info.ts';
import { currentTry, type RetryLoop, type Try } from '../tries.ts';

const MAX_TITLE = 60;
/** Matches what some system forbids in a file's name, and a leading dot, which hides a file in a `tables` folder. */
const UNSAFE = /[\p{Cc}/\\:*?"<>|]|^[.\s]|[.\s]$/u;
/** How many unnamed snapshots a test, or one try of a loop, has reached. */
const unnamedSoFar = new WeakMap<TestInfo | Try, number>();
const numbersOfLoop = new WeakMap<RetryLoop, number[]>();
const sharedStems = new WeakMap<LoadedFile, Set<string>>();

/** The snapshot's data file. Each call without a name gives the test's next one. */
export async function snapshotPath(info: TestInfo, name: unknown): Promise<string> {
  const titles = info.titlePath.slice(1);
  const stem = name === undefined ? fileNameFor(...titles) : checkedName(name);
  const number = name === undefined ? `-${nextNumber(info, currentTry.getStore())}` : '';
  const project = info.project.name ? `-${fileNameFor(info.project.name)}` : '';
  const isShared = name === undefined && stemsSharedIn(await loadFile(info.file)).has(foldCase(stem));
  const folder = `${info.file}-snapshots`;
  finishWritesIn(folder);
  const plain = `${stem}${number}${project}.ndjson`;
  const hashed = `${stem}-${hashOf([stem, project])}${number}${project}.ndjson`;

  // A file that exists keeps its name. A new one must differ from the others in more than case.
  const files = existsSync(folder) ? readdirSync(folder) : [];
  const kept = [plain, hashed].find((file) => files.includes(file));
  const clashes = !existsSync(join(folder, plain)) && files.some((file) => foldCase(file) === foldCase(plain));
  return join(folder, kept ?? (isShared || clashes ? hashed : plain));
}

/** A file's name as Windows and macOS compare it. */
export function foldCase(name: string): string {
  return name.normalize().toUpperCase().toLowerCase();
}

/** Every try of a loop gets the numbers that the first one got. */
function nextNumber(info: TestInfo, within: Try | undefined): number {
  const count = unnamedSoFar.get(within ?? info) ?? 0;
  unnamedSoFar.set(within ?? info, count + 1);
  if (!within) return count + 1;
  const numbers = numbersOfLoop.get(within.loop) ?? [];
  numbersOfLoop.set(within.loop, numbers);
  numbers[count] ??= nextNumber(info, within.loop.outer);
  return numbers[count];
}

/** The stems, in one case, that the titles of several tests of the file give. */
function stemsSharedIn(file: LoadedFile): Set<string> {
  let shared = sharedStems.get(file);
  if (!shared) {
    const stems = [...file.tests.values()].map((test) => foldCase(fileNameFor(...titlePathOf(test)))).sort();
    shared = new Set(stems.filter((stem, at) => stem === stems[at + 1]));
    sharedStems.set(file, shared);
  }
  return shared;
}

function checkedName(name: unknown): string {
  const stem = typeof name === 'string' ? name.replace(/\.ndjson$/, '') : '';
  if (stem !== '' && !UNSAFE.test(stem)) return stem;
  throw new Misuse(
    `toMatchTableSnapshot: a snapshot's name is a plain file name, such as 'totals', not ${inspect(name)}.`,
  );
}

/** A hash makes up for whatever the name loses of the titles, so that `a > b` and `a < b` do not share a file. */
function fileNameFor(...titles: string[]): string {
  const plain = titles.map((title) => title.replace(/[^\p{L}\p{N}]+/gu, '-').replace(/^-|-$/g, '')).join('--');
  const isFaithful =
    plain.length <= MAX_TITLE && titles.every((title) => /^[\p{L}\p{N}]+( [\p{L}\p{N}]+)*$/u.test(title));
  if (isFaithful) return plain;
  return [
    [...plain]
      .slice(0, MAX_TITLE)
      .join('')
      .replace(/^-+|-+$/g, ''),
    hashOf(titles),
  ]
    .filter(Boolean)
    .join('-');
}

function hashOf(parts: string[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 6);
}
