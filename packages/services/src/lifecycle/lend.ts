import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode, messageOf } from '@datatest/core/errors/usage-error';
import type { Service } from '../service.ts';
import type { Namespace } from '../store.ts';
import { blaming } from './blaming.ts';
import type { Connections } from './connections.ts';
import { fixtureFiles } from './fixture-files.ts';
import type { ResolvedOptions } from './options.ts';
import { loadScripts } from './scripts.ts';
import { type Surroundings, TestNamespace, toolsFor } from './test-namespace.ts';

/** Makes a namespace and fills it. `atEnd` gets the work that removes it, which must run whatever happens. */
export async function lendNamespace(
  around: Surroundings,
  connections: Connections,
  options: ResolvedOptions,
  atEnd: (work: () => Promise<void>) => void,
): Promise<Service> {
  const { store, test } = around;
  // All that can be refused is refused before the server is touched.
  const setup = await loadScripts(store, 'setup', options.setup, test.observer);
  const teardown = await loadScripts(store, 'teardown', options.teardown, test.observer);
  const files = fixtureFiles(options.tables, `services.${store.name}.tables`, test.observer);

  const { name, namespace } = await create(around, connections, options.url);
  const own = new TestNamespace(name, namespace, around);
  const attempt = (work: () => Promise<unknown>): Promise<unknown> =>
    work().catch((error: unknown) => test.addError(error));
  atEnd(() =>
    toleratingLostConnections(async () => {
      await warnOfUncommittedWrites(around, namespace);
      // If this fails, so does the drop, which tells why.
      await namespace.disconnect?.().catch(() => {});
      await attempt(() => own.runScripts(teardown, 'teardown'));
      await attempt(() => blaming(`${store.name}: ${name} could not be removed`, () => connections.drop(name)));
    }),
  );
  await own.runScripts(setup, 'setup');
  await own.load(files);
  return own.service();
}

/** Matchers read on another connection and never saw those writes, so only a check that expects no change is fooled. */
async function warnOfUncommittedWrites({ store, test }: Surroundings, namespace: Namespace): Promise<void> {
  // Not every server or account can tell.
  if (!(await namespace.hasUncommittedWrites?.().catch(() => false))) return;
  test.observer.warn(
    `The test ended with a transaction open on ${store.name}, and its writes were rolled back. Is a COMMIT missing?`,
    'uncommitted-transaction',
  );
}

async function create(
  around: Surroundings,
  connections: Connections,
  url?: string,
): Promise<{ name: string; namespace: Namespace }> {
  const { store, test } = around;
  for (let tries = 2; ; tries--) {
    const { client } = await test.offTheClock(() => connections.to(store, url, test.observer));
    const name = await connections.claimName(store, url, test.info.workerIndex);
    try {
      const place = `${store.name}: the test's namespace could not be made`;
      return { name, namespace: await blaming(place, () => client.create(name, toolsFor(around))) };
    } catch (error) {
      // The server may have closed a connection that was idle.
      connections.forget(store, url);
      if (tries === 1) throw error;
    }
  }
}

/**
 * Teardown ends the connections that the pipeline left open. A client of `pg` or `mysql2` with no `error`
 * listener then throws in this process, which is datatest's doing and no fault of the test.
 */
async function toleratingLostConnections(work: () => Promise<void>): Promise<void> {
  if (process.hasUncaughtExceptionCaptureCallback()) return work();
  process.setUncaughtExceptionCaptureCallback((error) => {
    const isLost = /^(57P01|PROTOCOL_CONNECTION_LOST|ER_CONNECTION_KILLED|ECONNRESET)$/.test(errorCode(error) ?? '');
    if (!isLost && !/^Connection terminated/.test(messageOf(error))) process.emit('uncaughtException', error);
  });
  try {
    await work();
    // Lets the sockets that were closed be heard.
    await sleep(1);
  } finally {
    process.setUncaughtExceptionCaptureCallback(null);
  }
}
