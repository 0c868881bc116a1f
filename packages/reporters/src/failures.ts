import type { TestError } from './events.ts';
import { isUnexpected } from './outcome.ts';
import type { Attempt, TestRecord } from './records.ts';
import type { RunResults } from './results.ts';

/** Gives an attempt's errors: none if the attempt went as expected, and at least one if it failed. */
export function errorsOf(attempt: Attempt): TestError[] {
  if (attempt.status !== 'interrupted' && !isUnexpected(attempt)) return [];
  if (attempt.errors.length > 0 || attempt.status === 'interrupted') return attempt.errors;
  if (attempt.status === 'timedOut') return [{ message: 'The test timed out.' }];
  const passed = attempt.status === 'passed' && attempt.expectedStatus === 'failed';
  return [{ message: passed ? 'Expected to fail, but passed.' : `The test ${attempt.status} unexpectedly.` }];
}

export function hasErrors(test: TestRecord): boolean {
  return test.attempts.some((attempt) => errorsOf(attempt).length > 0);
}

/** Why the run did not pass, where its failed tests and its errors do not say so. No report may look green then. */
export function unexplainedFailure(results: RunResults): string | undefined {
  if (results.status === 'passed') return undefined;
  if (results.status === 'interrupted') return 'The run was interrupted.';
  const { failed, flaky } = results.stats();
  if (results.errors.length > 0) return undefined;
  if (results.status === 'timedout') return 'The run reached its global timeout.';
  if (failed > 0) return undefined;
  return flaky > 0 ? 'The run failed, as failOnFlakyTests is set.' : 'The run failed.';
}

/** An error in one line. */
export function headlineOf({ message, diff }: TestError): string {
  return diff?.summary ?? message.trimStart().split('\n', 1)[0] ?? '';
}
