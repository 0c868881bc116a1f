import { resolve } from 'node:path';
import type {
  Location,
  OutputEvent,
  RunEvent,
  StepEndEvent,
  StepStartEvent,
  TestEndEvent,
  TestError,
  TestStartEvent,
} from '../events.ts';
import type { RunResults } from '../results.ts';
import { sourceLines } from '../terminal/failure-text.ts';
import { plainStyle } from '../terminal/screen.ts';
import type { ReportedError, Reporter, TestCase, TestResult, TestStep } from './api.ts';
import { buildSuiteTree } from './suite-tree.ts';

/** Calls a method of the user's reporter, if it has it. */
export type CallReporter = <M extends keyof Reporter>(
  method: M,
  ...args: Parameters<NonNullable<Reporter[M]>>
) => unknown;

/** Turns events into Playwright's objects and calls. */
export class PlaywrightAdapter {
  private readonly tests = new Map<string, TestCase>();
  private readonly stepsOfRunning = new Map<string, Map<number | undefined, TestStep>>();

  constructor(
    private readonly call: CallReporter,
    private readonly rootDir: string,
  ) {}

  onEvent(event: RunEvent, results: RunResults): void {
    if (event.type === 'runStart') this.begin(results);
    else if (event.type === 'testStart') this.beginTest(event);
    else if (event.type === 'stepStart') this.beginStep(event);
    else if (event.type === 'stepEnd') this.endStep(event);
    else if (event.type === 'output') this.write(event);
    else if (event.type === 'testEnd') this.endTest(event);
    else if (event.type === 'error') this.call('onError', this.reported(event.error));
  }

  private begin(results: RunResults): void {
    const suite = buildSuiteTree(results);
    for (const test of suite.allTests()) this.tests.set(test.id, test);
    const { rootDir, configFile, workers, shard } = results.start;
    const projects = suite.suites.map(({ title }) => ({ name: title }));
    const part = shard ? { current: shard.current, total: shard.total } : null;
    this.call('onBegin', { rootDir, configFile, workers, shard: part, projects }, suite);
  }

  private beginTest({ testId, retry, workerIndex, parallelIndex, startedAt }: TestStartEvent): void {
    const test = this.tests.get(testId) as TestCase;
    const lists = { errors: [], annotations: [], attachments: [], stdout: [], stderr: [], steps: [] };
    const startTime = new Date(startedAt);
    const result: TestResult = {
      status: 'skipped',
      retry,
      workerIndex,
      parallelIndex,
      startTime,
      duration: 0,
      ...lists,
    };
    test.results.push(result);
    this.stepsOfRunning.set(testId, new Map());
    this.call('onTestBegin', test, result);
  }

  private beginStep({ testId, stepId, parentId, title, category, sql, location, startedAt }: StepStartEvent): void {
    const steps = this.stepsOfRunning.get(testId);
    if (!steps) return;
    const [test, result] = this.latest(testId);
    const parent = steps.get(parentId);
    const step: TestStep = {
      title,
      category,
      sql,
      location: this.absolute(location),
      parent,
      steps: [],
      startTime: new Date(startedAt),
      duration: -1,
      titlePath: () => [...(parent?.titlePath() ?? []), title],
    };
    steps.set(stepId, step);
    (parent ?? result).steps.push(step);
    this.call('onStepBegin', test, result, step);
  }

  private endStep({ testId, stepId, durationMs, error }: StepEndEvent): void {
    const step = this.stepsOfRunning.get(testId)?.get(stepId);
    if (!step) return;
    step.duration = durationMs;
    if (error !== undefined) step.error = { message: error };
    this.call('onStepEnd', ...this.latest(testId), step);
  }

  private write({ testId, stream, text }: OutputEvent): void {
    const [test, result] = testId === undefined ? [] : this.latest(testId);
    result?.[stream].push(text);
    this.call(stream === 'stdout' ? 'onStdOut' : 'onStdErr', text, test, result);
  }

  private endTest(end: TestEndEvent): void {
    const [test, result] = this.latest(end.testId);
    this.stepsOfRunning.delete(end.testId);
    test.expectedStatus = end.expectedStatus;
    test.annotations = structuredClone(end.annotations);
    result.annotations = test.annotations;
    result.status = end.status;
    result.duration = end.durationMs;
    result.errors = end.errors.map((error) => this.reported(error));
    result.error = result.errors[0];
    result.attachments = end.attachments.map(({ name, contentType, path, body }) =>
      path === undefined
        ? { name, contentType, body: Buffer.from(body ?? '', 'base64') }
        : { name, contentType, path: resolve(this.rootDir, path) },
    );
    this.call('onTestEnd', test, result);
  }

  private latest(testId: string): [TestCase, TestResult] {
    const test = this.tests.get(testId) as TestCase;
    return [test, test.results.at(-1) as TestResult];
  }

  /** Makes a copy, so that one reporter's changes reach no other reporter. */
  private reported(error: TestError): ReportedError {
    const { message, stack, location, diff } = error;
    const snippet = sourceLines(error, plainStyle(this.rootDir)).join('\n') || undefined;
    return { message, stack, location: this.absolute(location), snippet, diff: structuredClone(diff) };
  }

  private absolute(location: Location | undefined): Location | undefined {
    return location && { ...location, file: resolve(this.rootDir, location.file) };
  }
}
