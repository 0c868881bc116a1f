import type { Json } from '@datatest/core/schema';
import type { ParentPlugin, PluginResources } from '@datatest/runner';
import { DebuggerPrompt } from './commands/debugger-prompt.ts';
import { defineCommands } from './commands/define.ts';
import { SparkHostPool } from './host/pool.ts';
import type { ParentRequest } from './host/protocol.ts';

function createResources(rootDir: string): PluginResources {
  const pool = new SparkHostPool(rootDir);
  const prompt = new DebuggerPrompt();
  return {
    async handle(json: Json, worker: number) {
      const request = json as ParentRequest;
      if (request.kind === 'acquire') return pool.acquire({ ...request, worker });
      if (request.kind === 'prompt') return prompt.ask(request.text);
      pool.release(request.folder, request.reusable);
      return null;
    },
    workerExited: (worker) => pool.workerExited(worker),
    dispose() {
      prompt.close();
      return pool.dispose();
    },
  };
}

export const plugin: ParentPlugin = {
  defineCommand: defineCommands,
  createResources,
  openRemote: async (address, timeZone) => (await import('./remote/cluster-session.ts')).openCluster(address, timeZone),
};
