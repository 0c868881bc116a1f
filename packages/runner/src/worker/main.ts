// The task that tinypool runs in each worker process.
import { messageOf } from '@datatest/system';
import type { WorkerCall } from '../protocol.ts';
import { listenToParent, send } from './channel.ts';
import { Worker } from './worker.ts';

const exit = process.exit.bind(process);

/** Answers the parent's calls. The task never finishes: the parent aborts it, which ends the process. */
export function serveParent(): Promise<never> {
  const worker = new Worker();
  const answer = async ({ method, argument }: WorkerCall): Promise<void> => {
    try {
      const result = await worker[method](argument as never);
      // tinypool ends a worker with SIGTERM. Exiting properly lets coverage and profiles be written.
      if (method === 'stop') process.once('SIGTERM', () => exit(0));
      await send({ type: 'reply', result });
    } catch (error) {
      await send({ type: 'reply', error: messageOf(error) });
    }
  };
  listenToParent(answer, () => worker.interrupt());
  void send({ type: 'reply' });
  return new Promise(() => {});
}
