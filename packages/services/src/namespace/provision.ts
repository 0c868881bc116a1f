import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode, messageOf } from '@datatest/system';
import type { Connections } from '../connection/connections.ts';
import { withErrorContext } from '../error-context.ts';
import type { ResolvedOptions } from '../options.ts';
import { loadScripts } from '../scripts/load.ts';
import type { Service } from '../service.ts';
import type { Namespace } from '../store.ts';
import { fixtureFiles } from './fixture-files.ts';
import { type NamespaceContext, TestNamespace, toolsFor } from './test-namespace.ts';

/** Makes a namespace and fills it. `atEnd` gets the work that removes it, which must run whatever happens. */
export async function provisionNamespace(
  context: NamespaceContext,
  connections: Connections,
  options: ResolvedOptions,
  atEnd: (work: () => Promise<void>) => void,
): Promise<Service> {
  const { store, test } = context;
  // Scripts and fixture folders are checked first, so that a mistake in them leaves the server untouched.
  const setup = await loadScripts(store, 'setup', options.setup, test.observer);
  const teardown = await loadScripts(store, 'teardown', options.teardown, test.observer);
  const files = fixtureFiles(options.tables, `services.${store.name}.tables`, test.observer);

  const { name, namespace } = await create(context, connections, options.url);
  const testNamespace = new TestNamespace(name, namespace, context);
  const reportingErrors = (work: () => Promise<unknown>): Promise<unknown> =>
    work().catch((error: unknown) => test.addError(error));
  atEnd(() =>
    ignoringLostConnections(async () => {
      await warnOfUncommittedWrites(context, namespace);
      // If disconnecting fails, the drop fails too, and reports the cause.
      await namespace.disconnect?.().catch(() => {});
      await reportingErrors(() => testNamespace.runScripts(teardown, 'teardown'));
      await reportingErrors(() =>
        withErrorContext(`${store.name}: ${name} could not be removed`, () => connections.drop(name)),
      );
    }),
  );
  await testNamespace.runScripts(setup, 'setup');
  await testNamespace.load(files);
  return testNamespace.service();
}

/** Matchers read on another connection and never saw those writes, so only a check that expects no change is fooled. */
async function warnOfUncommittedWrites({ store, test }: NamespaceContext, namespace: Namespace): Promise<void> {
  // Not every server or account can tell.
  if (!(await namespace.hasUncommittedWrites?.().catch(() => false))) return;
  test.observer.warn(
    `The test ended with a transaction open on ${store.name}, and its writes were rolled back. Is a COMMIT missing?`,
    'uncommitted-transaction',
  );
}

async function create(
  context: NamespaceContext,
  connections: Connections,
  url?: string,
): Promise<{ name: string; namespace: Namespace }> {
  const { store, test } = context;
  for (let tries = 2; ; tries--) {
    const { client } = await test.offTheClock(() => connections.get(store, url, test.observer));
    const name = await connections.reserveName(store, url, test.info.workerIndex);
    try {
      const place = `${store.name}: the test's namespace could not be made`;
      return { name, namespace: await withErrorContext(place, () => client.create(name, toolsFor(context))) };
    } catch (error) {
      // The server may have closed a connection that was idle.
      connections.discard(store, url);
      if (tries === 1) throw error;
    }
  }
}

/**
 * Teardown ends the connections that the pipeline left open. A client of `pg` or `mysql2` with no `error`
 * listener then throws in this process, which is datatest's doing and no fault of the test.
 */
async function ignoringLostConnections(work: () => Promise<void>): Promise<void> {
  if (process.hasUncaughtExceptionCaptureCallback()) return work();
  process.setUncaughtExceptionCaptureCallback((error) => {
    const isLost = /^(57P01|PROTOCOL_CONNECTION_LOST|ER_CONNECTION_KILLED|ECONNRESET)$/.test(errorCode(error) ?? '');
    if (!isLost && !/^Connection terminated/.test(messageOf(error))) process.emit('uncaughtException', error);
  });
  try {
    await work();
    // The pause lets the closed sockets emit their errors while the callback is still set.
    await sleep(1);
  } finally {
    process.setUncaughtExceptionCaptureCallback(null);
  }
}
