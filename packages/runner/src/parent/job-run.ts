import type { RunEvent, TestEndEvent } from '@datatest/reporters/events';
import { isUnexpected } from '@datatest/reporters/outcome';
import type { Job, TestInputs } from '../protocol.ts';
import type { OutputFolder } from './output-folder.ts';
import { chainOf, type PlannedTest, retriesOf, sharesMetastore } from './plan.ts';
import type { TestMessage, WorkerDied, WorkerProcess } from './worker-process.ts';

export interface JobHost {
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

const STATUS_OF_DEATH = { crash: 'failed', timeout: 'timedOut', interrupt: 'interrupted' } as const;

/** Shared, as a large suite has thousands of them. */
const PASSED_AT_ONCE: PlannedTest['attempts'] = [{ status: 'passed', expectedStatus: 'passed' }];

/** One job on one worker, and what is left to do after it. */
export class JobRun {
  /** The tests that have not started, the next one last. */
  private waiting: PlannedTest[];
  private running: { test: PlannedTest; startedAt: number } | undefined;
  private lastFailed: PlannedTest | undefined;
  /** The worker cannot take another job. */
  workerSpent = false;

  constructor(
    private readonly tests: PlannedTest[],
    private readonly worker: WorkerProcess,
    private readonly host: JobHost,
  ) {
    this.waiting = tests.toReversed();
  }

  /** Gives the tests that need another job: retries, and those that it did not come to. */
  async run(finishedFiles: string[]): Promise<PlannedTest[]> {
    const { worker, host } = this;
    const job = { ...this.describe(), finishedFiles };
    worker.project = job.project;
    for (const file of finishedFiles) worker.loadedFiles.delete(file);
    worker.loadedFiles.add(job.file);
    worker.onTest = (message) => this.onMessage(message);
    try {
      const { spoiled, mockedModules, imports } = await worker.call('run', job);
      if (mockedModules) worker.onlyFile = job.file;
      this.workerSpent = spoiled;
      if (imports) host.fileImported(job.file, imports);
    } catch (death) {
      this.workerSpent = true;
      this.onDeath(death as WorkerDied);
    }
    return host.stopped ? [] : this.followUp();
  }

  private describe(): Omit<Job, 'finishedFiles'> {
    const [{ file, entry }] = this.tests as [PlannedTest];
    const tests = this.tests.map((test) => ({
      testId: test.entry.id,
      retry: test.attempts.length,
      titlePath: test.entry.titlePath,
      outputName: this.host.outputFolder.nameOf(test, test.attempts.length),
      stopOnFailure:
        hasRetries(test) || test.traits.serial !== undefined || (this.host.countsFailures && !sharesMetastore(test)),
    }));
    return {
      file,
      project: entry.project,
      repeatIndex: entry.repeatIndex,
      tests,
      activeWorkers: this.host.activeWorkers,
    };
  }

  private onMessage(message: TestMessage): void {
    if (message.type === 'testStart') this.start(this.waiting.pop() as PlannedTest, message.startedAt);
    else {
      const { inputs, ...end } = message;
      this.end(end, inputs);
    }
  }

  private onDeath({ error, reason }: WorkerDied): void {
    // Some test must take the blame if none has run, or the job could be tried forever.
    const noneRan = this.waiting.length === this.tests.length;
    if (noneRan && reason !== 'interrupt') this.start(this.waiting.pop() as PlannedTest);
    if (!this.running) {
      if (reason !== 'interrupt') this.host.emit({ type: 'error', error });
      return;
    }
    const { file, line, column } = this.running.test.entry;
    const errors = reason === 'interrupt' ? [] : [{ stack: error.message, location: { file, line, column }, ...error }];
    this.end({ status: STATUS_OF_DEATH[reason], errors });
  }

  private start(test: PlannedTest, startedAt = Date.now(), { workerIndex, parallelIndex } = this.worker.setup): void {
    this.running = { test, startedAt };
    this.host.emit({
      type: 'testStart',
      testId: test.entry.id,
      retry: test.attempts.length,
      startedAt,
      workerIndex,
      parallelIndex,
    });
  }

  private end(ending: Ending, inputs?: TestInputs): void {
    const { test, startedAt } = this.running as NonNullable<typeof this.running>;
    const verdict = { status: ending.status, expectedStatus: ending.expectedStatus ?? 'passed' };
    const end: TestEndEvent = {
      type: 'testEnd',
      testId: test.entry.id,
      retry: test.attempts.length,
      durationMs: Math.round(Date.now() - startedAt),
      attachments: [],
      annotations: test.entry.annotations,
      willRetry: isUnexpected(verdict) && hasRetries(test),
      ...ending,
      ...verdict,
    };
    this.running = undefined;
    const isPlainPass = test.attempts.length === 0 && end.status === 'passed' && end.expectedStatus === 'passed';
    test.attempts = isPlainPass ? PASSED_AT_ONCE : [...test.attempts, verdict];
    if (isUnexpected(verdict)) this.lastFailed = test;
    this.host.emit(end);
    this.host.testEnded(test, end, inputs);
  }

  private followUp(): PlannedTest[] {
    const failed = this.lastFailed;
    const willRetry = failed !== undefined && failed.attempts.length <= retriesOf(failed);
    const lastRun = this.tests[this.tests.length - this.waiting.length - 1];
    // A chain cannot go on in another job: what its earlier tests set up is gone.
    const chain = lastRun && chainOf(lastRun);
    const isCut = (test: PlannedTest): boolean => chain !== undefined && chainOf(test) === chain;
    for (const test of this.waiting.filter(isCut).reverse()) {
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
    const retried = willRetry ? this.tests.filter((test) => test === failed || isCut(test)) : [];
    return this.tests.filter((test) => retried.includes(test) || (this.waiting.includes(test) && !isCut(test)));
  }
}

function hasRetries(test: PlannedTest): boolean {
  return test.attempts.length < retriesOf(test);
}
