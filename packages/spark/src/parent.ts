import type { Json } from '@datatest/core/schema/data-type';
import type { ParentPlugin, PluginContext, PluginResources } from '@datatest/runner/plugin';
import { defineCommands } from './commands/define.ts';
import { Prompter } from './commands/prompter.ts';
import { HostPool } from './host/pool.ts';
import type { ParentRequest } from './host/protocol.ts';

function createResources({ rootDir }: PluginContext): PluginResources {
  const pool = new HostPool(rootDir);
  const prompter = new Prompter();
  return {
    async handle(json: Json, worker: number) {
      const request = json as ParentRequest;
      if (request.kind === 'lease') return pool.lease({ ...request, worker });
      if (request.kind === 'prompt') return prompter.ask(request.text);
      pool.release(request.folder, request.reusable);
      return null;
    },
    workerExited: (worker) => pool.workerExited(worker),
    dispose() {
      prompter.close();
      return pool.dispose();
    },
  };
}

export const plugin: ParentPlugin = {
  defineCommand: defineCommands,
  createResources,
  openRemote: async (address, timeZone) => (await import('./remote/cluster-session.ts')).openCluster(address, timeZone),
};
