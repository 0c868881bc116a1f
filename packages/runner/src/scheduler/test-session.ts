import type { EventSink } from '@datatest/reporters';
import { removeTree } from '@datatest/system';
import type { ResolvedConfig } from '../config/resolve.ts';
import { Plugins } from './plugins.ts';
import { createRunDir } from './run-dir.ts';
import { type RunRequest, type RunResult, type SessionState, TestRun } from './test-run.ts';

export interface SessionOptions extends Pick<SessionState, 'hosts' | 'debug'> {
  /** Gives the receiver of one run's events. */
  createSink(config: ResolvedConfig): Promise<EventSink>;
}

/** Lists and runs tests, one run at a time. Its temporary folder and its plug-ins' servers last from run to run. */
export class TestSession {
  readonly runDir = createRunDir();
  readonly debug: boolean;
  private readonly state: SessionState;
  private current: TestRun | undefined;
  private stopRequested = false;

  /** A caller may replace `config` between runs. */
  constructor(
    public config: ResolvedConfig,
    private readonly options: SessionOptions,
  ) {
    const { runDir } = this;
    const { hosts, debug } = options;
    this.debug = debug;
    this.state = { hosts, debug, runDir, plugins: new Plugins(config.rootDir), runsStarted: 0, workersStarted: 0 };
    process.once('exit', () => removeTree(runDir));
  }

  /** Loads the test files and runs no test. */
  list(request: RunRequest): Promise<RunResult> {
    return this.run({ ...request, listOnly: true });
  }

  async run(request: RunRequest): Promise<RunResult> {
    this.stopRequested = false;
    this.current = new TestRun(this.config, request, this.state, await this.options.createSink(this.config));
    if (this.stopRequested) this.stop();
    return this.current.execute().finally(() => {
      this.current = undefined;
    });
  }

  /** Interrupts the current run. Its tests still tear down. */
  stop(): void {
    this.stopRequested = true;
    this.current?.stop('interrupted');
  }

  /** Interrupts the current run, and does not wait for any teardown. */
  kill(): void {
    this.stop();
    this.current?.killWorkers();
  }

  /** Ends the plug-ins' resources, and gives the errors of those that failed to end. */
  close(): Promise<unknown[]> {
    return this.state.plugins.dispose();
  }
}
