import { join } from 'node:path';
import { isInside, releaseFolder } from '@datatest/core/processes/owned-folder';
import { removeTree } from '@datatest/core/processes/remove-tree';
import type { EventSink, RunEvent, RunStatus, TestEndEvent } from '@datatest/reporters/events';
import { isUnexpected, outcomeOf, skipReasonOf } from '@datatest/reporters/outcome';
import { dependenciesOf, inPhases } from '../config/project-links.ts';
import type { ResolvedConfig } from '../config/resolve.ts';
import { ANY_DATA_FILE, type TestInputs } from '../protocol.ts';
import { toTestError } from '../report-error.ts';
import type { Choice } from './choose-tests.ts';
import { collectFiles } from './collect.ts';
import { Dispatcher } from './dispatcher.ts';
import { History } from './history.ts';
import type { Invocation } from './invocation.ts';
import type { JobHost } from './job-run.ts';
import { describeObsoleteSnapshots } from './obsolete-snapshots.ts';
import { OutputFolder } from './output-folder.ts';
import { groupTests, type PlannedTest, toJobs } from './plan.ts';
import { RunEvents } from './run-events.ts';
import type { Selection } from './selection.ts';
import type { WorkerDied } from './worker-process.ts';
import { Workers } from './workers.ts';

/** One run, from finding the tests to its last event. */
export class Run implements JobHost {
  readonly history: History;
  readonly outputFolder: OutputFolder;
  activeWorkers = 0;
  choice: Choice | undefined;
  private readonly events: RunEvents;
  private readonly workers: Workers;
  private readonly env = { ...process.env };
  private readonly stopper = new AbortController();
  private readonly cacheDir: string;
  private readonly snapshotsUsed = new Set<string>();
  /** The tests that have ended, by their file and what they read. */
  private readonly byInputs = new Map<string, PlannedTest[]>();
  /** Undone in reverse, however the run ends. */
  private readonly undo: (() => unknown)[] = [];
  /** What the global set-up read, if that is known. */
  private globalInputs: string[] | undefined = [];
  private stoppedAs: RunStatus | undefined;
  private failures = 0;

  constructor(
    private readonly config: ResolvedConfig,
    private readonly selection: Selection,
    private readonly invocation: Invocation,
    sink: EventSink,
  ) {
    const { runDir, debug, watch, plugins } = invocation;
    this.events = new RunEvents(sink, config);
    this.history = new History(config.outputDir);
    this.outputFolder = new OutputFolder(config, (message) => this.emit({ type: 'warning', message }));
    this.cacheDir = join(runDir, `cache-${++invocation.runsStarted}`);
    const setup = { config: config.source, runDir, cacheDir: this.cacheDir, debug, watch, warmUp: !selection.listOnly };
    this.workers = new Workers(
      setup,
      { emit: (event) => this.emit(event), plugins, env: this.env },
      invocation.workersStarted,
    );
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

  async execute(): Promise<RunStatus> {
    const { config, invocation } = this;
    const stopListening = invocation.onInterrupt((again) =>
      again ? this.workers.killAll() : this.stop('interrupted'),
    );
    const limit = invocation.debug ? 0 : config.globalTimeout;
    const timer = limit > 0 ? setTimeout(() => this.timeOut(), Math.min(limit, 2 ** 31 - 1)) : undefined;
    await this.prepareAndRun().catch((error) => this.report(error));
    this.events.start([], 0, this.selection);
    for (const undo of this.undo.reverse()) await (async () => undo())().catch((error) => this.report(error));
    clearTimeout(timer);
    stopListening();
    invocation.workersStarted = this.workers.started;
    const status = await this.events.end(this.stoppedAs ?? this.verdict());
    releaseFolder(config.outputDir);
    return status;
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
    this.choice?.imports.set(file, [...new Set([...(this.choice.imports.get(file) ?? []), ...imports])]);
  }

  private async prepareAndRun(): Promise<void> {
    const { config, selection, workers, invocation } = this;
    if (!selection.listOnly) {
      this.outputFolder.claim();
      this.undo.push(() => this.saveHistory());
      if (!(await this.setUpGlobally())) return;
    }
    this.undo.push(() => removeTree(this.cacheDir));
    if (!invocation.watch) this.undo.push(() => invocation.disposePlugins((error) => this.report(error)));
    this.undo.push(() => workers.stopAll());

    // The first worker boots while we look for its files.
    workers.get(0);
    const { chooseTests } = await import('./choose-tests.ts');
    const slots = invocation.debug ? 1 : config.workers;
    const collect = (files: readonly string[]) =>
      collectFiles(files, workers, slots, config.rootDir, this.stopper.signal);
    const choice = await chooseTests(config, selection, {
      collect,
      emit: (event) => this.emit(event),
      history: this.history,
    });
    if (choice.chosenFrom !== undefined) process.stderr.write(describeChoice(choice.tests.length, choice.chosenFrom));
    const jobs = toJobs(groupTests(choice.tests), slots);
    this.choice = choice;
    this.activeWorkers = Math.min(slots, jobs.length);
    this.events.start(choice.tests, this.activeWorkers, selection, choice.shard);
    if (selection.listOnly) return;
    await this.dispatch(jobs);
    const message = choice.isEverything && describeObsoleteSnapshots(choice, this.snapshotsUsed);
    if (message) this.emit({ type: 'warning', message });
  }

  /** A project whose dependencies did not all pass does not run. */
  private async dispatch(jobs: PlannedTest[][]): Promise<void> {
    const { projects } = this.config;
    if (this.selection.noDeps) return new Dispatcher(jobs, this.workers, this).run();
    for (const phase of inPhases(projects)) {
      const unwell = new Set(this.unwell().map(({ project }) => project));
      const ready = phase.filter((project) => !dependenciesOf(project, projects).some((needed) => unwell.has(needed)));
      const own = jobs.filter(([test]) => test && ready.includes(test.project));
      if (own.length > 0) await new Dispatcher(own, this.workers, this).run();
    }
  }

  /** Gives whether the tests can run. */
  private async setUpGlobally(): Promise<boolean> {
    if (this.config.globalSetup.length + this.config.globalTeardown.length === 0) return true;
    const worker = this.workers.forGlobalHooks();
    const abandon = (): void => worker.kill({ message: 'The run was interrupted.' }, 'interrupt');
    this.undo.push(() => worker.stop());
    this.stopper.signal.addEventListener('abort', abandon);
    const result = await worker.call('globalSetup').catch(({ error, reason }: WorkerDied) => {
      if (reason !== 'interrupt') this.emit({ type: 'error', error });
    });
    this.stopper.signal.removeEventListener('abort', abandon);
    for (const [name, value] of Object.entries(result?.env ?? {})) this.env[name] = value ?? undefined;
    this.globalInputs = result?.inputs;
    return result !== undefined;
  }

  private stop(status: RunStatus): void {
    if (status === 'interrupted' || !this.stopped) this.stoppedAs = status;
    if (this.stopped) return;
    this.stopper.abort();
    this.workers.interrupt();
  }

  private timeOut(): void {
    this.emit({ type: 'error', error: { message: `Global timeout of ${this.config.globalTimeout}ms exceeded.` } });
    this.stop('timedout');
    setTimeout(() => this.workers.killAll(), GLOBAL_TIMEOUT_GRACE_MS).unref();
  }

  private report(error: unknown): void {
    if (!this.stopped || this.choice) this.emit({ type: 'error', error: toTestError(error, this.config.rootDir) });
  }

  /** The tests that failed, were cut off, or never ran. */
  private unwell(): PlannedTest[] {
    return (this.choice?.tests ?? []).filter(({ attempts }) => {
      const outcome = outcomeOf(attempts);
      return outcome === 'failed' || (outcome === 'skipped' && skipReasonOf(attempts) !== 'skipped');
    });
  }

  private verdict(): RunStatus {
    if (this.events.hasErrors || !this.choice) return 'failed';
    if (this.selection.listOnly) return 'passed';
    const flaky =
      this.config.failOnFlakyTests && this.choice.tests.some(({ attempts }) => outcomeOf(attempts) === 'flaky');
    return flaky || this.unwell().length > 0 ? 'failed' : 'passed';
  }

  private saveHistory(): void {
    const { choice, history, globalInputs } = this;
    const lasting = (file: string): boolean =>
      file === ANY_DATA_FILE || (!isInside(file, this.invocation.runDir) && !isInside(file, this.config.outputDir));
    for (const [key, tests] of this.byInputs) {
      const [file, read] = JSON.parse(key) as [string, string[] | null];
      const ids = tests.map(({ entry }) => entry.id);
      const used = read && globalInputs && [...read, ...globalInputs].filter(lasting);
      history.record(ids, used ? [...(choice?.imports.get(file) ?? []), ...used] : undefined);
    }
    // A run that came to no test says nothing new of which ones fail.
    const failed = choice?.tests.length
      ? this.unwell().map(({ entry }) => entry.id)
      : history.lastFailed && [...history.lastFailed];
    history.save(failed, choice?.isEverything ? new Set(choice.tests.map(({ entry }) => entry.id)) : undefined);
  }
}

const GLOBAL_TIMEOUT_GRACE_MS = 10_000;

function describeChoice(chosen: number, total: number): string {
  return `Chose ${chosen} of ${total} ${total === 1 ? 'test' : 'tests'}: those that the changes may affect.\n`;
}
