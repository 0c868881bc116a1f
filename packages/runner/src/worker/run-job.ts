import { isUnexpected } from '@datatest/reporters/outcome';
import { type Suite, suitesOf, type TestCase } from '../api/suite.ts';
import { importsOf } from '../loader/load.ts';
import { hasMockedModules } from '../mock/usage.ts';
import type { JobResult, JobTest } from '../protocol.ts';
import { Attempt, type JobContext } from './attempt.ts';
import { queue } from './channel.ts';
import { setRunningTest } from './context.ts';
import type { FixtureRunner } from './fixture-runner.ts';
import { Lifecycle, type OpenSuite, TEST_SCOPE } from './lifecycle.ts';
import { type LoadedFile, titleKey } from './load-file.ts';
import { owner } from './owner.ts';
import { endScope, inScope } from './process-state.ts';

/** Runs a job's tests in order, until one of them makes the rest unsafe or unwanted. */
export class JobRunner {
  current: Attempt | undefined;
  /** Some test's code was left running. */
  private spoiled = false;
  private interrupted = false;
  private readonly openSuites = new Map<Suite, OpenSuite>();

  constructor(
    private readonly context: JobContext,
    private readonly fixtures: FixtureRunner,
  ) {}

  async run(file: LoadedFile): Promise<JobResult> {
    const { tests: planned, file: path } = this.context.job;
    const tests = planned.map(({ titlePath }) => file.tests.get(titleKey(titlePath)));
    await inScope(TEST_SCOPE, async () => {
      for (const [index, test] of planned.entries()) {
        if (this.interrupted || !(await this.runTest(test, tests[index], tests[index + 1]))) break;
      }
    });
    endScope(TEST_SCOPE);
    const imports = importsOf(path);
    const grown = imports.length > file.importCount;
    file.importCount = imports.length;
    return { spoiled: this.spoiled, mockedModules: hasMockedModules(), imports: grown ? imports : undefined };
  }

  interrupt(): void {
    this.interrupted = true;
    if (this.current?.info.status === 'passed') this.current.info.status = 'interrupted';
    this.current?.abandon();
  }

  /** Gives whether the job goes on. */
  private async runTest(planned: JobTest, test: TestCase | undefined, next: TestCase | undefined): Promise<boolean> {
    const attempt = new Attempt(this.context, planned, test);
    this.current = attempt;
    setRunningTest(attempt);
    // It leaves with the first deadline, before any of the user's code runs.
    queue({ type: 'testStart', ...attempt.ref, startedAt: attempt.startedAt });
    const goesOn = (): boolean => {
      this.spoiled ||= attempt.spoiled;
      if (this.interrupted || (planned.stopOnFailure && isUnexpected(attempt.info))) return false;
      // Tests behind a failed `beforeAll` are only marked, which even a spoiled process can do.
      return (
        !this.spoiled || (next !== undefined && suitesOf(next).some((suite) => this.openSuites.get(suite)?.broken))
      );
    };
    await owner.run({ attempt }, async () => {
      if (!test) return attempt.addError(new Error(TITLE_CHANGED));
      const lifecycle = new Lifecycle(attempt, test, this.context, this.fixtures, this.openSuites);
      await lifecycle.run();
      if (next && goesOn()) await lifecycle.close(next);
      if (!next || !goesOn()) await lifecycle.close(undefined);
      await lifecycle.finishStrays();
    });
    this.current = undefined;
    setRunningTest(undefined);
    attempt.end();
    return goesOn();
  }
}

const TITLE_CHANGED =
  'This test was not found when its file was loaded again. Titles must not depend on the time, on chance or on the worker.';
