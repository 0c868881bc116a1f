import { dirname } from 'node:path';
import type { Observer, TablePreview, WarningName } from '@datatest/core/table';
import { type AttemptRef, formatPreview, type Location } from '@datatest/reporters';
import { Misuse } from '@datatest/system';
import { suitesOf, type TestCase } from '../api/suite.ts';
import type { WorkerInfo } from '../api/test-info.ts';
import type { Project, ResolvedConfig } from '../config/resolve.ts';
import type { SettingLayer } from '../plugin.ts';
import { toTestError } from '../report-error.ts';
import { ANY_DATA_FILE, type ScheduledTest, type TestGroup } from '../test-host.ts';
import { AwaitTracker } from './await-tracker.ts';
import { queue, send } from './channel.ts';
import type { RunningTest, StepDetails } from './context.ts';
import { filesReadBy } from './module-inputs.ts';
import { type OwningAttempt, owner } from './owner.ts';
import { Steps } from './steps.ts';
import { AttemptInfo, Skipped } from './test-info.ts';
import { type Budget, budget, now, StageAborted, TimeoutManager } from './timeout-manager.ts';

/** What the attempts of one group share. */
export interface GroupContext {
  group: TestGroup;
  config: ResolvedConfig;
  project: Project;
  worker: WorkerInfo;
  debug: boolean;
  fileCleanUps: (() => Promise<void>)[];
}

/** The state of one attempt at one test. */
export class Attempt implements OwningAttempt {
  readonly ref: AttemptRef;
  readonly info: AttemptInfo;
  readonly config: ResolvedConfig;
  readonly timeouts: TimeoutManager;
  readonly budget: Budget;
  readonly awaits = new AwaitTracker();
  readonly startedAt = now();
  readonly extras: RunningTest['extras'] = {};
  readonly observer: Observer;
  readonly cleanUps: (() => Promise<void>)[] = [];
  allHook: RunningTest['allHook'];
  redacted: boolean;
  /** Some of the test's code could not be stopped, and may still be running. */
  hasRunawayCode = false;
  ended = false;
  /** This becomes undefined once another program has read files for the test. */
  private filesUsed: Set<string> | undefined = new Set();
  private readonly snapshots = new Set<string>();
  private readonly steps = new Steps(this);
  private readonly aborter = new AbortController();
  private readonly reported = new Set<unknown>();
  private readonly explanations: (() => string | undefined)[] = [];
  private around: (<T>(body: () => T) => T) | undefined;
  private readonly waits: (() => Promise<void>)[] = [];

  constructor(
    private readonly context: GroupContext,
    planned: ScheduledTest,
    private readonly test: TestCase | undefined,
  ) {
    this.ref = { testId: planned.testId, retry: planned.retry };
    this.config = context.config;
    this.info = new AttemptInfo(this, context.worker, context.group, planned, test);
    const configured = test && suitesOf(test).findLast((suite) => suite.timeout !== undefined)?.timeout;
    this.budget = budget('Test', context.debug ? 0 : (configured ?? context.project.timeout));
    this.timeouts = new TimeoutManager(context.debug, (message) => this.timeOut(message));
    this.redacted = [this.expectConfig.table?.redact ?? []].flat().length > 0;
    this.observer = {
      fileUsed: (path) => void this.filesUsed?.add(path),
      warn: (message, name) => this.warn(message, name),
      progress: (message) => void send({ type: 'progress', ...this.ref, message }),
      show: showPreview,
    };
  }

  get signal(): AbortSignal {
    return this.aborter.signal;
  }

  get expectConfig(): RunningTest['expectConfig'] {
    return this.context.project.expect;
  }

  get tableDefaults(): RunningTest['tableDefaults'] {
    return { ...this.expectConfig.table };
  }

  get updateSnapshots(): RunningTest['updateSnapshots'] {
    return this.config.updateSnapshots;
  }

  step<T>(step: StepDetails, body: () => Promise<T>): Promise<T> {
    const run = (): Promise<T> => this.steps.run(step, body);
    return this.around && (step.category === 'expect' || step.category === 'test.step') ? this.around(run) : run();
  }

  aroundSteps(around: <T>(body: () => T) => T): void {
    this.around = around;
  }

  offTheClock<T>(work: () => Promise<T>): Promise<T> {
    return this.timeouts.phase('starting up', work, budget('Start-up', 0));
  }

  /** `location` is where to point if the error's stack has no line of the user's. */
  addError(thrown: unknown, location: Location | undefined = this.test?.location): void {
    if (thrown instanceof StageAborted || (typeof thrown === 'object' && this.reported.has(thrown))) return;
    this.reported.add(thrown);
    if (thrown instanceof Skipped) {
      if (this.info.status === 'passed') this.info.status = 'skipped';
      return;
    }
    if (this.info.status === 'passed' || this.info.status === 'skipped') this.info.status = 'failed';
    // A mistake in the test says nothing of the pipeline, so it is not the failure that `test.fail` expects.
    if (thrown instanceof Misuse) this.info.expectedStatus = 'passed';
    this.steps.markFailed(thrown);
    this.info.errors.push(toTestError(thrown, this.config.rootDir, location));
  }

  /** Stops waiting for the test's code, which may go on running. */
  abandon(): void {
    this.hasRunawayCode = true;
    this.timeouts.stop();
    this.aborter.abort();
  }

  explainTimeout(explain: () => string | undefined): void {
    this.explanations.push(explain);
  }

  onSettle(wait: () => Promise<void>): void {
    this.waits.push(wait);
  }

  async settle(): Promise<void> {
    for (const wait of this.waits) await wait();
  }

  settings(name: string): readonly SettingLayer[] {
    const uses = this.test ? suitesOf(this.test).flatMap((suite) => suite.uses) : [];
    const dir = dirname(this.info.file);
    const own = uses.flatMap(({ definitions }) =>
      definitions[name] === undefined ? [] : { value: definitions[name], dir },
    );
    return [...(this.context.project.settings[name] ?? []), ...own];
  }

  onTestEnd(cleanUp: () => Promise<void>): void {
    this.cleanUps.push(cleanUp);
  }

  onFileEnd(cleanUp: () => Promise<void>): void {
    this.context.fileCleanUps.push(cleanUp);
  }

  mustBeAwaited<T>(promise: Promise<T>, makeError: () => unknown): Promise<T> {
    return this.awaits.watch(promise, makeError, owner.getStore()?.loopGaveUp);
  }

  retrying<T>(tries: () => Promise<T>): Promise<T> {
    const outer = owner.getStore();
    let gaveUp = false;
    const loopGaveUp = (): boolean => gaveUp || (outer?.loopGaveUp?.() ?? false);
    return owner.run({ ...outer, attempt: this, retrying: true, loopGaveUp }, tries).catch((error: unknown) => {
      gaveUp = true;
      throw error;
    });
  }

  isRetrying(): boolean {
    return owner.getStore()?.retrying ?? false;
  }

  snapshotUsed(path: string): void {
    this.snapshots.add(path);
    this.filesUsed?.add(path);
  }

  inputsUnknown(): void {
    this.filesUsed = undefined;
  }

  dataInputsUnknown(): void {
    this.filesUsed?.add(ANY_DATA_FILE);
  }

  leftRunning(): void {
    this.hasRunawayCode = true;
  }

  /** Reports the attempt to the parent, along with the next test's start or the group's end. */
  end(): void {
    const { info } = this;
    this.ended = true;
    // A test that caught its own skip ran on, and has an ordinary result.
    if (info.status === 'passed' && info.expectedStatus === 'skipped') info.expectedStatus = 'passed';
    if (info.status === 'passed' && info.expectedStatus === 'failed') this.addMessage('Expected to fail, but passed.');
    queue({
      type: 'testEnd',
      ...this.ref,
      ...(!this.redacted && this.extras),
      status: info.status,
      expectedStatus: info.expectedStatus,
      durationMs: Math.round(info.duration),
      errors: info.errors,
      failedStepId: this.steps.failedStepId,
      attachments: info.reportedAttachments(),
      annotations: info.annotations.map(({ type, description }) => ({
        type: String(type),
        description: description && String(description),
      })),
      inputs: { files: this.inputFiles(), snapshots: [...this.snapshots] },
    });
  }

  /** Records an error at the test's own line, and leaves the status to the caller. */
  private addMessage(message: string): void {
    this.info.errors.push(toTestError(new Error(message), this.config.rootDir, this.test?.location));
  }

  private inputFiles(): string[] | undefined {
    const read = filesReadBy([this.info.file, this.config.source.file ?? []].flat());
    return read && this.filesUsed && [...new Set([...this.filesUsed, ...read])];
  }

  /** A warning with a name can be silenced, and its message names the test. */
  private warn(message: string, name?: WarningName): void {
    if (name) {
      const uses = this.test ? suitesOf(this.test).flatMap((suite) => suite.uses) : [];
      const ignored = [this.context.project.use, ...uses.map((use) => use.definitions)]
        .map((options) => options.ignoreWarnings)
        .findLast((names) => names !== undefined);
      if ([ignored].flat(2).includes(name)) return;
      const [file, ...titles] = this.info.titlePath;
      const silence = `If that is meant, silence this with test.use({ ignoreWarnings: ['${name}'] }).`;
      message = `${[`${file}:${this.info.line}`, ...titles].join(' › ')}: ${message} ${silence}`;
    }
    void send({ type: 'warning', message });
  }

  private timeOut(message: string): void {
    const details = [...this.steps.describeOpen(), ...this.explanations.flatMap((explain) => explain() ?? [])];
    this.addMessage([message, ...new Set(details)].join('\n\n'));
    if (this.info.status !== 'interrupted') this.info.status = 'timedOut';
    this.abandon();
  }
}

async function showPreview(preview: TablePreview): Promise<void> {
  process.stdout.write(`${await formatPreview(preview, { width: 120, colors: false })}\n`);
}
