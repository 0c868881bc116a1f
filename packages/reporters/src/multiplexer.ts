import type { EventSink, RunEvent } from './events.ts';
import type { RunReporter } from './reporter.ts';
import { RunResults } from './results.ts';

/** Feeds one run to several reporters. One that throws is dropped and fails the run, and the others go on. */
export class Multiplexer implements EventSink {
  private readonly results: RunResults;
  private readonly errors: unknown[] = [];

  constructor(private reporters: readonly RunReporter[]) {
    this.results = new RunResults(Object.assign({}, ...reporters.map(({ keeps }) => keeps)));
  }

  onEvent(event: RunEvent): void {
    if (event.type === 'runStart' && event.listOnly) this.reporters = this.reporters.filter(({ lists }) => lists);
    this.results.onEvent(event);
    for (const reporter of this.reporters) {
      try {
        reporter.onEvent?.(event, this.results);
      } catch (error) {
        this.errors.push(error);
        this.reporters = this.reporters.filter((other) => other !== reporter);
      }
    }
  }

  async finish(): Promise<void> {
    for (const phase of ['finish', 'exit'] as const) {
      for (const reporter of this.reporters) {
        try {
          await reporter[phase]?.(this.results);
        } catch (error) {
          this.errors.push(error);
        }
      }
    }
    if (this.errors.length > 0) throw this.errors[0];
  }
}
