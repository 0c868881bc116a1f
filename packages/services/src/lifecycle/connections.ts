import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from '@datatest/core/errors/usage-error';
import type { Json } from '@datatest/core/schema/data-type';
import type { Observer } from '@datatest/core/table/session';
import { workerContext } from '@datatest/runner/worker/context';
import { START_LIMIT_MS } from '../servers/local-server.ts';
import type { Store, StoreClient } from '../store.ts';
import { namespaceName } from './names.ts';
import { NotReadyError, reach, SilentServerError } from './reach.ts';
import { realNow } from './real-clock.ts';
import type { Requests } from './requests.ts';
import { secretsOf, urlVariable } from './urls.ts';

/** So that a hundred tests do not each wait for a server that the first found silent. */
const SILENCE_REMEMBERED_MS = 30_000;

export interface Connection {
  client: StoreClient;
  url: string;
}

/** A worker's connections, one for each store and URL, and the namespaces that it has yet to remove. */
export class Connections {
  private readonly open = new Map<string, Connection>();
  private readonly owed = new Map<string, { store: Store; url?: string }>();
  private run: string | undefined;
  private count = 0;

  /** `url` is the user's. Without one, the run's own server is started if it is not running yet. */
  async to(store: Store, url: string | undefined, observer?: Observer): Promise<Connection> {
    const key = `${store.name} ${url}`;
    const connection =
      this.open.get(key) ?? (url ? await toUsersServer(store, url) : await toOwnServer(store, observer));
    this.open.set(key, connection);
    return connection;
  }

  /** After a failure, in case the connection was at fault. */
  forget(store: Store, url: string | undefined): void {
    this.open
      .get(`${store.name} ${url}`)
      ?.client.close()
      .catch(() => {});
    this.open.delete(`${store.name} ${url}`);
  }

  /** A name for a new namespace, which counts as existing until {@link drop} has succeeded. */
  async claimName(store: Store, url: string | undefined, workerIndex: number): Promise<string> {
    this.run ??= await ask('run', {});
    const name = namespaceName(this.run, workerIndex, ++this.count);
    this.owed.set(name, { store, url });
    return name;
  }

  async drop(name: string): Promise<void> {
    const owed = this.owed.get(name);
    if (owed) await (await this.to(owed.store, owed.url)).client.drop(name);
    this.owed.delete(name);
  }

  /** Also removes the namespaces of tests that timed out while theirs was being filled. */
  async close(): Promise<void> {
    const onUsersServers = [...this.owed].flatMap(([name, { url }]) => (url ? [name] : []));
    const drops = await Promise.allSettled(onUsersServers.map((name) => this.drop(name)));
    if (drops.every(({ status }) => status === 'fulfilled')) await ask('tidied', {});
    await Promise.allSettled([...this.open.values()].map(({ client }) => client.close()));
  }
}

async function ask<Type extends keyof Requests>(
  type: Type,
  request: Requests[Type]['request'],
): Promise<Requests[Type]['answer']> {
  return (await workerContext().askParent('services', { type, ...request } as Json)) as Requests[Type]['answer'];
}

function hidePasswords(url: string): void {
  for (const [secret, shown] of secretsOf(url)) workerContext().hideSecret(secret, shown);
}

async function toUsersServer(store: Store, url: string): Promise<Connection> {
  hidePasswords(url);
  const note = join(workerContext().cacheDir, 'silent-servers', createHash('sha256').update(url).digest('hex'));
  const notedAt = statSync(note, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (realNow() - notedAt < SILENCE_REMEMBERED_MS) throw new UsageError(readFileSync(note, 'utf8'));
  const client = await reach(store, url).catch((error: unknown) => {
    if (error instanceof SilentServerError) {
      mkdirSync(dirname(note), { recursive: true });
      writeFileSync(note, error.message);
    }
    throw error;
  });
  await ask('using', { store: store.name, url });
  return { client, url };
}

async function toOwnServer(store: Store, observer?: Observer): Promise<Connection> {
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

/** An open port does not yet mean that the server takes requests. */
async function startAndConnect(
  store: Store,
  planFor: NonNullable<Store['server']>,
  observer?: Observer,
): Promise<Connection | undefined> {
  const place = await ask('place', { store: store.name });
  const plan = await planFor(place);
  hidePasswords(plan.url);
  let deadline: number | undefined;
  while (await ask('start', { store: store.name, dir: place.dir, plan })) {
    deadline ??= realNow() + START_LIMIT_MS;
    try {
      return { client: await reach(store, plan.url), url: plan.url };
    } catch (error) {
      if (!(error instanceof NotReadyError) || realNow() > deadline) throw error;
      observer?.progress(`Starting ${store.name}: ${error.message.split('\n').at(-1)}`);
      await sleep(100);
    }
  }
  return undefined;
}
