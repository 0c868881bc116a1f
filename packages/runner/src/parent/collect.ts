import type { CollectedFile } from '../protocol.ts';
import { relativePath } from '../report-error.ts';
import type { WorkerDied } from './worker-process.ts';
import type { Workers } from './workers.ts';

/** Loads test files in workers, which stay to run them unless they are very many. A file that ends its worker is a file that did not load. */
export async function collectFiles(
  files: readonly string[],
  workers: Workers,
  slots: number,
  rootDir: string,
  signal: AbortSignal,
): Promise<CollectedFile[]> {
  const collected = new Map<string, CollectedFile>();
  const waiting = files.toReversed();
  const work = async (slot: number): Promise<void> => {
    let dropped = false;
    for (let file = waiting.pop(); file && !signal.aborted; file = waiting.pop()) {
      const worker = workers.get(slot);
      try {
        const loaded = await worker.call('collect', file);
        collected.set(file, loaded);
        worker.loadedFiles.add(file);
        dropped ||= loaded.dropped ?? false;
      } catch (thrown) {
        const { error, reason } = thrown as WorkerDied;
        const shown = relativePath(rootDir, file);
        const errors = [
          {
            location: { file: shown, line: 1, column: 1 },
            ...error,
            message: `${shown} did not load.\n\n${error.message}`,
          },
        ];
        if (reason !== 'interrupt')
          collected.set(file, { file, tests: [], traits: [], errors, imports: [file], options: [] });
      }
    }
    if (dropped) await workers.stop(slot);
  };
  await Promise.all(Array.from({ length: Math.min(slots, files.length) }, (_, slot) => work(slot)));
  return files.flatMap((file) => collected.get(file) ?? []);
}
