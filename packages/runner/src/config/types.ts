import type { TableDefaults } from '@datatest/core/compare';
import type { WarningName } from '@datatest/core/table';
import type { ReporterDescription } from '@datatest/reporters';
import type { PluginSettings } from './plugin-settings.ts';

/** Options of the built-in fixtures, for `use` in the config and for `test.use`. */
export interface DatatestOptions {
  /**
   * A folder of fixture tables, or several, of which a later one overrides an earlier one table by table.
   * Relative to the config, or in `test.use` to the test file. Default: `tables` beside the test file.
   */
  tables: string | readonly string[] | undefined;
  /** The time zone of SQL, and of fixture times that have no offset. Default: `'UTC'`. */
  timeZone: string;
  /** With `'file'`, a file's tests share one metastore and run in order. Default: `'test'`. */
  metastoreScope: 'test' | 'file';
  /** Warnings to leave out, by the name that each ends with. The innermost list replaces the others. */
  ignoreWarnings?: readonly WarningName[];
}

/** A glob or a regular expression for file paths, or several. */
export type FilePatterns = string | RegExp | readonly (string | RegExp)[];

/** Defaults for assertions. */
export interface ExpectConfig {
  /** Milliseconds for which `expect.poll` keeps trying. Default: 5000. */
  timeout?: number;
  /** Defaults for `toPass`. A timeout of 0, the default, tries until the test's own. */
  toPass?: { timeout?: number; intervals?: readonly number[] };
  /** Defaults for the options of table matchers. */
  table?: TableDefaults;
}

/** What both the config and each of its projects can set. `Options` are those of your own fixtures. */
export interface SharedConfig<Options extends object = object> {
  /** Where to look for test files. Default: the config's folder. */
  testDir?: string;
  /** Which files hold tests. Default: `*.test.*` and `*.spec.*`. */
  testMatch?: FilePatterns;
  /** Files to leave out. */
  testIgnore?: FilePatterns;
  /** Milliseconds for each test, with its fixtures and `beforeEach` hooks. 0 is no limit. Default: 30000. */
  timeout?: number;
  /** How often to run a failed test again. Default: 0. */
  retries?: number;
  /** How often to run each test. Default: 1. */
  repeatEach?: number;
  /** With false, each file's tests run in order on one worker. Default: true. */
  fullyParallel?: boolean;
  /** Runs only tests whose project, file, titles and tags, joined by spaces, match. */
  grep?: RegExp | readonly RegExp[];
  /** Leaves out the tests that match. */
  grepInvert?: RegExp | readonly RegExp[];
  /** Defaults for assertions, such as `table: { rtol: 1e-9 }` for every table matcher. */
  expect?: ExpectConfig;
  /** Values for option fixtures, and the settings of plug-ins. */
  use?: Partial<DatatestOptions> & PluginSettings & Partial<Options>;
}

/** One way to run the tests, such as with other fixtures or on another engine. */
export interface ProjectConfig<Options extends object = object> extends SharedConfig<Options> {
  /** For `--project` and for reports. */
  name: string;
  /** Projects whose tests must all pass before this one's run. They run whole, whatever the filters, and in each shard. */
  dependencies?: readonly string[];
  /** A project to run after this one and all that depend on it. */
  teardown?: string;
}

/** The default export of datatest.config.ts. Relative paths start at its folder. */
export interface Config<Options extends object = object> extends SharedConfig<Options> {
  /** Named sets of tests and options, such as one for each engine. `--project` chooses among them. */
  projects?: readonly ProjectConfig<Options>[];
  /** A number, or a share of the cores such as `'50%'`. Default: one per core. */
  workers?: number | string;
  /** Milliseconds for the whole run. Default: no limit. */
  globalTimeout?: number;
  /** Stops after this many failed tests. Default: never. */
  maxFailures?: number;
  /** Makes `test.only` an error, for CI. */
  forbidOnly?: boolean;
  /** Fails the run if a test passed only on a retry. */
  failOnFlakyTests?: boolean;
  /** Passes a run that finds no tests. */
  passWithNoTests?: boolean;
  /** Runs one share of the tests. `current` counts from 1. */
  shard?: { current: number; total: number } | null;
  /** A timings file from `merge-reports`, by which shards are balanced. */
  timings?: string;
  /** Default: `'list'`, and the HTML report when the run fails. */
  reporter?: string | readonly ReporterDescription[];
  /** For kept metastores and attachments. Default: `test-results`. */
  outputDir?: string;
  /** Which snapshots to write. Default: `'missing'`, or `'none'` when `CI` is set. */
  updateSnapshots?: 'all' | 'changed' | 'missing' | 'none';
  /** Modules whose default export runs once before all tests. It may return a function to run after them. */
  globalSetup?: string | readonly string[];
  /** Modules whose default export runs once after all tests. */
  globalTeardown?: string | readonly string[];
}
