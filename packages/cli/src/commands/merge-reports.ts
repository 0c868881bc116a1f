import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import {
  createReporters,
  DEFAULT_BLOB_FOLDER,
  escapeLines,
  type Merged,
  mergeBlobs,
  type ReporterSpec,
  scanBlobs,
  type TestRecord,
} from '@datatest/reporters';
import {
  findConfig,
  type ResolvedConfig,
  readTimings,
  resolveConfig,
  TIMINGS_FILE,
  type Timings,
  writeTimings,
} from '@datatest/runner';
import { counted, tryOrUndefined, UsageError } from '@datatest/system';
import type { Command } from 'commander';
import { loadQuietly, parseReporters, reporterContext } from '../reporter-context.ts';

const TERMINAL_REPORTERS = ['list', 'line', 'dot'];

interface MergeFlags {
  reporter?: ReporterSpec[];
  config?: string;
}

export function defineCommand(command: Command): void {
  command
    .argument('[dir]', 'the folder that holds the blobs, at any depth', DEFAULT_BLOB_FOLDER)
    .option(
      '--reporter <names>',
      'reporters, with commas between them (default: list, and html on failure)',
      parseReporters,
    )
    .option('-c, --config <file>', 'a config to take the reporters and the root folder from')
    .addHelpText('after', `\nIt also writes ${TIMINGS_FILE}, for --timings, in the current folder.`)
    .action(mergeReports);
}

async function mergeReports(dir: string, flags: MergeFlags): Promise<void> {
  const mergedFolder = resolve(dir);
  const config = await mergeConfig(flags.config);
  const context = { ...reporterContext(config), mergedFolder };
  const isFolder = statSync(mergedFolder, { throwIfNoEntry: false })?.isDirectory();
  const blobs = isFolder ? await scanBlobs(mergedFolder, context) : [];
  if (blobs.length === 0) {
    const why = isFolder ? '' : ', which is not a folder';
    throw new UsageError(`There are no blobs in ${mergedFolder}${why}. Runs with --reporter blob write them.`);
  }
  const specs = flags.reporter ?? config.reporter;
  const sink = await createReporters(specs, context);
  const merged = await mergeBlobs(blobs, sink, config.rootDir);
  process.exitCode = merged.results.status === 'passed' ? 0 : 1;
  try {
    await sink.finish();
  } finally {
    if (specs && !specs.some(([name]) => TERMINAL_REPORTERS.includes(name))) {
      for (const problem of merged.problems) process.stderr.write(`Error: ${escapeLines(problem).join('\n')}\n`);
    }
    writeTimings(resolve(TIMINGS_FILE), timingsOf(merged));
  }
  // Another reporter may have standard output to itself.
  if (!specs || specs.every(([name]) => name === 'html' || TERMINAL_REPORTERS.includes(name))) {
    console.log(`\n  Merged ${counted(blobs.length, 'blob')}, and wrote ${TIMINGS_FILE} for --timings.`);
  }
}

/** The project's own config is not read unasked: on CI it often names the blob reporter. */
async function mergeConfig(given: string | undefined): Promise<ResolvedConfig> {
  if (given === undefined) return resolveConfig({}, { rootDir: process.cwd(), overrides: {} });
  return loadQuietly(findConfig(given, {}));
}

/** A run that did not come to every test keeps what the file knew of the others. */
function timingsOf({ results }: Merged): Timings {
  const { didNotRun, interrupted } = results.stats();
  const isPartial = results.errors.length + didNotRun + interrupted > 0;
  // A file that cannot be read is about to be replaced.
  const timings = new Map(isPartial ? tryOrUndefined(() => readTimings(TIMINGS_FILE)) : []);
  for (const test of results.allTests()) {
    const time = timeOf(test);
    if (time !== undefined) timings.set(test.id, time);
  }
  return timings;
}

function timeOf({ skipReason, attempts }: TestRecord): number | undefined {
  if (skipReason) return skipReason === 'skipped' ? 0 : undefined;
  const last = attempts.findLast(({ status }) => status !== 'skipped' && status !== 'interrupted');
  return last && Math.max(1, Math.round(last.durationMs));
}
