import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Annotation } from '@datatest/reporters';
import { refuseGenerator } from '../api/generators.ts';
import { type HookKind, type Runnable, type Suite, suitesOf, type TestCase } from '../api/suite.ts';
import type { WorkerInfo } from '../api/test-info.ts';
import type { Attempt, GroupContext } from './attempt.ts';
import { type Fixture, type FixturePool, poolOf, type Scope } from './fixture-pool.ts';
import type { FixtureRequester, FixtureRunner } from './fixture-runner.ts';
import { owner } from './owner.ts';
import { endScope, inScope } from './process-state.ts';
import { Skipped } from './test-info.ts';
import { applyTimeZone, TIME_ZONE_SCOPE } from './time-zone.ts';
import { type Budget, budget, StageAborted } from './timeout-manager.ts';

/** Owns the running test's changes to the process. A suite owns those of its `beforeAll` hooks and serial tests. */
export const TEST_SCOPE = {};

/** A suite whose `beforeAll` hooks have run in this group. */
export interface OpenSuite {
  /** Modifiers that those hooks applied, which hold for all its tests. */
  annotations: Annotation[];
  /** One of those hooks failed, so the suite's other tests do not run. */
  broken: boolean;
  /** The suite's `afterAll` hooks have run. */
  closed?: true;
  pool: FixturePool;
}

/** Runs one attempt: its hooks, fixtures and body, in Playwright's order. */
export class Lifecycle implements FixtureRequester {
  private readonly pool: FixturePool;
  private readonly suites: Suite[];
  private afterBudget: Budget | undefined;

  constructor(
    private readonly attempt: Attempt,
    private readonly test: TestCase,
    private readonly context: GroupContext,
    private readonly fixtures: FixtureRunner,
    private readonly openSuites: Map<Suite, OpenSuite>,
  ) {
    this.pool = poolOf(test, context.project.use);
    this.suites = suitesOf(test);
  }

  async run(): Promise<void> {
    const { attempt, test, suites } = this;
    const { info } = attempt;
    const inherited = suites.flatMap((suite) => this.openSuites.get(suite)?.annotations ?? []);
    for (const annotation of [...[...suites, test].flatMap((entry) => entry.annotations), ...inherited])
      info.annotate(annotation);
    if (info.expectedStatus === 'skipped' || suites.some((suite) => this.openSuites.get(suite)?.broken)) {
      if (info.expectedStatus !== 'skipped')
        info.annotations.push({ type: 'did not run', description: 'A beforeAll hook failed.' });
      info.status = 'skipped';
      return;
    }
    for (const suite of suites) if (!this.openSuites.has(suite) && !(await this.open(suite))) return;
    await inScope(suites.find(({ mode }) => mode === 'serial') ?? TEST_SCOPE, () => this.runWithEachHooks());
    endScope(TEST_SCOPE);
    endScope(TIME_ZONE_SCOPE);
  }

  private async runWithEachHooks(): Promise<void> {
    const { attempt, suites } = this;
    const { info } = attempt;
    await this.stage(attempt.budget, 'running the test', () => this.runBody());
    for (const hook of suites.toReversed().flatMap((suite) => hooksOf(suite, 'afterEach'))) {
      await this.stage(this.budgetAfterBody(), 'running an afterEach hook', () => this.runHook(hook));
    }
    if (attempt.awaits.busy && info.status === 'passed')
      await this.stage(this.budgetAfterBody(), 'waiting for streams', () => attempt.settle());
    await this.drainUnawaited();
    await this.fixtures.tearDown('test', this);
    await this.cleanUp(attempt.cleanUps, 'ending the test');
  }

  /** Runs the `afterAll` hooks of the suites that `next` is not in, and with no next test ends the file's fixtures. */
  async close(next: TestCase | undefined): Promise<void> {
    const staying = next ? suitesOf(next) : [];
    for (const [suite, open] of [...this.openSuites].reverse()) {
      if (!staying.includes(suite)) this.openSuites.delete(suite);
      // A broken suite closes at once, so that its hooks' errors go to the test that ran them.
      if (open.closed || (staying.includes(suite) && !open.broken)) continue;
      open.closed = true;
      for (const hook of hooksOf(suite, 'afterAll')) await this.runAllHook(hook, suite, open.pool);
      endScope(suite);
    }
    if (next) return;
    await this.fixtures.tearDown('file', this);
    await this.cleanUp(this.context.fileCleanUps, 'ending the file');
  }

  private async cleanUp(cleanUps: (() => Promise<void>)[], activity: string): Promise<void> {
    const timeout = Math.max(this.attempt.budget.timeout, INTERNAL_TEARDOWN_MS);
    for (const cleanUp of cleanUps.splice(0).reverse())
      await this.stage(budget('Clean-up', timeout), activity, cleanUp);
  }

  infoFor(scope: Scope): WorkerInfo {
    return scope === 'test' ? this.attempt.info : this.context.worker;
  }

  setUp<T>(fixture: Fixture, work: () => Promise<T>): Promise<T> {
    const shared = (): Promise<T> => (fixture.scope === 'test' ? work() : this.shared(work));
    if (fixture.box && fixture.timeout === undefined) return shared();
    const activity = `setting up "${fixture.title ?? fixture.name}"`;
    return this.attempt.timeouts.phase(
      activity,
      () => this.fixtureStep(fixture, activity, shared),
      this.ownBudget(fixture),
    );
  }

  async tearDown(fixture: Fixture, work: () => Promise<unknown>): Promise<void> {
    const activity = `tearing down "${fixture.title ?? fixture.name}"`;
    // A test with a short timeout must not fail because its metastore took a moment to save.
    const generous = fixture.name.startsWith('_')
      ? budget('Teardown', Math.max(this.attempt.budget.timeout, INTERNAL_TEARDOWN_MS))
      : undefined;
    const limit = this.ownBudget(fixture) ?? generous ?? this.budgetAfterBody();
    const isInternal = !fixture.overridden && (fixture.name === 'db' || fixture.name === '_metastore');
    await this.attempt.timeouts
      .run(limit, activity, () => this.fixtureStep(fixture, activity, work), isInternal)
      .catch((error) => this.attempt.addError(error, fixture.box ? undefined : fixture.location));
  }

  private async open(suite: Suite): Promise<boolean> {
    const { info } = this.attempt;
    const open: OpenSuite = { annotations: [], broken: false, pool: this.pool };
    this.openSuites.set(suite, open);
    const before = info.annotations.length;
    // A condition that needs no test fixture is settled first, so that a skipped suite sets nothing up.
    const early = suite.modifiers.filter((modifier) => !this.needsTestFixture(modifier));
    if (early.length > 0)
      await this.stage(this.attempt.budget, 'checking a condition', () => this.applyModifiers(early));
    for (const hook of hooksOf(suite, 'beforeAll')) {
      if (info.status === 'passed' || (info.status === 'failed' && !this.attempt.hasRunawayCode))
        await this.runAllHook(hook, suite, this.pool);
    }
    open.annotations = info.annotations.slice(before).filter(({ type }) => /^(skip|fixme|fail|slow)$/.test(type));
    open.broken = info.status !== 'passed' && info.status !== 'skipped';
    // The test never ran, so this is not the failure that `test.fail` expects.
    if (open.broken) info.expectedStatus = 'passed';
    return info.status === 'passed';
  }

  private async runBody(): Promise<void> {
    const { attempt, test, suites, pool } = this;
    await this.applyTimeZone(pool);
    await this.applyModifiers(
      suites.flatMap((suite) => suite.modifiers).filter((modifier) => this.needsTestFixture(modifier)),
    );
    await this.fixtures.setUpAutomatic(pool, ['worker', 'file', 'test'], this);
    let hookFailed = false;
    for (const hook of suites.flatMap((suite) => hooksOf(suite, 'beforeEach'))) {
      await attempt.timeouts
        .phase('running a beforeEach hook', () => this.runHook(hook))
        .catch((error) => {
          if (error instanceof Skipped || attempt.hasRunawayCode) throw error;
          attempt.addError(error, hook.location);
          hookFailed = true;
        });
    }
    if (hookFailed) return;
    const argument = await this.fixtures.argumentFor(test.body, pool, this);
    if (attempt.hasRunawayCode) throw new StageAborted();
    // A wrapper, such as that of `test.each`, hides a generator until it is called.
    refuseGenerator(await test.body.call(argument, attempt.info), 'The function of test()');
    // Until the streams have settled, an assertion in a stream's handler may still be running.
    await attempt.settle();
    this.reportUnawaited();
  }

  private async applyModifiers(modifiers: Suite['modifiers']): Promise<void> {
    const { info } = this.attempt;
    for (const modifier of modifiers) {
      const holds = await modifier.call(await this.fixtures.argumentFor(modifier, this.pool, this), info);
      info[modifier.kind](Boolean(holds), modifier.description);
    }
  }

  private needsTestFixture({ needs, location }: Runnable): boolean {
    return needs.some((name) => this.pool.resolve(name, location).scope === 'test');
  }

  private runHook(hook: Suite['hooks'][number], pool = this.pool): Promise<void> {
    return this.attempt.step(
      { title: hook.title ?? `${hook.kind} hook`, category: 'hook', location: hook.location },
      async () => {
        await hook.call(await this.fixtures.argumentFor(hook, pool, this), this.attempt.info);
      },
    );
  }

  /** A `beforeAll` or `afterAll` hook has a time limit and test fixtures of its own. */
  private async runAllHook(hook: Suite['hooks'][number], suite: Suite, pool: FixturePool): Promise<void> {
    const timeout = [...suitesOf(suite), suite].findLast((outer) => outer.timeout !== undefined)?.timeout;
    this.attempt.allHook = hook.kind as 'beforeAll' | 'afterAll';
    const run = async (): Promise<void> => {
      await this.applyTimeZone(pool);
      await this.fixtures.setUpAutomatic(pool, ['worker', 'file'], this);
      await this.shared(() => this.runHook(hook, pool));
    };
    await inScope(suite, async () => {
      const limit = budget('Hook', timeout ?? this.context.project.timeout);
      await this.stage(limit, `running the ${hook.kind} hook`, run, hook);
      await this.drainUnawaited();
      await this.fixtures.tearDown('test', this);
    });
    endScope(TIME_ZONE_SCOPE);
    this.attempt.allHook = undefined;
  }

  /** JavaScript keeps the machine's zone unless the config or the test sets the option. */
  private async applyTimeZone(pool: FixturePool): Promise<void> {
    const option = pool.fixtures.get('timeZone');
    if (!option?.overridden) return;
    const given = await this.fixtures.argumentFor({ needs: ['timeZone'], location: option.location }, pool, this);
    const { timeZone } = given as { timeZone?: string };
    if (timeZone !== undefined) applyTimeZone(timeZone);
  }

  private reportUnawaited(): void {
    const { attempt } = this;
    // When one assertion in a Promise.all fails, the others are still running, and that is no missing await.
    for (const makeError of attempt.awaits.errors(attempt.info.status === 'passed')) {
      attempt.addError(makeError);
      attempt.info.expectedStatus = 'passed';
    }
  }

  /** Lets assertions that are still running end before their fixtures do, and lets unhandled rejections surface. */
  async drainUnawaited(): Promise<void> {
    const { attempt } = this;
    if (attempt.hasRunawayCode) return;
    this.reportUnawaited();
    if (attempt.awaits.busy)
      await this.stage(this.budgetAfterBody(), 'waiting for what was not awaited', () => attempt.awaits.finish());
    await nextTurn();
  }

  /** Runs `work` within a time limit, and records what it throws as the test's error. */
  private async stage(
    limit: Budget,
    activity: string,
    work: () => Promise<unknown>,
    where?: Pick<Runnable, 'location'>,
  ): Promise<void> {
    await this.attempt.timeouts
      .run(limit, activity, work)
      .catch((error) => this.attempt.addError(error, where?.location));
  }

  /** Hooks and teardowns after the body share one limit, which is renewed if one of them uses it up. */
  private budgetAfterBody(): Budget {
    const { afterBudget } = this;
    if (afterBudget && (afterBudget.timeout === 0 || afterBudget.spent < afterBudget.timeout)) return afterBudget;
    this.afterBudget = budget('Test', this.attempt.budget.timeout);
    return this.afterBudget;
  }

  private ownBudget({ timeout, scope }: Fixture): Budget | undefined {
    const own = timeout ?? (scope === 'worker' ? this.context.project.timeout : undefined);
    return own === undefined ? undefined : budget('Fixture', own);
  }

  private fixtureStep<T>({ box, location }: Fixture, activity: string, work: () => Promise<T>): Promise<T> {
    return box ? work() : this.attempt.step({ title: activity, category: 'fixture', location }, work);
  }

  private shared<T>(work: () => Promise<T>): Promise<T> {
    return owner.run({ ...owner.getStore(), attempt: this.attempt, shared: true }, work);
  }
}

const INTERNAL_TEARDOWN_MS = 30_000;

function hooksOf(suite: Suite, kind: HookKind): Suite['hooks'] {
  return suite.hooks.filter((hook) => hook.kind === kind);
}
