import type { RunEvent, RunStartEvent, RunStatus, TestEndEvent, TestEntry, TestError } from './events.ts';
import { isUnexpected, outcomeOf, skipReasonOf } from './outcome.ts';
import { isPlainPass, PlainPasses } from './plain-passes.ts';
import {
  type Attempt,
  type OutputChunk,
  type RunningAttempt,
  recordOf,
  runningAttempt,
  stepOf,
  type TestRecord,
  userSteps,
} from './records.ts';

export interface RunStats {
  passed: number;
  failed: number;
  flaky: number;
  /** Includes `didNotRun` and `interrupted`, so that the four outcomes add up to all tests. */
  skipped: number;
  didNotRun: number;
  interrupted: number;
  durationMs: number;
}

/** What to keep of attempts that did not fail. Failed attempts are kept whole. */
export interface Retention {
  steps?: boolean;
  /** Only the steps made with `test.step`. */
  userSteps?: boolean;
  output?: boolean;
  attachments?: boolean;
}

export const KEEP_ALL: Retention = { steps: true, output: true, attachments: true };

/** A run's results, folded from its events. */
export class RunResults {
  start: RunStartEvent = { type: 'runStart', startedAt: 0, rootDir: '', workers: 0, tests: [] };
  /** `interrupted` until the run has said how it ended. */
  status: RunStatus = 'interrupted';
  durationMs = 0;
  /** Errors outside any test. */
  readonly errors: TestError[] = [];
  readonly warnings: string[] = [];
  /** Output written while no test ran. It is kept only if a reporter asks for `output`. */
  readonly output: OutputChunk[] = [];
  private readonly indexById = new Map<string, number>();
  private plainPasses = new PlainPasses(0);
  /** The attempts of each test that has any but a plain pass, by its place in the plan. */
  private readonly attemptsByIndex = new Map<number, Attempt[]>();
  private readonly runningByTest = new Map<string, RunningAttempt>();

  constructor(private readonly kept: Retention = {}) {}

  onEvent(event: RunEvent): void {
    switch (event.type) {
      case 'runStart':
        this.plan(event);
        break;
      case 'testStart':
        this.runningByTest.set(event.testId, runningAttempt(event));
        break;
      case 'stepStart':
        this.running(event.testId)?.steps.push(stepOf(event));
        break;
      case 'stepEnd': {
        const step = this.running(event.testId)?.steps.findLast(({ stepId }) => stepId === event.stepId);
        if (step) Object.assign(step, { durationMs: event.durationMs, error: event.error });
        break;
      }
      case 'output':
        this.outputOf(event.testId)?.push({ stream: event.stream, text: event.text });
        break;
      case 'testEnd':
        this.endAttempt(event);
        break;
      case 'error':
        this.errors.push(event.error);
        break;
      case 'warning':
        this.warnings.push(event.message);
        break;
      case 'runEnd':
        this.status = event.status;
        this.durationMs = event.durationMs;
        break;
    }
  }

  test(id: string): TestRecord {
    return this.testAt(this.indexOf(id));
  }

  /** Gives every test, in the order of the plan. */
  allTests(): TestRecord[] {
    return this.start.tests.map((_, index) => this.testAt(index));
  }

  /** Gives the tests in the order of the plan, without plain passes and those that have not run, which may be very many. */
  notableTests(): TestRecord[] {
    return [...this.attemptsByIndex.keys()].sort((a, b) => a - b).map((index) => this.testAt(index));
  }

  running(testId: string): RunningAttempt | undefined {
    return this.runningByTest.get(testId);
  }

  stats(): RunStats {
    const counts = { passed: 0, failed: 0, flaky: 0, skipped: 0, didNotRun: 0, interrupted: 0 };
    for (let index = 0; index < this.start.tests.length; index++) {
      const attempts = this.attemptsByIndex.get(index);
      const outcome = !attempts && this.plainPasses.has(index) ? 'passed' : outcomeOf(attempts ?? []);
      const skipReason = outcome === 'skipped' ? skipReasonOf(attempts ?? []) : 'skipped';
      counts[outcome]++;
      if (skipReason !== 'skipped') counts[skipReason]++;
    }
    return { ...counts, durationMs: this.durationMs };
  }

  private plan(start: RunStartEvent): void {
    this.start = start;
    this.plainPasses = new PlainPasses(start.tests.length);
    for (const [index, { id }] of start.tests.entries()) this.indexById.set(id, index);
  }

  private indexOf(id: string): number {
    const index = this.indexById.get(id);
    if (index === undefined) throw new Error(`An event names the test ${id}, which the run did not plan.`);
    return index;
  }

  private attemptsAt(index: number): Attempt[] {
    const attempts = this.attemptsByIndex.get(index);
    if (attempts) return attempts;
    const plain = this.plainPasses.get(index);
    return plain ? [plain] : [];
  }

  private testAt(index: number): TestRecord {
    return recordOf(this.start.tests[index] as TestEntry, this.attemptsAt(index));
  }

  private outputOf(testId: string | undefined): OutputChunk[] | undefined {
    const running = testId === undefined ? undefined : this.running(testId);
    if (running || !this.kept.output) return running?.output;
    if (testId === undefined) return this.output;
    // Output travels apart from events, so its last chunk may trail the end of its test.
    const index = this.indexOf(testId);
    const attempts = this.attemptsAt(index);
    this.attemptsByIndex.set(index, attempts);
    return attempts.at(-1)?.output ?? this.output;
  }

  private endAttempt(end: TestEndEvent): void {
    const index = this.indexOf(end.testId);
    const unstarted = { retry: end.retry, startedAt: this.start.startedAt, workerIndex: -1, parallelIndex: -1 };
    const attempt: Attempt = Object.assign(this.running(end.testId) ?? runningAttempt(unstarted), end);
    this.runningByTest.delete(end.testId);
    if (!isUnexpected(attempt) && attempt.status !== 'interrupted') {
      if (!this.kept.steps) attempt.steps = this.kept.userSteps ? userSteps(attempt.steps) : [];
      if (!this.kept.output) attempt.output = [];
      if (!this.kept.attachments) attempt.attachments = [];
    }
    const earlier = this.attemptsAt(index);
    if (earlier.length === 0 && isPlainPass(attempt)) {
      this.attemptsByIndex.delete(index);
      this.plainPasses.set(index, attempt);
    } else this.attemptsByIndex.set(index, earlier.concat(attempt));
  }
}
