import { createReporters, type RunStatus } from '@datatest/reporters';
import {
  type ConfigSource,
  changedSince,
  createNodeHost,
  findConfig,
  type Overrides,
  type ResolvedConfig,
  reportFailedStart,
  resolveConfig,
  type Selection,
  TestSession,
  watch,
} from '@datatest/runner';
import type { Command } from 'commander';
import { loadQuietly, reporterContext } from '../reporter-context.ts';
import { addTestFlags, readTestFlags, type TestFlags } from '../test-flags.ts';

const EXIT_CODES: Record<RunStatus, number> = { passed: 0, failed: 1, timedout: 1, interrupted: 130 };
/** npm and the terminal may each pass on one Ctrl-C, and the two count as one. */
const REPEATED_SIGNAL_MS = 500;

export function defineCommand(command: Command): void {
  addTestFlags(command);
  command.action(async (filters: string[], flags: TestFlags) => {
    const { overrides, selection } = readTestFlags(filters, flags);
    process.exitCode = EXIT_CODES[await runTests(flags, overrides, selection)];
  });
}

async function runTests(flags: TestFlags, overrides: Overrides, selection: Selection): Promise<RunStatus> {
  const source = findConfig(flags.config, overrides);
  const config = await loadQuietly(source).catch(async (error) => {
    await reportBadConfig(error, source);
    throw error;
  });
  if (flags.onlyChanged) selection.changedFiles = changedSince(flags.onlyChanged, config.rootDir);
  const session = new TestSession(config, {
    hosts: [createNodeHost()],
    debug: flags.debug ?? false,
    createSink: (current) => createReporters(current.reporter, reporterContext(current)),
  });
  const { signal, interrupt } = handleInterrupts(session);
  if (flags.watch) {
    const reloadConfig = (): Promise<ResolvedConfig> => loadQuietly(findConfig(flags.config, overrides));
    await watch(session, { selection, signal, onQuit: interrupt, reloadConfig });
    return 'interrupted';
  }
  const request = { ...selection, isLast: true };
  const { status } = await (selection.listOnly ? session.list(request) : session.run(request));
  return signal.aborted ? 'interrupted' : status;
}

/** The first interrupt stops the session's run and aborts `signal`. Another kills the run without its teardown. */
function handleInterrupts(session: TestSession): { signal: AbortSignal; interrupt(): void } {
  const aborter = new AbortController();
  const { signal } = aborter;
  let lastAt = 0;
  const interrupt = (): void => {
    if (!signal.aborted) session.stop();
    else if (performance.now() - lastAt >= REPEATED_SIGNAL_MS) session.kill();
    else return;
    lastAt = performance.now();
    aborter.abort();
  };
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(name, interrupt);
  // A write fails when the program that was reading, such as `head`, has gone.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => signal.aborted || interrupt());
  return { signal, interrupt };
}

/** A program that asked for JSON gets JSON, also when the config does not load. */
async function reportBadConfig(error: unknown, source: ConfigSource): Promise<void> {
  const config = resolveConfig({}, source);
  if (!config.reporter?.some(([name]) => name === 'json')) return;
  await reportFailedStart(error, config, await createReporters([['json']], reporterContext(config)));
}
