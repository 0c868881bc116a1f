import type { TestOutcome } from '../../../outcome.ts';
import type { TestSummary } from '../../page-data.ts';
import type { Route } from '../route.ts';

/** In the order they are shown. */
export const OUTCOMES: readonly TestOutcome[] = ['failed', 'flaky', 'passed', 'skipped'];

export function titleOf(test: TestSummary): string {
  return test.titlePath.join(' › ');
}

export function durationOf(test: TestSummary): number {
  return test.attempts.reduce((sum, attempt) => sum + attempt.durationMs, 0);
}

export function withOutcome(tests: readonly TestSummary[], outcome: TestOutcome): TestSummary[] {
  return tests.filter((test) => test.outcome === outcome);
}

function searchedText(test: TestSummary): string {
  const annotations = test.annotations.map(({ type, description = '' }) => `${type} ${description}`);
  const { file, line, project, tags, problem, cause } = test;
  return [titleOf(test), `${file}:${line}`, project, ...tags, ...annotations, problem, cause].join('\n').toLowerCase();
}

/** The tests that pass the route's filters and hold every word of its search. */
export function selectTests(
  tests: readonly TestSummary[],
  { q = '', status, file, tag, project }: Route,
): TestSummary[] {
  const words = q.toLowerCase().split(/\s+/).filter(Boolean);
  return tests.filter((test) => {
    if (status !== undefined && test.outcome !== status) return false;
    if (file !== undefined && test.file !== file) return false;
    if (project !== undefined && test.project !== project) return false;
    if (tag !== undefined && !test.tags.includes(tag)) return false;
    const text = words.length > 0 ? searchedText(test) : '';
    return words.every((word) => text.includes(word));
  });
}
