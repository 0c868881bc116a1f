import type { EventSink, RunEvent, RunStartEvent, RunStatus } from '@datatest/reporters';
import { messageOf, relativePath } from '@datatest/system';
import type { ResolvedConfig } from '../config/resolve.ts';
import { toTestError } from '../report-error.ts';
import type { PlannedTest } from './planned-test.ts';
import type { Selection } from './selection.ts';

/** Keeps a run's event stream in shape: `runStart` first, each warning once, `runEnd` last. */
export class RunEvents {
  hasErrors = false;
  private readonly startedAt = Date.now();
  private readonly warnings = new Set<string>();
  /** Holds the events that came before the tests were known. */
  private early: RunEvent[] | undefined = [];

  constructor(
    private readonly sink: EventSink,
    private readonly config: ResolvedConfig,
  ) {}

  emit(event: RunEvent): void {
    if (event.type === 'error') this.hasErrors = true;
    if (event.type === 'warning') {
      if (this.warnings.has(event.message)) return;
      this.warnings.add(event.message);
    }
    if (this.early) this.early.push(event);
    else this.sink.onEvent(event);
  }

  /** Does nothing if the run has started. */
  start(tests: readonly PlannedTest[], workers: number, { listOnly }: Selection, shard?: RunStartEvent['shard']): void {
    const { early, startedAt } = this;
    if (!early) return;
    this.early = undefined;
    const { rootDir, source } = this.config;
    this.sink.onEvent({
      type: 'runStart',
      startedAt,
      rootDir,
      configFile: source.given && source.file && relativePath(rootDir, source.file),
      workers,
      tests: tests.map(({ entry }) => entry),
      listOnly,
      // A shard that failed before it had a plan must still write a blob of its own name.
      shard: shard ?? (this.config.shard && { ...this.config.shard, planHash: '' }),
    });
    for (const event of early) this.sink.onEvent(event);
  }

  /** Gives the final status: a reporter that fails, fails the run. */
  async end(status: RunStatus): Promise<RunStatus> {
    this.sink.onEvent({ type: 'runEnd', status, durationMs: Date.now() - this.startedAt });
    try {
      await this.sink.finish();
      return status;
    } catch (error) {
      process.stderr.write(`Error: ${messageOf(error)}\n`);
      return status === 'passed' ? 'failed' : status;
    }
  }
}

/** Reports a run that `error` kept from starting. */
export async function reportFailedStart(error: unknown, config: ResolvedConfig, sink: EventSink): Promise<void> {
  const events = new RunEvents(sink, config);
  events.emit({ type: 'error', error: toTestError(error, config.rootDir) });
  events.start([], 0, { filters: [] });
  await events.end('failed');
}
