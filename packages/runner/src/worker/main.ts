// What tinypool calls in each worker process.
import type { WorkerCall } from '../protocol.ts';
import { flush } from './channel.ts';
import { Worker } from './worker.ts';

const worker = new Worker();
const exit = process.exit.bind(process);

export default async function call({ method, argument }: WorkerCall): Promise<unknown> {
  try {
    return await worker[method](argument as never);
  } finally {
    // tinypool ends a worker with SIGTERM. Exiting properly lets coverage and profiles be written.
    if (method === 'stop') process.once('SIGTERM', () => exit(0));
    await flush();
  }
}
