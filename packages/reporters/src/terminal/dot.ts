import { isUnexpected } from '../outcome.ts';
import type { Attempt, TestRecord } from '../records.ts';
import type { RunReporter } from '../reporter.ts';
import type { Colors } from './diff/layout.ts';
import type { Screen } from './screen.ts';
import { TerminalReporter } from './terminal-reporter.ts';

const MARKS_PER_LINE = 80;

/** A character for each attempt, with Playwright's meanings. */
export function createDotReporter(screen: Screen): RunReporter {
  let marksOnLine = 0;
  const breakLine = (): void => {
    if (marksOnLine > 0) screen.endLine();
    marksOnLine = 0;
  };
  return new TerminalReporter(screen, {
    showsStatus: false,
    onInterruption: breakLine,
    onAttemptEnd(test, attempt) {
      if (marksOnLine === 0) screen.endLine();
      screen.append(markOf(test, attempt, screen.colors));
      if (++marksOnLine >= Math.min(MARKS_PER_LINE, screen.width)) breakLine();
    },
  });
}

function markOf({ outcome }: TestRecord, attempt: Attempt, colors: Colors): string {
  if (attempt.status === 'skipped' || attempt.status === 'interrupted') return colors.yellow('°');
  if (attempt.willRetry && isUnexpected(attempt)) return colors.gray('×');
  if (outcome === 'failed') return colors.red(attempt.status === 'timedOut' ? 'T' : 'F');
  return outcome === 'flaky' ? colors.yellow('±') : colors.green('·');
}
