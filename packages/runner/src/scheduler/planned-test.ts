import { createHash } from 'node:crypto';
import type { AttemptVerdict, TestEntry } from '@datatest/reporters';
import { relativePath } from '@datatest/system';
import type { Project } from '../config/resolve.ts';
import type { CollectedFile, CollectedTest, TestTraits } from '../test-host.ts';

/** One test in one project and one repeat. */
export interface PlannedTest {
  entry: TestEntry;
  /** Absolute. */
  file: string;
  nativeId?: string;
  project: Project;
  traits: TestTraits;
  /** An earlier test would have the same output folder. */
  hasNameClash: boolean;
  attempts: readonly AttemptVerdict[];
}

/** Tests that run in order on one worker, and so in one shard. */
export type Sequence = PlannedTest[];

const NO_ATTEMPTS: readonly AttemptVerdict[] = [];

/** Every test of these files, by project, then repeat, then file. */
export function planTests(
  rootDir: string,
  projects: readonly Project[],
  files: readonly CollectedFile[],
  owners: ReadonlyMap<string, readonly Project[]>,
): PlannedTest[] {
  const outputNames = new Set<string>();
  const planned: PlannedTest[] = [];
  for (const project of projects) {
    for (const { file, tests, traits: known } of files.filter(({ file }) => owners.get(file)?.includes(project))) {
      const shownFile = relativePath(rootDir, file);
      for (let repeatIndex = 0; repeatIndex < project.repeatEach; repeatIndex++) {
        for (const test of tests) {
          const traits = known[test.traits] as TestTraits;
          const entry = entryOf(test, traits, shownFile, project, repeatIndex);
          const name = plainOutputName(entry);
          planned.push({
            entry,
            file,
            nativeId: test.nativeId,
            project,
            traits,
            hasNameClash: outputNames.has(name),
            attempts: NO_ATTEMPTS,
          });
          outputNames.add(name);
        }
      }
    }
  }
  return planned;
}

function entryOf(
  { nativeId, titlePath, line, column }: CollectedTest,
  traits: TestTraits,
  file: string,
  project: Project,
  repeatIndex: number,
): TestEntry {
  const { tags, annotations, retries = project.retries, timeout = project.timeout } = traits;
  const id = createHash('sha1')
    .update(JSON.stringify([file, nativeId ?? titlePath, project.name, repeatIndex]))
    .digest()
    .toString('hex', 0, 10);
  return { id, file, line, column, titlePath, tags, project: project.name, repeatIndex, retries, timeout, annotations };
}

/** A folder name that no other test of the run has. */
export function outputNameOf({ entry, hasNameClash }: PlannedTest): string {
  const name = plainOutputName(entry);
  // A name that ends like a retry's could meet another test's.
  return hasNameClash || name === '' || /-retry\d+$/.test(name) ? `${name}-${entry.id.slice(0, 8)}` : name;
}

function plainOutputName({ file, titlePath, project, repeatIndex }: TestEntry): string {
  const slug = (text: string): string =>
    text
      .toLowerCase()
      .replace(/[^\p{L}\p{N}]+/gu, '-')
      .replace(/^-|-$/g, '');
  const title = slug([file.replace(/(\.(test|spec))?\.\w+$/, ''), ...titlePath].join('-'));
  const suffix = [slug(project).slice(0, 12), repeatIndex > 0 ? `repeat${repeatIndex}` : ''].filter(Boolean);
  const cut = title.length > 50 ? [...title].slice(0, 50).join('') : title;
  return [cut.replace(/-$/, ''), ...suffix].join('-');
}

export function retriesOf(test: PlannedTest): number {
  return test.entry.retries ?? 0;
}

export function sharesMetastore({ traits, project }: PlannedTest): boolean {
  return traits.sharesMetastoreIn.includes(project.name);
}

/** A key that is equal for the tests of one file, project and repeat. */
function fileRunOf({ entry }: PlannedTest): string {
  return `${entry.project}\0${entry.file}\0${entry.repeatIndex}`;
}

/** A key shared by tests that depend on those before them, and so are retried together. Other tests have none. */
export function serialGroupOf(test: PlannedTest): string | undefined {
  if (sharesMetastore(test)) return 'file';
  return test.traits.serial === undefined ? undefined : `serial ${test.traits.serial}`;
}

/** Splits tests into the shortest sequences that may run apart. */
export function toSequences(tests: readonly PlannedTest[]): Sequence[] {
  const sharing = new Set(tests.filter(sharesMetastore).map(fileRunOf));
  const keyOf = (test: PlannedTest): string | undefined => {
    const { inOrder, parallel } = test.traits;
    if ((sharing.size > 0 && sharing.has(fileRunOf(test))) || (!test.project.fullyParallel && !parallel))
      return fileRunOf(test);
    return inOrder === undefined ? undefined : `${fileRunOf(test)} ${inOrder}`;
  };
  return groupBy(tests, keyOf);
}

const MAX_BATCH = 5;

/**
 * Joins sequences into the groups that workers are given. Those of a file that share `beforeAll` hooks or file
 * fixtures are joined, so that the shared set-up runs once per worker at most.
 */
export function toGroups(sequences: readonly Sequence[], workers: number): PlannedTest[][] {
  // A lone worker takes each file whole, which keeps its tests in their order.
  const isWhole = ([first]: Sequence): boolean => workers === 1 || (first?.traits.sharesSetup ?? false);
  const keyOf = (sequence: Sequence): string => `${fileRunOf(sequence[0] as PlannedTest)} ${isWhole(sequence)}`;
  // A file is split only where it would otherwise be a large share of one worker's work.
  const fairShare = sequences.length / (workers * 4);
  // In a large suite, a few tests to a group save trips to the parent and cost little in balance.
  const batch = Math.min(MAX_BATCH, Math.max(1, Math.floor(fairShare / 4)));
  return groupBy(sequences, keyOf).flatMap((together) => {
    const size = isWhole(together[0] as Sequence) ? Math.ceil(Math.max(together.length / workers, fairShare)) : batch;
    const starts = Array.from({ length: Math.ceil(together.length / size) }, (_, index) => index * size);
    return starts.map((start) => together.slice(start, start + size).flat());
  });
}

/** The lists come in the order of their first items. An item with no key is a list by itself. */
export function groupBy<T extends object>(items: readonly T[], keyOf: (item: T) => string | undefined): T[][] {
  const lists = new Map<unknown, T[]>();
  for (const item of items) {
    const key = keyOf(item) ?? item;
    if (!lists.has(key)) lists.set(key, []);
    lists.get(key)?.push(item);
  }
  return [...lists.values()];
}
