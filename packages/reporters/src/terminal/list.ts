import { formatDuration } from '../durations.ts';
import type { StepEndEvent } from '../events.ts';
import type { ListReporterOptions } from '../options.ts';
import { isUnexpected } from '../outcome.ts';
import type { Attempt, TestRecord } from '../records.ts';
import type { RunReporter } from '../reporter.ts';
import type { RunResults } from '../results.ts';
import type { Screen, TextStyle } from './screen.ts';
import { TerminalReporter } from './terminal-reporter.ts';
import { retrySuffix, stepPath, testTitle } from './titles.ts';

/** A line for each attempt. */
export async function createListReporter(options: ListReporterOptions, screen: Screen): Promise<RunReporter> {
  return new TerminalReporter(screen, {
    showsStatus: true,
    inlineFailures: options.printFailuresInline ? await import('./failure-text.ts') : undefined,
    onAttemptEnd: (test, attempt) => screen.print([attemptLine(test, attempt, screen)]),
    onStepEnd: options.printSteps ? (event, results) => screen.print(stepLines(event, results, screen)) : undefined,
  });
}

function attemptLine(test: TestRecord, attempt: Attempt, textStyle: TextStyle): string {
  const { red, green, yellow, dim } = textStyle.colors;
  const title = testTitle(test, textStyle);
  const retry = attempt.retry > 0 ? yellow(retrySuffix(attempt.retry)) : '';
  const timed = (note = ''): string => `${retry} ${dim(`(${note}${formatDuration(attempt.durationMs)})`)}`;
  if (attempt.status === 'skipped') return `  ${yellow('-')} ${dim(title)}${retry}`;
  if (attempt.status === 'interrupted') return `  ${yellow('!')} ${title}${timed('interrupted, ')}`;
  if (isUnexpected(attempt)) return `  ${red(`✘ ${title}`)}${timed()}`;
  return `  ${green('✓')} ${title}${timed(attempt.status === 'failed' ? 'failed as expected, ' : '')}`;
}

function stepLines(
  { testId, stepId, durationMs, error }: StepEndEvent,
  results: RunResults,
  textStyle: TextStyle,
): string[] {
  const path = stepPath(results.running(testId)?.steps ?? [], (step) => step.stepId === stepId);
  if (path.length === 0) return [];
  const line = `    ${testTitle(results.test(testId), textStyle, path)} (${formatDuration(durationMs)})`;
  return [error === undefined ? textStyle.colors.dim(line) : textStyle.colors.red(line)];
}
