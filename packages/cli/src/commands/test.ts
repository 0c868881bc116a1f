import { createReporters } from '@datatest/reporters/create';
import type { RunStatus } from '@datatest/reporters/events';
import { reserveStdout } from '@datatest/reporters/reserve-stdout';
import { findConfig, loadConfig } from '@datatest/runner/config/load';
import { type ConfigSource, type Overrides, type ResolvedConfig, resolveConfig } from '@datatest/runner/config/resolve';
import { Invocation } from '@datatest/runner/parent/invocation';
import { Run } from '@datatest/runner/parent/run';
import { RunEvents } from '@datatest/runner/parent/run-events';
import type { Selection } from '@datatest/runner/parent/selection';
import { toTestError } from '@datatest/runner/report-error';
import type { Command } from 'commander';
import { reporterContext } from '../reporter-context.ts';
import { addTestFlags, readTestFlags, type TestFlags } from '../test-flags.ts';

const EXIT_CODES: Record<RunStatus, number> = { passed: 0, failed: 1, timedout: 1, interrupted: 130 };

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
  if (flags.onlyChanged) {
    const { changedSince } = await import('@datatest/runner/parent/git-changes');
    selection.changedFiles = changedSince(flags.onlyChanged, config.rootDir);
  }
  const invocation = new Invocation(config, flags.debug ?? false, flags.watch ?? false);
  const createRun = async (current: ResolvedConfig, chosen: Selection): Promise<Run> =>
    new Run(current, chosen, invocation, await createReporters(current.reporter, reporterContext(current)));
  if (!flags.watch) {
    const status = await (await createRun(config, selection)).execute();
    return invocation.interrupted ? 'interrupted' : status;
  }
  const { watch } = await import('@datatest/runner/parent/watch');
  await watch({
    config,
    selection,
    invocation,
    createRun,
    reloadConfig: () => loadQuietly(findConfig(flags.config, overrides)),
  });
  return 'interrupted';
}

/** What the config prints goes to standard error, as standard output may belong to a JSON report. */
async function loadQuietly(source: ConfigSource): Promise<ResolvedConfig> {
  const { release } = reserveStdout(process);
  return loadConfig(source).finally(release);
}

/** A program that asked for JSON gets JSON, even then. */
async function reportBadConfig(error: unknown, source: ConfigSource): Promise<void> {
  const config = resolveConfig({}, source);
  if (!config.reporter?.some(([name]) => name === 'json')) return;
  const events = new RunEvents(await createReporters([['json']], reporterContext(config)), config);
  events.emit({ type: 'error', error: toTestError(error, config.rootDir) });
  events.start([], 0, { filters: [] });
  await events.end('failed');
}
