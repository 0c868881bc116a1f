import type { RunReporter } from '../reporter.ts';
import * as failure from './failure-text.ts';
import type { Screen } from './screen.ts';
import type { StatusLine } from './status-line.ts';
import { TerminalReporter } from './terminal-reporter.ts';

const LOGGED_STAGES = 10;

/** One line of live progress, with failures above it as they happen. A log gets a line for each tenth of the run. */
export function createLineReporter(screen: Screen): RunReporter {
  let loggedStage = 0;
  const logStage = (status: StatusLine): void => {
    const stage = Math.floor((status.finished * LOGGED_STAGES) / status.total);
    if (stage > loggedStage) screen.print([screen.colors.dim(status.counter())]);
    loggedStage = stage;
  };
  return new TerminalReporter(screen, {
    showsStatus: true,
    inlineFailures: failure,
    onAttemptEnd: screen.isLive ? undefined : (_test, _attempt, status) => logStage(status),
  });
}
