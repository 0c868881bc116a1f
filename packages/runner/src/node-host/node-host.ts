import type { TestHost } from '../test-host.ts';
import { NodeWorker } from './node-worker.ts';
import { WorkerPool } from './pool.ts';

/** The host of tests in TypeScript and JavaScript. Its worker processes run the code in `worker/`. */
export function createNodeHost(): TestHost {
  const pool = new WorkerPool();
  const extensions = ['ts', 'mts', 'cts', 'tsx', 'js', 'mjs', 'cjs', 'jsx'];
  return {
    extensions,
    matches: (file) => extensions.some((extension) => file.endsWith(`.${extension}`)),
    startWorker: (setup, services) => new NodeWorker(pool, setup, services),
  };
}
