import type { ReporterContext } from './context.ts';
import type { RunEvent } from './events.ts';
import type { Retention, RunResults } from './results.ts';
import type { Screen } from './terminal/screen.ts';

/** One reporter of a run. All share one `RunResults`, which has taken in an event before they get it. */
export interface RunReporter {
  keeps?: Retention;
  /** The reporter shows the run in the terminal. If no reporter does, a short reporter is added. */
  prints?: boolean;
  /** The reporter takes part in `--list`. The others get no events then, and leave their files alone. */
  lists?: boolean;
  onEvent?(event: RunEvent, results: RunResults): void;
  finish?(results: RunResults): void | Promise<void>;
  /** Runs after all reporters have finished. */
  exit?(): void | Promise<void>;
}

/** What a reporter is made from, beside its options. */
export interface ReporterSetup {
  context: ReporterContext;
  screen: Screen;
}
