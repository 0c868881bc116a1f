import { errorAt } from '../api/call-site.ts';
import { generatorMessage, isGeneratorFunction } from '../api/generators.ts';
import type { Runnable } from '../api/suite.ts';
import type { WorkerInfo } from '../api/test-info.ts';
import type { FixtureFunction } from '../api/test-type.ts';
import type { Fixture, FixturePool, Scope } from './fixture-pool.ts';
import { endScope, inScope } from './process-state.ts';

interface Instance {
  fixture: Fixture;
  needs: Instance[];
  value: unknown;
  tearDown?(): Promise<unknown>;
}

/** The one who waits for fixtures to be set up or torn down: a test, or the worker as it stops. */
export interface FixtureRequester {
  /** The third argument of a fixture's function. */
  infoFor(scope: Scope): WorkerInfo;
  /** Runs a set-up within the requester's time limits and steps. */
  setUp<T>(fixture: Fixture, work: () => Promise<T>): Promise<T>;
  /** Runs a teardown likewise. It records a failure and does not throw, so that the others still run. */
  tearDown(fixture: Fixture, work: () => Promise<unknown>): Promise<void>;
}

/** A worker's live fixtures, in the order in which they were set up. */
export class FixtureRunner {
  private instances: Instance[] = [];

  /** Sets up the automatic fixtures of these scopes, the longest-lived first. */
  async setUpAutomatic(pool: FixturePool, scopes: readonly Scope[], requester: FixtureRequester): Promise<void> {
    for (const scope of scopes) {
      for (const fixture of pool.fixtures.values())
        if (fixture.auto && fixture.scope === scope) await this.instanceOf(fixture, pool, requester);
    }
  }

  /** Sets up what a test or a hook names, and gives its first argument. */
  async argumentFor(
    { needs, location }: Pick<Runnable, 'needs' | 'location'>,
    pool: FixturePool,
    requester: FixtureRequester,
  ): Promise<object> {
    const instances: Instance[] = [];
    for (const name of needs) instances.push(await this.instanceOf(pool.resolve(name, location), pool, requester));
    return argumentOf(instances, pool, location);
  }

  /** Tears down the fixtures of a scope, the latest first. */
  tearDown(scope: Scope, requester: FixtureRequester): Promise<void> {
    return this.tearDownWhere((instance) => instance.fixture.scope === scope, requester);
  }

  private async tearDownWhere(matches: (instance: Instance) => boolean, requester: FixtureRequester): Promise<void> {
    const ending = this.instances.filter(matches);
    this.instances = this.instances.filter((instance) => !ending.includes(instance));
    for (const instance of ending.reverse()) {
      const { fixture, tearDown } = instance;
      if (tearDown) await inOwnScope(instance, () => requester.tearDown(fixture, tearDown));
      endScope(instance);
    }
  }

  private async instanceOf(fixture: Fixture, pool: FixturePool, requester: FixtureRequester): Promise<Instance> {
    const needs: Instance[] = [];
    for (const name of fixture.needs)
      needs.push(await this.instanceOf(pool.resolve(name, fixture.location, fixture), pool, requester));
    const sameName = this.instances.filter(
      (instance) => instance.fixture.name === fixture.name && !dependsOnAny({ needs }, [instance]),
    );
    const live = sameName.find(
      (instance) =>
        Object.is(instance.fixture.source, fixture.source) && instance.needs.every((need, at) => need === needs[at]),
    );
    if (live) return live;

    // Another file gave a worker fixture other options. Two at once could fight over a port or a file.
    if (sameName.length > 0)
      await this.tearDownWhere(
        (instance) => sameName.includes(instance) || dependsOnAny(instance, sameName),
        requester,
      );
    const instance: Instance = { fixture, needs, value: fixture.source };
    if (typeof fixture.source === 'function') {
      const setUp = (): Promise<void> =>
        start(instance, argumentOf(needs, pool, fixture.location), requester.infoFor(fixture.scope));
      await inOwnScope(instance, () => requester.setUp(fixture, setUp)).catch((error) => {
        endScope(instance);
        throw error;
      });
    }
    this.instances.push(instance);
    return instance;
  }
}

/** A file or worker fixture owns its changes to the process. Those of a test fixture are its test's. */
function inOwnScope(instance: Instance, work: () => Promise<void>): Promise<void> {
  return instance.fixture.scope === 'test' ? work() : inScope(instance, work);
}

function dependsOnAny({ needs }: Pick<Instance, 'needs'>, others: readonly Instance[]): boolean {
  return needs.some((need) => others.includes(need) || dependsOnAny(need, others));
}

/** Runs a fixture's function up to its call of `use`. */
function start(instance: Instance, argument: object, info: WorkerInfo): Promise<void> {
  const { name, source, location } = instance.fixture;
  return new Promise((started, failed) => {
    if (isGeneratorFunction(source))
      throw errorAt(
        location,
        `${generatorMessage(`The fixture "${name}"`)} In place of yield, write: await use(value)`,
      );
    const use = (value: unknown): Promise<void> => {
      if (instance.tearDown) throw errorAt(location, `The fixture "${name}" called use() twice.`);
      instance.value = value;
      started();
      return new Promise((release) => {
        instance.tearDown = () => {
          release();
          return finished;
        };
      });
    };
    const finished = (async () => (source as FixtureFunction<unknown, object, WorkerInfo>)(argument, use, info))();
    // Once `use` has been called these handlers do nothing, and it is the teardown that reports a failure.
    finished.then(() => failed(errorAt(location, `The fixture "${name}" ended without calling use().`)), failed);
  });
}

/** Fixtures are found by reading the parameter's source, so one that is not destructured there would be undefined. */
function argumentOf(instances: readonly Instance[], pool: FixturePool, location: Fixture['location']): object {
  const values = Object.fromEntries(instances.map(({ fixture, value }) => [fixture.name, value]));
  return new Proxy(values, {
    get(target, name) {
      if (typeof name === 'string' && !Object.hasOwn(target, name) && pool.fixtures.has(name)) {
        throw errorAt(
          location,
          `To get the fixture "${name}", the first parameter must destructure it: ({ ${name} }) => ...`,
        );
      }
      return Reflect.get(target, name);
    },
  });
}
