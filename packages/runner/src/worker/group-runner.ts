import { isUnexpected } from '@datatest/reporters';
import { type Suite, suitesOf, type TestCase } from '../api/suite.ts';
import { importsOf } from '../loader/load.ts';
import { hasMockedModules } from '../mock/usage.ts';
import type { GroupResult, ScheduledTest } from '../test-host.ts';
import { Attempt, type GroupContext } from './attempt.ts';
import { queue } from './channel.ts';
import { setRunningTest } from './context.ts';
import type { FixtureRunner } from './fixture-runner.ts';
import { Lifecycle, type OpenSuite, TEST_SCOPE } from './lifecycle.ts';
import { type LoadedFile, titleKey } from './load-file.ts';
import { owner } from './owner.ts';
import { endScope, inScope } from './process-state.ts';

/** Runs a group's tests in order, until one of them makes the rest unsafe or unwanted. */
export class GroupRunner {
  current: Attempt | undefined;
  /** Some test's code was left running. */
  private hasRunawayCode = false;
  private interrupted = false;
  private readonly openSuites = new Map<Suite, OpenSuite>();

  constructor(
    private readonly context: GroupContext,
    private readonly fixtures: FixtureRunner,
  ) {}

  async run(file: LoadedFile): Promise<GroupResult> {
    const { tests: planned, file: path } = this.context.group;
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
    return {
      hasRunawayCode: this.hasRunawayCode,
      mockedModules: hasMockedModules(),
      imports: grown ? imports : undefined,
    };
  }

  interrupt(): void {
    this.interrupted = true;
    if (this.current?.info.status === 'passed') this.current.info.status = 'interrupted';
    this.current?.abandon();
  }

  /** Gives whether the group goes on. */
  private async runTest(
    planned: ScheduledTest,
    test: TestCase | undefined,
    next: TestCase | undefined,
  ): Promise<boolean> {
    const attempt = new Attempt(this.context, planned, test);
    this.current = attempt;
    setRunningTest(attempt);
    // This message is sent with the first deadline, before any of the user's code runs.
    queue({ type: 'testStart', ...attempt.ref, startedAt: attempt.startedAt });
    const shouldContinue = (): boolean => {
      this.hasRunawayCode ||= attempt.hasRunawayCode;
      if (this.interrupted || (planned.stopOnFailure && isUnexpected(attempt.info))) return false;
      // Tests behind a failed `beforeAll` are only marked as not run, which is safe beside runaway code too.
      return (
        !this.hasRunawayCode ||
        (next !== undefined && suitesOf(next).some((suite) => this.openSuites.get(suite)?.broken))
      );
    };
    await owner.run({ attempt }, async () => {
      if (!test) return attempt.addError(new Error(TITLE_CHANGED));
      const lifecycle = new Lifecycle(attempt, test, this.context, this.fixtures, this.openSuites);
      await lifecycle.run();
      if (next && shouldContinue()) await lifecycle.close(next);
      if (!next || !shouldContinue()) await lifecycle.close(undefined);
      await lifecycle.drainUnawaited();
    });
    this.current = undefined;
    setRunningTest(undefined);
    attempt.end();
    return shouldContinue();
  }
}

const TITLE_CHANGED =
  'This test was not found when its file was loaded again. Titles must not depend on the time, on chance or on the worker.';
