import type { OutputEvent, ProgressEvent, RunEvent, StepEndEvent } from '../events.ts';
import { hasErrors } from '../failures.ts';
import type { Attempt, TestRecord } from '../records.ts';
import type { RunReporter } from '../reporter.ts';
import type { RunResults } from '../results.ts';
import { escapeLine, escapeLines } from './escape.ts';
import type * as Failure from './failure-text.ts';
import type { Screen } from './screen.ts';
import { StatusLine } from './status-line.ts';
import { listingLines, openingLines, summaryLines } from './summary.ts';
import { testTitle } from './titles.ts';

const LOGGED_PROGRESS_INTERVAL_MS = 10_000;

/** What sets `list`, `line` and `dot` apart. */
export interface TerminalStyle {
  /** Keeps a line of live progress at the bottom. */
  showsStatus: boolean;
  /** With this module, failures are printed as they happen. Otherwise it is loaded at the end, if a test failed. */
  inlineFailures?: typeof Failure;
  onAttemptEnd?(test: TestRecord, attempt: Attempt, status: StatusLine): void;
  onStepEnd?(event: StepEndEvent, results: RunResults): void;
  /** Something other than the style's own marks has been printed. */
  onInterruption?(): void;
}

/** Prints a run: its opening, tests' output, warnings, failures and the totals. */
export class TerminalReporter implements RunReporter {
  readonly prints = true;
  readonly lists = true;
  private readonly status = new StatusLine();
  private readonly printedFailures = new Set<string>();
  private printedErrors = 0;
  /** The test whose output was the last thing printed. */
  private outputTestId: string | undefined;
  private loggedProgress = { subject: '', at: 0 };

  constructor(
    private readonly screen: Screen,
    private readonly style: TerminalStyle,
  ) {}

  onEvent(event: RunEvent, results: RunResults): void {
    this.status.onEvent(event, results);
    if (event.type === 'runStart' && !event.listOnly) this.screen.print(openingLines(event, this.screen.showsMerge));
    else if (event.type === 'output') this.printOutput(event, results);
    else if (event.type === 'progress') this.logProgress(event);
    else if (event.type === 'warning') this.printWarning(event.message);
    else if (event.type === 'stepEnd') this.style.onStepEnd?.(event, results);
    else if (event.type === 'testEnd') this.endAttempt(results.test(event.testId));
    else if (event.type === 'error' && this.style.inlineFailures) this.printErrors(results, this.style.inlineFailures);
    if (this.style.showsStatus && this.screen.isLive) this.screen.setStatus(this.status.text(results, this.screen));
  }

  async finish(results: RunResults): Promise<void> {
    const { screen } = this;
    const { listOnly } = results.start;
    screen.setStatus('');
    if (listOnly) screen.print(listingLines(results.start, screen));
    else screen.gap();
    const failures = results.notableTests().filter((test) => hasErrors(test) && !this.printedFailures.has(test.id));
    if (failures.length > 0 || results.errors.length > this.printedErrors) {
      const failure = await import('./failure-text.ts');
      for (const test of failures) this.printFailure(test, failure);
      this.printErrors(results, failure);
    }
    if (!listOnly) screen.print(summaryLines(results, screen));
  }

  private endAttempt(test: TestRecord): void {
    const attempt = test.attempts.at(-1) as Attempt;
    const { inlineFailures } = this.style;
    this.outputTestId = undefined;
    this.style.onAttemptEnd?.(test, attempt, this.status);
    if (inlineFailures && !attempt.willRetry && hasErrors(test) && !this.printedFailures.has(test.id)) {
      this.printFailure(test, inlineFailures);
    }
  }

  private printFailure(test: TestRecord, { failureLines }: typeof Failure): void {
    this.printedFailures.add(test.id);
    this.screen.gap();
    this.screen.print(failureLines(test, this.printedFailures.size, this.screen));
  }

  private printErrors(results: RunResults, { runErrorLines }: typeof Failure): void {
    const lines = results.errors.slice(this.printedErrors).flatMap((error) => runErrorLines(error, this.screen));
    this.printedErrors = results.errors.length;
    if (!results.start.listOnly) this.screen.gap();
    this.screen.print(lines, results.start.listOnly ? 'stderr' : undefined);
  }

  private printOutput(event: OutputEvent, results: RunResults): void {
    const { screen } = this;
    this.style.onInterruption?.();
    if (event.testId !== this.outputTestId) screen.endLine();
    if (event.testId !== this.outputTestId && event.testId !== undefined) {
      screen.print([screen.colors.dim(`Output of ${testTitle(results.test(event.testId), screen)}`)]);
    }
    this.outputTestId = event.testId;
    screen.printOutput(event);
  }

  private printWarning(message: string): void {
    this.printNotice(escapeLines(`Warning: ${message}`).map((line) => this.screen.colors.yellow(line)));
  }

  /** Without a status line, prints the first progress message of each task, and later ones at intervals. */
  private logProgress({ message }: ProgressEvent): void {
    if (!message || (this.style.showsStatus && this.screen.isLive)) return;
    const subject = message.replace(/[\d.,]+/g, '');
    const { subject: last, at } = this.loggedProgress;
    if (subject === last && Date.now() - at < LOGGED_PROGRESS_INTERVAL_MS) return;
    this.loggedProgress = { subject, at: Date.now() };
    this.printNotice([this.screen.colors.dim(escapeLine(message))]);
  }

  private printNotice(lines: readonly string[]): void {
    this.style.onInterruption?.();
    this.outputTestId = undefined;
    this.screen.print(lines.map((line) => `  ${line}`));
  }
}
