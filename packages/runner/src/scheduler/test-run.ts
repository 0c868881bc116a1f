import { join } from 'node:path';
import type { Json } from '@datatest/core/schema';
import {
  type EventSink,
  isUnexpected,
  outcomeOf,
  type RunEvent,
  type RunStatus,
  skipReasonOf,
  type TestEndEvent,
  type TestEntry,
} from '@datatest/reporters';
import { isInside, releaseFolder, removeTree } from '@datatest/system';
import { dependenciesOf, inPhases } from '../config/project-links.ts';
import type { ResolvedConfig } from '../config/resolve.ts';
import { toTestError } from '../report-error.ts';
import { ANY_DATA_FILE, type TestHost, type TestInputs, type WorkerExit } from '../test-host.ts';
import { collectFiles } from './collect.ts';
import { Dispatcher } from './dispatcher.ts';
import type { GroupRunContext } from './group-run.ts';
import { History } from './history.ts';
import { describeObsoleteSnapshots } from './obsolete-snapshots.ts';
import { OutputFolder } from './output-folder.ts';
import { type PlannedTest, toGroups, toSequences } from './planned-test.ts';
import type { Plugins } from './plugins.ts';
import { RunEvents } from './run-events.ts';
import type { Selection } from './selection.ts';
import type { TestPlan } from './test-plan.ts';
import { WorkerSlots } from './worker-slots.ts';

const GLOBAL_TIMEOUT_GRACE_MS = 10_000;

/** What the runs of one session share. */
export interface SessionState {
  /** The first host also runs the global set-up. */
  readonly hosts: readonly [TestHost, ...TestHost[]];
  readonly debug: boolean;
  readonly runDir: string;
  readonly plugins: Plugins;
  runsStarted: number;
  workersStarted: number;
}

export interface RunRequest extends Selection {
  /** Reaches each worker's set-up. A run of a variant says nothing of the real code, so it is left out of the history. */
  variant?: Json;
  /** The session's plug-ins end within this run, so that its report has their errors. */
  isLast?: boolean;
}

export interface RunResult {
  status: RunStatus;
  tests: TestEntry[];
  /** Gives every file and folder that some test is known to use. */
  inputs(): Set<string>;
}

/** One run, from finding the tests to its last event. */
export class TestRun implements GroupRunContext {
  readonly outputFolder: OutputFolder;
  activeWorkers = 0;
  private plan: TestPlan | undefined;
  private readonly history: History;
  private readonly events: RunEvents;
  private readonly workers: WorkerSlots;
  private readonly env = { ...process.env };
  private readonly stopper = new AbortController();
  private readonly cacheDir: string;
  private readonly snapshotsUsed = new Set<string>();
  /** The tests that have ended, by their file and what they read. */
  private readonly byInputs = new Map<string, PlannedTest[]>();
  /** These run in reverse, however the run ends. */
  private readonly cleanUps: (() => unknown)[] = [];
  /** What the global set-up read, if that is known. */
  private globalInputs: string[] | undefined = [];
  private stoppedAs: RunStatus | undefined;
  private failures = 0;

  constructor(
    private readonly config: ResolvedConfig,
    private readonly request: RunRequest,
    private readonly session: SessionState,
    sink: EventSink,
  ) {
    const { runDir, debug, hosts, plugins } = session;
    const { variant, listOnly } = request;
    this.events = new RunEvents(sink, config);
    this.history = new History(config.outputDir);
    this.outputFolder = new OutputFolder(config, (message) => this.emit({ type: 'warning', message }));
    this.cacheDir = join(runDir, `cache-${++session.runsStarted}`);
    this.workers = new WorkerSlots({
      setup: { config: config.source, runDir, cacheDir: this.cacheDir, debug, variant, warmUp: !listOnly },
      hosts,
      plugins,
      env: this.env,
      emit: (event) => this.emit(event),
      nextWorkerIndex: () => session.workersStarted++,
    });
  }

  get stopped(): boolean {
    return this.stopper.signal.aborted;
  }

  get countsFailures(): boolean {
    return this.config.maxFailures > 0;
  }

  emit(event: RunEvent): void {
    this.events.emit(event);
  }

  async execute(): Promise<RunResult> {
    const { config, history } = this;
    const limit = this.session.debug ? 0 : config.globalTimeout;
    const timer = limit > 0 ? setTimeout(() => this.timeOut(), Math.min(limit, 2 ** 31 - 1)) : undefined;
    await this.prepareAndRun().catch((error) => this.report(error));
    this.events.start([], 0, this.request);
    for (const cleanUp of this.cleanUps.reverse()) await (async () => cleanUp())().catch((error) => this.report(error));
    clearTimeout(timer);
    const status = await this.events.end(this.stoppedAs ?? this.verdict());
    releaseFolder(config.outputDir);
    const { tests = [], imports = [] } = this.plan ?? {};
    const inputs = (): Set<string> => new Set([...history.allInputs(), ...[...imports.values()].flat()]);
    return { status, tests: tests.map(({ entry }) => entry), inputs };
  }

  stop(status: RunStatus): void {
    if (status === 'interrupted' || !this.stopped) this.stoppedAs = status;
    if (this.stopped) return;
    this.stopper.abort();
    this.workers.interrupt();
  }

  killWorkers(): void {
    this.workers.killAll();
  }

  testEnded(test: PlannedTest, end: TestEndEvent, inputs: TestInputs | undefined): void {
    this.outputFolder.attemptEnded(test, end.retry);
    for (const snapshot of inputs?.snapshots ?? []) this.snapshotsUsed.add(snapshot);
    const key = JSON.stringify([test.file, inputs?.files]);
    if (!this.byInputs.has(key)) this.byInputs.set(key, []);
    if (!end.willRetry) this.byInputs.get(key)?.push(test);
    if (!isUnexpected(end) || end.willRetry || ++this.failures !== this.config.maxFailures) return;
    this.emit({ type: 'warning', message: `Stopped early: ${this.failures} failed, the most that is allowed.` });
    this.stop('failed');
  }

  fileImported(file: string, imports: string[]): void {
    this.plan?.imports.set(file, [...new Set([...(this.plan.imports.get(file) ?? []), ...imports])]);
  }

  private async prepareAndRun(): Promise<void> {
    const { config, request, workers, session } = this;
    if (!request.listOnly) {
      this.outputFolder.claim();
      if (request.variant === undefined) this.cleanUps.push(() => this.saveHistory());
      if (!(await this.setUpGlobally())) return;
    }
    this.cleanUps.push(() => removeTree(this.cacheDir));
    if (request.isLast) this.cleanUps.push(() => this.disposePlugins());
    this.cleanUps.push(() => workers.stopAll());

    // The first worker boots while the test files are found.
    workers.get(0, session.hosts[0]);
    const { buildPlan } = await import('./test-plan.ts');
    const slots = session.debug ? 1 : config.workers;
    const collect = (files: readonly string[]) =>
      collectFiles(files, workers, slots, config.rootDir, this.stopper.signal);
    const plan = await buildPlan(config, request, {
      collect,
      emit: (event) => this.emit(event),
      history: this.history,
      hosts: session.hosts,
    });
    if (plan.chosenFrom !== undefined) process.stderr.write(describeChoice(plan.tests.length, plan.chosenFrom));
    const groups = toGroups(toSequences(plan.tests), slots);
    this.plan = plan;
    this.activeWorkers = Math.min(slots, groups.length);
    this.events.start(plan.tests, this.activeWorkers, request, plan.shard);
    if (request.listOnly) return;
    await this.dispatch(groups);
    const message = plan.isEverything && describeObsoleteSnapshots(plan, this.snapshotsUsed);
    if (message) this.emit({ type: 'warning', message });
  }

  /** A project whose dependencies did not all pass does not run. */
  private async dispatch(groups: PlannedTest[][]): Promise<void> {
    const { projects } = this.config;
    if (this.request.noDeps) return new Dispatcher(groups, this.workers, this).run();
    for (const phase of inPhases(projects)) {
      const failed = new Set(this.unsuccessfulTests().map(({ project }) => project));
      const ready = phase.filter((project) => !dependenciesOf(project, projects).some((needed) => failed.has(needed)));
      const own = groups.filter(([test]) => test && ready.includes(test.project));
      if (own.length > 0) await new Dispatcher(own, this.workers, this).run();
    }
  }

  /** Gives whether the tests can run. */
  private async setUpGlobally(): Promise<boolean> {
    if (this.config.globalSetup.length + this.config.globalTeardown.length === 0) return true;
    const worker = this.workers.startForGlobalHooks();
    const abandon = (): void => worker.kill();
    this.cleanUps.push(() => worker.stop());
    this.stopper.signal.addEventListener('abort', abandon);
    const result = await worker.globalSetup?.().catch(({ error, reason }: WorkerExit) => {
      if (reason !== 'interrupt') this.emit({ type: 'error', error });
    });
    this.stopper.signal.removeEventListener('abort', abandon);
    for (const [name, value] of Object.entries(result?.env ?? {})) this.env[name] = value ?? undefined;
    this.globalInputs = result?.inputs;
    return result !== undefined;
  }

  private async disposePlugins(): Promise<void> {
    for (const error of await this.session.plugins.dispose()) this.report(error);
  }

  private timeOut(): void {
    this.emit({ type: 'error', error: { message: `Global timeout of ${this.config.globalTimeout}ms exceeded.` } });
    this.stop('timedout');
    setTimeout(() => this.workers.killAll(), GLOBAL_TIMEOUT_GRACE_MS).unref();
  }

  private report(error: unknown): void {
    if (!this.stopped || this.plan) this.emit({ type: 'error', error: toTestError(error, this.config.rootDir) });
  }

  /** The tests that failed, were cut off, or never ran. */
  private unsuccessfulTests(): PlannedTest[] {
    return (this.plan?.tests ?? []).filter(({ attempts }) => {
      const outcome = outcomeOf(attempts);
      return outcome === 'failed' || (outcome === 'skipped' && skipReasonOf(attempts) !== 'skipped');
    });
  }

  private verdict(): RunStatus {
    if (this.events.hasErrors || !this.plan) return 'failed';
    if (this.request.listOnly) return 'passed';
    const flaky =
      this.config.failOnFlakyTests && this.plan.tests.some(({ attempts }) => outcomeOf(attempts) === 'flaky');
    return flaky || this.unsuccessfulTests().length > 0 ? 'failed' : 'passed';
  }

  private saveHistory(): void {
    const { plan, history, globalInputs } = this;
    const outlivesRun = (file: string): boolean =>
      file === ANY_DATA_FILE || (!isInside(file, this.session.runDir) && !isInside(file, this.config.outputDir));
    for (const [key, tests] of this.byInputs) {
      const [file, read] = JSON.parse(key) as [string, string[] | null];
      const ids = tests.map(({ entry }) => entry.id);
      const used = read && globalInputs && [...read, ...globalInputs].filter(outlivesRun);
      history.record(ids, used ? [...(plan?.imports.get(file) ?? []), ...used] : undefined);
    }
    // A run with no tests keeps the earlier run's list of failures.
    const failed = plan?.tests.length
      ? this.unsuccessfulTests().map(({ entry }) => entry.id)
      : history.lastFailed && [...history.lastFailed];
    history.save(failed, plan?.isEverything ? new Set(plan.tests.map(({ entry }) => entry.id)) : undefined);
  }
}

function describeChoice(chosen: number, total: number): string {
  return `Chose ${chosen} of ${total} ${total === 1 ? 'test' : 'tests'}: those that the changes may affect.\n`;
}
