import { existsSync } from 'node:fs';
import { relativePath } from '@datatest/system';
import { testFileOfSnapshot } from './discover.ts';
import type { TestPlan } from './test-plan.ts';

/** A warning of the snapshot files that no test used, after a run of all tests. */
export function describeObsoleteSnapshots(
  { tests, discovery }: TestPlan,
  used: ReadonlySet<string>,
): string | undefined {
  // Only a test that passed is sure to have reached all its snapshots.
  const unsure = new Set(tests.filter(({ attempts }) => attempts.at(-1)?.status !== 'passed').map(({ file }) => file));
  const obsolete = discovery.snapshots.filter((path) => {
    const file = testFileOfSnapshot(path) as string;
    return !used.has(path) && !unsure.has(file) && (discovery.files.has(file) || !existsSync(file));
  });
  if (obsolete.length === 0) return undefined;
  const list = obsolete.sort().map((path) => `\n  ${relativePath(process.cwd(), path)}`);
  return `These snapshot files are obsolete, as no test uses them:${list.join('')}`;
}
