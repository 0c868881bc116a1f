import type { Json } from '@datatest/core/schema';
import type { ParentPlugin, PluginResources } from '@datatest/runner';
import { defineCommand } from './commands/define.ts';
import type { Request } from './connection/parent-requests.ts';
import { dropNamespaces } from './namespace/cleanup.ts';
import { newRunId } from './namespace/names.ts';
import { ServerPool } from './servers/server-pool.ts';
import { BUILT_IN_STORES } from './stores.ts';

export const plugin: ParentPlugin = { defineCommand, createResources };

function createResources(): PluginResources {
  const run = newRunId();
  const pool = new ServerPool(run);
  /** The user's servers on which each worker may still have namespaces. */
  const externalServers = new Map<number, { store: string; url: string }[]>();

  const answer = async (request: Request, workerIndex: number): Promise<unknown> => {
    if (request.type === 'run') return run;
    if (request.type === 'place') return pool.place(request.store);
    if (request.type === 'start') return pool.start(request.store, request.dir, request.plan);
    if (request.type === 'using')
      externalServers.set(workerIndex, [...(externalServers.get(workerIndex) ?? []), request]);
    else externalServers.delete(workerIndex);
    return null;
  };

  return {
    handle: async (request, workerIndex) => (await answer(request as unknown as Request, workerIndex)) as Json,
    async dispose() {
      await pool.stopAll();
      const servers = [...externalServers.values()].flat();
      for (const store of BUILT_IN_STORES) {
        const urls = servers.filter((server) => server.store === store.name).map(({ url }) => url);
        for (const url of new Set(urls)) await dropNamespaces(store, url, (found) => found.run === run);
      }
    },
  };
}
