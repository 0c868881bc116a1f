import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Json } from '@datatest/core/schema';
import type { Observer } from '@datatest/core/table';
import { workerContext } from '@datatest/runner';
import { UsageError } from '@datatest/system';
import { namespaceName } from '../namespace/names.ts';
import { realNow } from '../real-clock.ts';
import { START_TIMEOUT_MS } from '../servers/local-server.ts';
import type { Store, StoreClient } from '../store.ts';
import { ConnectTimeoutError, connectTo, NotReadyError } from './connect.ts';
import type { ParentRequests } from './parent-requests.ts';
import { secretsOf, urlVariable } from './urls.ts';

/** How long all workers remember a connection timeout, so that a hundred tests do not each wait for it. */
const TIMEOUT_CACHE_MS = 30_000;

export interface Connection {
  client: StoreClient;
  url: string;
}

/** A worker's connections, one for each store and URL, and the namespaces that it has yet to remove. */
export class Connections {
  private readonly open = new Map<string, Connection>();
  private readonly pendingDrops = new Map<string, { store: Store; url?: string }>();
  private run: string | undefined;
  private count = 0;

  /** `url` is the user's. Without one, the run's own server is started if it is not running yet. */
  async get(store: Store, url: string | undefined, observer?: Observer): Promise<Connection> {
    const key = `${store.name} ${url}`;
    const connection =
      this.open.get(key) ??
      (url ? await connectToExternalServer(store, url) : await connectToLocalServer(store, observer));
    this.open.set(key, connection);
    return connection;
  }

  /** Closes a connection that may be broken, so that the next {@link get} opens a new one. */
  discard(store: Store, url: string | undefined): void {
    this.open
      .get(`${store.name} ${url}`)
      ?.client.close()
      .catch(() => {});
    this.open.delete(`${store.name} ${url}`);
  }

  /** A name for a new namespace, which counts as existing until {@link drop} has succeeded. */
  async reserveName(store: Store, url: string | undefined, workerIndex: number): Promise<string> {
    this.run ??= await askParent('run', {});
    const name = namespaceName(this.run, workerIndex, ++this.count);
    this.pendingDrops.set(name, { store, url });
    return name;
  }

  async drop(name: string): Promise<void> {
    const pending = this.pendingDrops.get(name);
    if (pending) await (await this.get(pending.store, pending.url)).client.drop(name);
    this.pendingDrops.delete(name);
  }

  /** Also removes the namespaces of tests that timed out while theirs was being filled. */
  async close(): Promise<void> {
    const onExternalServers = [...this.pendingDrops].flatMap(([name, { url }]) => (url ? [name] : []));
    const drops = await Promise.allSettled(onExternalServers.map((name) => this.drop(name)));
    if (drops.every(({ status }) => status === 'fulfilled')) await askParent('dropped', {});
    await Promise.allSettled([...this.open.values()].map(({ client }) => client.close()));
  }
}

async function askParent<Type extends keyof ParentRequests>(
  type: Type,
  request: ParentRequests[Type]['request'],
): Promise<ParentRequests[Type]['answer']> {
  return (await workerContext().askParent('services', { type, ...request } as Json)) as ParentRequests[Type]['answer'];
}

function hidePasswords(url: string): void {
  for (const [secret, shown] of secretsOf(url)) workerContext().hideSecret(secret, shown);
}

async function connectToExternalServer(store: Store, url: string): Promise<Connection> {
  hidePasswords(url);
  const failureFile = join(workerContext().cacheDir, 'silent-servers', createHash('sha256').update(url).digest('hex'));
  const failedAt = statSync(failureFile, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (realNow() - failedAt < TIMEOUT_CACHE_MS) throw new UsageError(readFileSync(failureFile, 'utf8'));
  const client = await connectTo(store, url).catch((error: unknown) => {
    if (error instanceof ConnectTimeoutError) {
      mkdirSync(dirname(failureFile), { recursive: true });
      writeFileSync(failureFile, error.message);
    }
    throw error;
  });
  await askParent('using', { store: store.name, url });
  return { client, url };
}

async function connectToLocalServer(store: Store, observer?: Observer): Promise<Connection> {
  if (!store.server) {
    throw new UsageError(
      `${store.name} needs a server: set ${urlVariable(store.name)} or the option services.${store.name}.url.`,
    );
  }
  observer?.progress(`Starting ${store.name}`);
  try {
    for (;;) {
      const connection = await startAndConnect(store, store.server.bind(store), observer);
      if (connection) return connection;
    }
  } finally {
    observer?.progress(undefined);
  }
}

/** Retries until the server takes requests, which is later than its port opens. Gives nothing if the port was lost. */
async function startAndConnect(
  store: Store,
  planFor: NonNullable<Store['server']>,
  observer?: Observer,
): Promise<Connection | undefined> {
  const place = await askParent('place', { store: store.name });
  const plan = await planFor(place);
  hidePasswords(plan.url);
  let deadline: number | undefined;
  while (await askParent('start', { store: store.name, dir: place.dir, plan })) {
    deadline ??= realNow() + START_TIMEOUT_MS;
    try {
      return { client: await connectTo(store, plan.url), url: plan.url };
    } catch (error) {
      if (!(error instanceof NotReadyError) || realNow() > deadline) throw error;
      observer?.progress(`Starting ${store.name}: ${error.message.split('\n').at(-1)}`);
      await sleep(100);
    }
  }
  return undefined;
}
