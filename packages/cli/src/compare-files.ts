import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type CompareOptions, compareTables, type Outcome, settingsOf, withRedaction } from '@datatest/core/compare';
import { type Observer, silentObserver, type TableSource, withStandaloneSession } from '@datatest/core/table';
import { escapeLines, type Screen } from '@datatest/reporters';
import type { RemoteSession } from '@datatest/runner';
import { flagName, UsageError } from '@datatest/system';
import { limitMemory } from './memory-limit.ts';
import { SPARK } from './plugins.ts';
import { type ReadFlags, sourceFromFlags } from './read-flags.ts';

/** What `datatest diff` is asked to compare. */
export interface FileComparison {
  paths: { actual: string; expected: string };
  options: CompareOptions;
  actualVersion?: number;
  expectedVersion?: number;
  /** For both files. */
  reading: ReadFlags;
  memoryLimit?: string;
  /** A cluster's address. `paths` are then the names of tables there. */
  remote?: string;
}

const RETRY_PAUSE_MS = 250;

/** Compares two files in a DuckDB of its own. Warnings and progress go to `screen`. */
export async function compareFiles(request: FileComparison, screen: Screen): Promise<Outcome> {
  if (request.remote === undefined) return compareSources(request, screen);
  const { timeZone = 'UTC', ...ofFiles } = request.reading;
  const [flag] = Object.keys(ofFiles).map(flagName);
  if (flag) throw new UsageError(`--${flag} is for files, and --remote compares tables.`);
  const plugin = await SPARK.loadParent();
  const cluster = await plugin.openRemote?.(request.remote, timeZone);
  return compareSources(request, screen, cluster).finally(() => cluster?.close());
}

async function compareSources(request: FileComparison, screen: Screen, cluster?: RemoteSession): Promise<Outcome> {
  const { paths, options, reading, memoryLimit } = request;
  // Unlike in a test, a file may be compared with itself, as with any diff.
  const source = async (path: string, version?: number): Promise<TableSource> => ({
    ...(cluster?.source(path, version) ??
      (await sourceFromFlags(resolve(path), version === undefined ? reading : { ...reading, version }))),
    identity: undefined,
  });
  const sources = {
    actual: await source(paths.actual, request.actualVersion),
    expected: await source(paths.expected, request.expectedVersion),
  };
  const settings = { ...settingsOf(options), optionStyle: 'flags' as const };
  const deadline = performance.now() + (options.timeout ?? 0);
  const observer = observerOn(screen);
  return withStandaloneSession({ timeZone: reading.timeZone, observer }, async (session) => {
    const { connection } = session;
    if (memoryLimit !== undefined) await limitMemory(session, memoryLimit);
    // Without a handler the process would end at once, and leave what it has spilled.
    for (const [signal, code] of [
      ['SIGINT', 130],
      ['SIGTERM', 143],
    ] as const) {
      process.once(signal, async () => {
        connection.interrupt();
        observer.progress(undefined);
        if (cluster) {
          // The interrupted comparison may be the first to end the process.
          process.once('exit', () => (process.exitCode = code));
          await cluster.close();
        }
        process.exit(code);
      });
    }
    for (;;) {
      const { rows, diff } = await withRedaction(session, settings.redact, (scratch) =>
        compareTables(scratch, sources, settings),
      );
      if (!diff || performance.now() >= deadline) return { rows, diff };
      await sleep(RETRY_PAUSE_MS);
    }
  }).finally(() => observer.progress(undefined));
}

function observerOn(screen: Screen): Observer {
  const warned = new Set<string>();
  let ticker: NodeJS.Timeout | undefined;
  return {
    ...silentObserver,
    warn(message) {
      if (warned.size < warned.add(message).size) screen.print(escapeLines(`Warning: ${message}`));
    },
    progress(message) {
      const draw = (): void => screen.setStatus(message ? `${message} (${Math.floor(process.uptime())} s)` : '');
      clearInterval(ticker);
      draw();
      if (message) ticker = setInterval(draw, 500);
    },
  };
}
