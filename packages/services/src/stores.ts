// Each part of an adapter is loaded on first use, and with it the store's driver.
import type { Installer } from './servers/jvm-server.ts';
import type { ServerPlace, ServerPlan, Store } from './store.ts';

export interface BuiltInStore extends Store {
  install: Installer;
}

interface Parts {
  server(): Promise<{ plan(place: ServerPlace): ServerPlan | Promise<ServerPlan>; install: Installer }>;
  client(): Promise<Required<Pick<Store, 'connect' | 'isStarting'>> & { load?(): Promise<unknown> }>;
  script?(): Promise<NonNullable<Store['split']>>;
}

function builtIn(name: string, { server, client, script }: Parts): BuiltInStore {
  return {
    name,
    install: async (onProgress) => (await server()).install(onProgress),
    async server(place) {
      // A missing driver is told at once, not after the server has started.
      await (await client()).load?.();
      return (await server()).plan(place);
    },
    connect: async (url) => (await client()).connect(url),
    isStarting: async (error) => (await client()).isStarting(error),
    split: script && (async (text, namespace) => (await script())(text, namespace)),
  };
}

export const BUILT_IN_STORES: readonly BuiltInStore[] = [
  builtIn('mysql', {
    server: () => import('./mysql/server.ts'),
    client: () => import('./mysql/client.ts'),
    script: async () => (await import('./mysql/script.ts')).splitMysql,
  }),
  builtIn('postgres', {
    server: () => import('./postgres/server.ts'),
    client: () => import('./postgres/client.ts'),
    script: async () => (await import('./postgres/script.ts')).splitPostgres,
  }),
  builtIn('kafka', { server: () => import('./kafka/server.ts'), client: () => import('./kafka/client.ts') }),
  builtIn('cassandra', {
    server: () => import('./cassandra/server.ts'),
    client: () => import('./cassandra/client.ts'),
    script: async () => (await import('./cassandra/script.ts')).splitCql,
  }),
  builtIn('elasticsearch', {
    server: () => import('./elasticsearch/server.ts'),
    client: () => import('./elasticsearch/client.ts'),
    script: async () => (await import('./elasticsearch/script.ts')).splitRequests,
  }),
];
