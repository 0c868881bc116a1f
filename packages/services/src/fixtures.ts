import type { Session } from '@datatest/core/table';
import { type DatatestFixtures, internalTest, runningTest, type TestType } from '@datatest/runner';
import { UsageError } from '@datatest/system';
import type { Connections } from './connection/connections.ts';
import type { Service, ServiceFixtures } from './service.ts';
import type { Store } from './store.ts';
import { BUILT_IN_STORES } from './stores.ts';

interface InternalFixtures {
  _notInAllHook: undefined;
  _atEnd: (() => Promise<void>)[];
  _metastore: Session;
  _connections: Connections;
}

const storeNames = new Set(BUILT_IN_STORES.map(({ name }) => name));

const base = internalTest.extend<
  Pick<InternalFixtures, '_notInAllHook' | '_atEnd'>,
  Pick<InternalFixtures, '_connections'>
>({
  _connections: [
    async ({}, use) => {
      const connections = new (await import('./connection/connections.ts')).Connections();
      await use(connections);
      await connections.close();
    },
    { scope: 'worker', box: true, title: 'connections to services' },
  ],
  // This automatic fixture is set up first and torn down last. So a namespace outlasts every stream that reads it,
  // in whatever order the test names its fixtures.
  _atEnd: [
    async ({}, use) => {
      const removals: InternalFixtures['_atEnd'] = [];
      await use(removals);
      for (const remove of removals.reverse()) await remove();
    },
    { auto: true, box: true, title: 'namespaces on services' },
  ],
  _notInAllHook: [
    async ({}, use) => {
      const { allHook } = runningTest('A service');
      if (!allHook) return use(undefined);
      throw new UsageError(
        `Each test has a namespace of its own, so ${allHook} has none. Use "setup", "tables" or beforeEach.`,
      );
    },
    { box: true },
  ],
});

function fixtureOf(store: Store): (needs: InternalFixtures, use: (service: Service) => Promise<void>) => Promise<void> {
  return async ({ _notInAllHook, _atEnd, _metastore, _connections }, use) => {
    const running = runningTest(store.name);
    const [{ resolveOptions }, { provisionNamespace }] = await Promise.all([
      import('./options.ts'),
      import('./namespace/provision.ts'),
    ]);
    const options = resolveOptions(store.name, running.settings('services'), storeNames);
    const context = { store, test: running, session: _metastore };
    await use(await provisionNamespace(context, _connections, options, (removal) => _atEnd.push(removal)));
  };
}

/** Declares a test that can name `mysql`, `postgres`, `kafka`, `cassandra` and `elasticsearch`. */
export const test = base.extend(
  Object.fromEntries(BUILT_IN_STORES.map((store) => [store.name, fixtureOf(store)])),
) as unknown as TestType<DatatestFixtures & ServiceFixtures, object>;

/** A `test` with the built-in stores and one of your own. `mergeTests` joins several. */
export function withStore<Name extends string, Members extends object = object>(
  store: Store<Name, Members>,
): TestType<DatatestFixtures & ServiceFixtures & Record<Name, Service & Members>, object> {
  if (!/^[a-z][a-z\d_]*$/.test(store?.name ?? '') || typeof store.connect !== 'function') {
    throw new UsageError('A store needs a name of lower-case letters, digits and "_", and a connect() function.');
  }
  storeNames.add(store.name);
  return test.extend({ [store.name]: fixtureOf(store) } as object) as never;
}
