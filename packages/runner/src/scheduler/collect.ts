import { relativePath } from '@datatest/system';
import { type CollectedFile, failedToLoad, type WorkerExit } from '../test-host.ts';
import type { WorkerSlots } from './worker-slots.ts';

/** Loads test files in workers, which stay to run them unless they dropped some. A file that ends its worker did not load. */
export async function collectFiles(
  files: readonly string[],
  workers: WorkerSlots,
  slots: number,
  rootDir: string,
  signal: AbortSignal,
): Promise<CollectedFile[]> {
  const collected = new Map<string, CollectedFile>();
  // The files of one host come together, so that a slot changes its worker as seldom as it can.
  const waiting = workers.hosts.flatMap((host) => files.filter((file) => workers.hostOf(file) === host)).reverse();
  const work = async (slot: number): Promise<void> => {
    let dropped = false;
    for (let file = waiting.pop(); file && !signal.aborted; file = waiting.pop()) {
      const host = workers.hostOf(file);
      if ((workers.peek(slot)?.host ?? host) !== host) await workers.stop(slot);
      const worker = workers.get(slot, host);
      try {
        const loaded = await worker.process.collect(file);
        collected.set(file, loaded);
        worker.loadedFiles.add(file);
        dropped ||= loaded.dropped ?? false;
      } catch (thrown) {
        const { error, reason } = thrown as WorkerExit;
        const shown = relativePath(rootDir, file);
        const location = { file: shown, line: 1, column: 1 };
        if (reason !== 'interrupt') collected.set(file, failedToLoad(file, shown, { location, ...error }));
      }
    }
    if (dropped) await workers.stop(slot);
  };
  await Promise.all(Array.from({ length: Math.min(slots, files.length) }, (_, slot) => work(slot)));
  return files.flatMap((file) => collected.get(file) ?? []);
}
