import { resolve } from 'node:path';
import { CONFIG_VALIDATORS, type Overrides, type Selection } from '@datatest/runner';
import { messageOf, UsageError } from '@datatest/system';
import { type Command, Option } from 'commander';
import { parseReporters } from './reporter-context.ts';

export interface TestFlags extends Overrides {
  config?: string;
  grep?: RegExp;
  grepInvert?: RegExp;
  project?: string[];
  deps?: boolean;
  list?: boolean;
  x?: boolean;
  output?: string;
  lastFailed?: boolean;
  onlyChanged?: string;
  watch?: boolean;
  debug?: boolean;
}

export function addTestFlags(command: Command): void {
  const checked = (
    flags: string,
    key: keyof Overrides,
    description: string,
    parse: (value: string) => unknown = toNumber,
  ): Option =>
    new Option(flags, description).argParser((text) => {
      const value = parse(text);
      CONFIG_VALIDATORS[key](value, /--[\w-]+/.exec(flags)?.[0] ?? key);
      return value;
    });
  command
    .argument('[filter...]', 'run only files whose path matches; file:line picks one test')
    .option('-c, --config <file>', 'the config file, or its folder')
    .option('-g, --grep <regexp>', 'run only tests whose title or tags match', (value) => toRegExp(value, '--grep'))
    .option('--grep-invert <regexp>', 'leave out tests whose title or tags match', (value) =>
      toRegExp(value, '--grep-invert'),
    )
    .option('--project <name...>', 'run only these projects')
    .option('--no-deps', "leave out projects' dependencies and teardowns")
    .option('--list', 'list the tests without running them')
    .addOption(
      checked('-j, --workers <count>', 'workers', 'worker processes, or a share of the cores such as 50%', String),
    )
    .addOption(checked('--retries <count>', 'retries', 'how often to run a failed test again'))
    .addOption(checked('--repeat-each <count>', 'repeatEach', 'how often to run each test'))
    .addOption(checked('--timeout <ms>', 'timeout', 'time for each test; 0 is no limit'))
    .addOption(checked('--global-timeout <ms>', 'globalTimeout', 'time for the whole run'))
    .addOption(checked('--max-failures <count>', 'maxFailures', 'stop after this many failed tests'))
    .option('-x', 'stop after the first failed test')
    .option('--shard <i/n>', 'run one share of the tests, such as 2/3', toShard)
    .option('--timings <file>', 'balance shards by the times in this file', (path) => resolve(path))
    .option('--last-failed', 'run only the tests that failed last time')
    .addOption(
      new Option('--only-changed [ref]', 'run only tests that the changes since a git revision may affect').preset(
        'HEAD',
      ),
    )
    .addOption(
      new Option('--watch', 'run again the tests that each saved file may affect').conflicts(['list', 'shard']),
    )
    .option('--debug', "run on one worker with no timeout, under Node's inspector")
    .option('--forbid-only', 'make test.only an error')
    .option('--fail-on-flaky-tests', 'fail if a test passed only on a retry')
    .option('--pass-with-no-tests', 'pass if no test is found')
    .option(
      '--reporter <names>',
      'list, line, dot, json, junit, github, blob, html or a path; several with commas',
      parseReporters,
    )
    .option('--output <dir>', 'the folder for kept metastores and attachments', (path) => resolve(path))
    .addOption(
      new Option('-u, --update-snapshots [mode]', 'write snapshots: changed, all, missing or none').preset('changed'),
    );
}

/** Splits the command line into what overrides the config and what selects tests. */
export function readTestFlags(filters: string[], flags: TestFlags): { overrides: Overrides; selection: Selection } {
  const {
    config,
    grep,
    grepInvert,
    project,
    deps,
    list,
    x,
    output,
    lastFailed,
    onlyChanged,
    watch,
    debug,
    ...overrides
  } = flags;
  if (output) overrides.outputDir = output;
  if (x) overrides.maxFailures = 1;
  // In `datatest -u orders`, the word is a filter.
  const mode: string | undefined = overrides.updateSnapshots;
  const isFilter = mode !== undefined && !/^(all|changed|missing|none)$/.test(mode);
  if (isFilter) overrides.updateSnapshots = 'changed';
  return {
    overrides,
    selection: {
      filters: isFilter ? [...filters, mode] : filters,
      grep,
      grepInvert,
      projects: project,
      noDeps: deps === false,
      lastFailed,
      listOnly: list,
    },
  };
}

function toNumber(text: string): number | string {
  return /^-?\d+(\.\d+)?$/.test(text) ? Number(text) : text;
}

function toRegExp(text: string, flag: string): RegExp {
  const [, source, flags] = /^\/(.+)\/([gimsu]*)$/.exec(text) ?? [];
  try {
    return source ? new RegExp(source, flags) : new RegExp(text, 'i');
  } catch (error) {
    throw new UsageError(`${flag}: ${messageOf(error)}`);
  }
}

function toShard(text: string): { current: number; total: number } {
  const [current = 0, total = 0] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (current < 1 || current > total)
    throw new UsageError(`--shard must be i/n with i from 1 to n, such as 2/3, not ${JSON.stringify(text)}.`);
  return { current, total };
}
