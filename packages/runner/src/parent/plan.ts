import { createHash } from 'node:crypto';
import type { TestEntry } from '@datatest/reporters/events';
import type { AttemptVerdict } from '@datatest/reporters/outcome';
import type { Project } from '../config/resolve.ts';
import type { CollectedFile, CollectedTest, TestTraits } from '../protocol.ts';
import { relativePath } from '../report-error.ts';

/** One test in one project and one repeat. */
export interface PlannedTest {
  entry: TestEntry;
  /** Absolute. */
  file: string;
  project: Project;
  traits: TestTraits;
  /** An earlier test would have the same output folder. */
  hasNamesake: boolean;
  attempts: readonly AttemptVerdict[];
}

/** Tests that run in order on one worker, and so in one shard. */
export type Group = PlannedTest[];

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
          planned.push({ entry, file, project, traits, hasNamesake: outputNames.has(name), attempts: NO_ATTEMPTS });
          outputNames.add(name);
        }
      }
    }
  }
  return planned;
}

function entryOf(
  { titlePath, line, column }: CollectedTest,
  traits: TestTraits,
  file: string,
  project: Project,
  repeatIndex: number,
): TestEntry {
  const { tags, annotations, retries = project.retries, timeout = project.timeout } = traits;
  const id = createHash('sha1')
    .update(JSON.stringify([file, titlePath, project.name, repeatIndex]))
    .digest()
    .toString('hex', 0, 10);
  return { id, file, line, column, titlePath, tags, project: project.name, repeatIndex, retries, timeout, annotations };
}

/** A folder name that no other test of the run has. */
export function outputNameOf({ entry, hasNamesake }: PlannedTest): string {
  const name = plainOutputName(entry);
  // A name that ends like a retry's could meet another test's.
  return hasNamesake || name === '' || /-retry\d+$/.test(name) ? `${name}-${entry.id.slice(0, 8)}` : name;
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

/** Equal for the tests of one file, project and repeat. */
function fileRunOf({ entry }: PlannedTest): string {
  return `${entry.project}\0${entry.file}\0${entry.repeatIndex}`;
}

/** Equal for tests that depend on those before them, and so are retried together. Absent for a test that stands alone. */
export function chainOf(test: PlannedTest): string | undefined {
  if (sharesMetastore(test)) return 'file';
  return test.traits.serial === undefined ? undefined : `serial ${test.traits.serial}`;
}

/** The smallest groups that may be run apart. */
export function groupTests(tests: readonly PlannedTest[]): Group[] {
  const sharing = new Set(tests.filter(sharesMetastore).map(fileRunOf));
  const keyOf = (test: PlannedTest): string | undefined => {
    const { inOrder, parallel } = test.traits;
    if ((sharing.size > 0 && sharing.has(fileRunOf(test))) || (!test.project.fullyParallel && !parallel))
      return fileRunOf(test);
    return inOrder === undefined ? undefined : `${fileRunOf(test)} ${inOrder}`;
  };
  return groupBy(tests, keyOf);
}

const LARGEST_BATCH = 5;

/** Joins the groups of a file that share `beforeAll` hooks or file fixtures, so that those run once per worker at most. */
export function toJobs(groups: readonly Group[], workers: number): PlannedTest[][] {
  // A lone worker takes each file whole, which keeps its tests in their order.
  const isWhole = ([first]: Group): boolean => workers === 1 || (first?.traits.sharesSetup ?? false);
  const keyOf = (group: Group): string => `${fileRunOf(group[0] as PlannedTest)} ${isWhole(group)}`;
  // A file is split only where it would otherwise be a large share of one worker's work.
  const fairShare = groups.length / (workers * 4);
  // In a large suite, a few tests to a job save trips to the parent and cost little in balance.
  const batch = Math.min(LARGEST_BATCH, Math.max(1, Math.floor(fairShare / 4)));
  return groupBy(groups, keyOf).flatMap((together) => {
    const size = isWhole(together[0] as Group) ? Math.ceil(Math.max(together.length / workers, fairShare)) : batch;
    const starts = Array.from({ length: Math.ceil(together.length / size) }, (_, index) => index * size);
    return starts.map((start) => together.slice(start, start + size).flat());
  });
}

/** The groups come in the order of their first items. An item with no key is a group by itself. */
export function groupBy<T>(items: readonly T[], keyOf: (item: T) => string | undefined): T[][] {
  const groups: T[][] = [];
  const byKey = new Map<string | undefined, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const known = byKey.get(key);
    if (known) known.push(item);
    else {
      const group = [item];
      groups.push(group);
      if (key !== undefined) byKey.set(key, group);
    }
  }
  return groups;
}
