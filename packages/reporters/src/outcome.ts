import type { TestEndEvent } from './events.ts';

/** The verdict on a test, over all its attempts. */
export type TestOutcome = 'passed' | 'failed' | 'flaky' | 'skipped';

/** Why a test's outcome is `skipped`: it asked to be, it was cut off, or the run never came to it. */
export type SkipReason = 'skipped' | 'interrupted' | 'didNotRun';

export type AttemptVerdict = Pick<TestEndEvent, 'status' | 'expectedStatus'>;

/** Whether the attempt ended otherwise than the test expected. A timeout is never what `test.fail` expects. */
export function isUnexpected({ status, expectedStatus }: AttemptVerdict): boolean {
  return status !== 'skipped' && status !== 'interrupted' && status !== expectedStatus;
}

/** Playwright's rule: a failure beside any attempt that went as expected, a skip included, is flaky. */
export function outcomeOf(attempts: readonly AttemptVerdict[]): TestOutcome {
  const asExpected = attempts.filter(({ status, expectedStatus }) => status === expectedStatus);
  if (attempts.some(isUnexpected)) return asExpected.length > 0 ? 'flaky' : 'failed';
  return asExpected.some(({ status }) => status !== 'skipped') ? 'passed' : 'skipped';
}

/** Gives the reason for a test whose outcome is `skipped`. */
export function skipReasonOf(attempts: readonly AttemptVerdict[]): SkipReason {
  if (attempts.some(({ status }) => status === 'interrupted')) return 'interrupted';
  return attempts.some(({ expectedStatus }) => expectedStatus === 'skipped') ? 'skipped' : 'didNotRun';
}
