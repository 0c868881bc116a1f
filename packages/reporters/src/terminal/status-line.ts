import type { RunEvent } from '../events.ts';
import { isUnexpected } from '../outcome.ts';
import type { RunResults } from '../results.ts';
import type { Folders } from '../shell-commands.ts';
import { escapeLine } from './escape.ts';
import { retrySuffix, stepPath, testTitle } from './titles.ts';

/** Follows a run, to say in one line how far it has come and what it is busy with. */
export class StatusLine {
  /** How many tests have had their last attempt. */
  finished = 0;
  total = 0;
  private readonly failedIds = new Set<string>();
  /** Oldest first. */
  private readonly runningIds = new Set<string>();
  private readonly progressByTest = new Map<string | undefined, string>();
  private ended = false;

  onEvent(event: RunEvent, results: RunResults): void {
    if (event.type === 'runStart') this.total = event.listOnly ? 0 : event.tests.length;
    else if (event.type === 'runEnd') this.ended = true;
    else if (event.type === 'testStart') this.runningIds.add(event.testId);
    else if (event.type === 'progress' && event.message) this.progressByTest.set(event.testId, event.message);
    else if (event.type === 'progress') this.progressByTest.delete(event.testId);
    else if (event.type === 'testEnd') {
      this.runningIds.delete(event.testId);
      this.progressByTest.delete(event.testId);
      // A test that has passed runs again when a later one of its serial group is retried.
      const isFirstEnd =
        event.retry === 0 ||
        results
          .test(event.testId)
          .attempts.slice(0, -1)
          .every(({ willRetry }) => willRetry);
      if (!event.willRetry && isFirstEnd) this.finished++;
      if (!event.willRetry && isUnexpected(event)) this.failedIds.add(event.testId);
    }
  }

  /** `[12/200, 1 failed]` */
  counter(): string {
    const failed = this.failedIds.size > 0 ? `, ${this.failedIds.size} failed` : '';
    return `[${this.finished}/${this.total}${failed}]`;
  }

  /** The line names the test that has run longest, which is the likely cause when a run stalls. */
  text(results: RunResults, folders: Folders): string {
    if (this.ended || this.total === 0) return '';
    const [busy] = this.progressByTest;
    const [testId] = busy?.[0] === undefined ? this.runningIds : busy;
    const attempt = testId === undefined ? undefined : results.running(testId);
    const parts = [this.counter()];
    if (busy) parts.push(escapeLine(busy[1]) + (attempt ? ' ·' : ''));
    if (testId !== undefined && attempt) {
      const steps = stepPath(attempt.steps, ({ durationMs }) => durationMs === undefined);
      parts.push(testTitle(results.test(testId), folders, steps) + retrySuffix(attempt.retry));
    }
    return parts.join(' ');
  }
}
