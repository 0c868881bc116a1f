import { isUnexpected, type RunEvent, type TestEndEvent } from '@datatest/reporters';
import type { TestGroup, TestInputs, TestMessage, WorkerExit } from '../test-host.ts';
import type { OutputFolder } from './output-folder.ts';
import { type PlannedTest, retriesOf, serialGroupOf, sharesMetastore } from './planned-test.ts';
import type { ScheduledWorker } from './worker-slots.ts';

export interface GroupRunContext {
  emit(event: RunEvent): void;
  readonly outputFolder: OutputFolder;
  readonly activeWorkers: number;
  /** A failure may end the run. */
  readonly countsFailures: boolean;
  readonly stopped: boolean;
  testEnded(test: PlannedTest, end: TestEndEvent, inputs: TestInputs | undefined): void;
  fileImported(file: string, imports: string[]): void;
}

type Ending = Pick<TestEndEvent, 'status' | 'errors'> & Partial<TestEndEvent>;

const STATUS_BY_EXIT_REASON = { crash: 'failed', timeout: 'timedOut', interrupt: 'interrupted' } as const;

/** The tests that pass at once share this list, as a large suite has thousands of them. */
const PASSED_FIRST_TRY: PlannedTest['attempts'] = [{ status: 'passed', expectedStatus: 'passed' }];

/** Runs one group on one worker, and works out which of its tests must run again. */
export class GroupRun {
  /** The tests that have not started, the next one last. */
  private waiting: PlannedTest[];
  private running: { test: PlannedTest; startedAt: number } | undefined;
  private lastFailed: PlannedTest | undefined;
  /** The worker cannot take another group. */
  needsNewWorker = false;

  constructor(
    private readonly tests: PlannedTest[],
    private readonly worker: ScheduledWorker,
    private readonly context: GroupRunContext,
  ) {
    this.waiting = tests.toReversed();
  }

  /** Gives the tests that need another group: retries, and those that did not start. */
  async execute(finishedFiles: string[]): Promise<PlannedTest[]> {
    const { worker, context } = this;
    const group = this.describe(finishedFiles);
    worker.project = group.project;
    for (const file of finishedFiles) worker.loadedFiles.delete(file);
    worker.loadedFiles.add(group.file);
    try {
      const { hasRunawayCode, mockedModules, imports } = await worker.process.run(group, (message) =>
        this.onMessage(message),
      );
      if (mockedModules) worker.onlyFile = group.file;
      this.needsNewWorker = hasRunawayCode;
      if (imports) context.fileImported(group.file, imports);
    } catch (exit) {
      this.needsNewWorker = true;
      this.onWorkerExit(exit as WorkerExit);
    }
    return context.stopped ? [] : this.remainingTests();
  }

  private describe(finishedFiles: string[]): TestGroup {
    const [{ file, entry }] = this.tests as [PlannedTest];
    const tests = this.tests.map((test) => ({
      ...nextAttemptOf(test),
      nativeId: test.nativeId,
      titlePath: test.entry.titlePath,
      outputName: this.context.outputFolder.nameOf(test, test.attempts.length),
      stopOnFailure:
        hasRetries(test) || test.traits.serial !== undefined || (this.context.countsFailures && !sharesMetastore(test)),
    }));
    const { project, repeatIndex } = entry;
    return { file, project, repeatIndex, tests, finishedFiles, activeWorkers: this.context.activeWorkers };
  }

  private onMessage(message: TestMessage): void {
    if (message.type === 'testStart') this.start(this.waiting.pop() as PlannedTest, message.startedAt);
    else {
      const { inputs, ...end } = message;
      this.end(end, inputs);
    }
  }

  private onWorkerExit({ error, reason }: WorkerExit): void {
    // Some test must take the blame if none has run, or the group could be tried forever.
    const noneRan = this.waiting.length === this.tests.length;
    if (noneRan && reason !== 'interrupt') this.start(this.waiting.pop() as PlannedTest);
    if (!this.running) {
      if (reason !== 'interrupt') this.context.emit({ type: 'error', error });
      return;
    }
    const { file, line, column } = this.running.test.entry;
    const errors = reason === 'interrupt' ? [] : [{ stack: error.message, location: { file, line, column }, ...error }];
    this.end({ status: STATUS_BY_EXIT_REASON[reason], errors });
  }

  private start(test: PlannedTest, startedAt = Date.now(), { workerIndex, parallelIndex } = this.worker.setup): void {
    this.running = { test, startedAt };
    this.context.emit({ type: 'testStart', ...nextAttemptOf(test), startedAt, workerIndex, parallelIndex });
  }

  private end(ending: Ending, inputs?: TestInputs): void {
    const { test, startedAt } = this.running as NonNullable<typeof this.running>;
    const verdict = { status: ending.status, expectedStatus: ending.expectedStatus ?? 'passed' };
    const end: TestEndEvent = {
      type: 'testEnd',
      ...nextAttemptOf(test),
      durationMs: Math.round(Date.now() - startedAt),
      attachments: [],
      annotations: test.entry.annotations,
      willRetry: isUnexpected(verdict) && hasRetries(test),
      ...ending,
      ...verdict,
    };
    this.running = undefined;
    const isPlainPass = test.attempts.length === 0 && end.status === 'passed' && end.expectedStatus === 'passed';
    test.attempts = isPlainPass ? PASSED_FIRST_TRY : [...test.attempts, verdict];
    if (isUnexpected(verdict)) this.lastFailed = test;
    this.context.emit(end);
    this.context.testEnded(test, end, inputs);
  }

  private remainingTests(): PlannedTest[] {
    const failed = this.lastFailed;
    const willRetry = failed !== undefined && failed.attempts.length <= retriesOf(failed);
    const lastRun = this.tests[this.tests.length - this.waiting.length - 1];
    // A serial group cannot go on in another process, where the state that its earlier tests left is gone.
    const serialGroup = lastRun && serialGroupOf(lastRun);
    const isCutOff = (test: PlannedTest): boolean => serialGroup !== undefined && serialGroupOf(test) === serialGroup;
    for (const test of this.waiting.filter(isCutOff).reverse()) {
      this.start(test, Date.now(), { ...this.worker.setup, workerIndex: -1 });
      const description = sharesMetastore(test)
        ? 'An earlier test ended the metastore that it shares.'
        : 'An earlier test of its serial group failed.';
      this.end({
        status: 'skipped',
        errors: [],
        willRetry,
        annotations: [...test.entry.annotations, { type: 'did not run', description }],
      });
    }
    const retried = willRetry ? this.tests.filter((test) => test === failed || isCutOff(test)) : [];
    return this.tests.filter((test) => retried.includes(test) || (this.waiting.includes(test) && !isCutOff(test)));
  }
}

function hasRetries(test: PlannedTest): boolean {
  return test.attempts.length < retriesOf(test);
}

function nextAttemptOf({ entry, attempts }: PlannedTest): Pick<TestEndEvent, 'testId' | 'retry'> {
  return { testId: entry.id, retry: attempts.length };
}
