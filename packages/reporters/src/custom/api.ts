// The public types of custom reporters. Names and meanings are Playwright's, so that its reporters carry over.
import type { TableDiff } from '@datatest/core/compare';
import type { Annotation, AttemptStatus, Location, RunStatus } from '../events.ts';

/**
 * A reporter of your own: a class that is the default export of a module named in `reporter`. Its constructor gets
 * the options from the config. Every method is optional, and one that throws fails the run.
 */
export interface Reporter {
  /** Once, before any test runs. `suite` holds all the tests of this run or shard. */
  onBegin?(config: FullConfig, suite: Suite): void;
  /** An attempt starts. `result` fills in as it runs. */
  onTestBegin?(test: TestCase, result: TestResult): void;
  /** A step of an attempt starts: a `test.step`, a hook, a fixture, a matcher or SQL. `step.category` tells which. */
  onStepBegin?(test: TestCase, result: TestResult, step: TestStep): void;
  /** A step has ended, and has its `duration` and any `error`. */
  onStepEnd?(test: TestCase, result: TestResult, step: TestStep): void;
  /** Something was printed to standard output. Without `test`, it was while none ran. */
  onStdOut?(chunk: string, test?: TestCase, result?: TestResult): void;
  /** As `onStdOut`, for standard error. */
  onStdErr?(chunk: string, test?: TestCase, result?: TestResult): void;
  /** An attempt has ended, and `result` is complete. */
  onTestEnd?(test: TestCase, result: TestResult): void;
  /** A fault outside any test, such as a file that does not load. */
  onError?(error: ReportedError): void;
  /** After the last test. Return `{ status: 'failed' }` to fail a run that passed; a failed run stays failed. */
  onEnd?(result: FullResult): void | EndOverride | Promise<void> | Promise<EndOverride | undefined>;
  /** After every reporter has ended and written its files: the place to upload them. */
  onExit?(): void | Promise<void>;
  /** Return false if it prints nothing, and datatest shows the run's progress itself. */
  printsToStdio?(): boolean;
}

/** What `onEnd` may return. */
export interface EndOverride {
  /** Anything but `passed` fails a run that had passed. */
  status?: RunStatus;
}

/** The settings of the run, as reporters see them. */
export interface FullConfig {
  /** Absolute. */
  rootDir: string;
  /** The `--config` path, if one was given. */
  configFile?: string;
  /** How many worker processes run tests at once. */
  workers: number;
  /** The part that `--shard current/total` chose, counted from 1, or `null` for a whole run. */
  shard: { current: number; total: number } | null;
  /** Those that have tests in this run. Without projects there is one, named `''`. */
  projects: { name: string }[];
}

/** How the run ended. */
export interface FullResult {
  /** The verdict. A run can fail with no failed test, as when a file does not load. */
  status: RunStatus;
  /** When the run began. In a merge, when its first shard did. */
  startTime: Date;
  /** Milliseconds. */
  duration: number;
}

/** A group of tests. The root holds projects, which hold files, which hold `describe` blocks. */
export interface Suite {
  /** Its level in the tree. */
  type: 'root' | 'project' | 'file' | 'describe';
  /** `''` for the root; a file's is its path from the root folder. */
  title: string;
  /** Absent for the root. */
  parent?: Suite;
  /** Only a file has one. */
  location?: Location;
  /** Those directly in it. */
  suites: Suite[];
  /** Those directly in it. `allTests()` has the deeper ones too. */
  tests: TestCase[];
  /** Its own suites and tests, in their order. */
  entries(): (Suite | TestCase)[];
  /** Its tests, at any depth. */
  allTests(): TestCase[];
  /** The titles from the root down to it. */
  titlePath(): string[];
  /** The project that it is part of, or `undefined` for the root. */
  project(): { name: string } | undefined;
}

/** One test, in one project and one repeat. */
export interface TestCase {
  /** Tells a test from a suite in `entries()`. */
  type: 'test';
  /** The same on every machine. */
  id: string;
  /** Its own title, without those of its suites. */
  title: string;
  /** Its `describe` block, or else its file. */
  parent: Suite;
  /** Its `file` is absolute, as in all locations that reporters get. */
  location: Location;
  /** Its own and those of its suites, each with its `@`. */
  tags: string[];
  /** Those it was declared with, and after an attempt, those added while it ran. */
  annotations: Annotation[];
  /** `failed` after `test.fail`, and `skipped` after `test.skip` or `test.fixme`. */
  expectedStatus: 'passed' | 'failed' | 'skipped';
  /** Which of the `--repeat-each` repeats this is, from 0. */
  repeatEachIndex: number;
  /** The most retries it may get. */
  retries: number;
  /** Milliseconds. */
  timeout: number;
  /** One for each attempt so far. */
  results: TestResult[];
  /** `''`, the project, the file, the `describe` titles and its own. */
  titlePath(): string[];
  /** The verdict on its attempts so far. `flaky` means that one failed and another went as expected. */
  outcome(): 'expected' | 'unexpected' | 'flaky' | 'skipped';
  /** Its outcome is not `unexpected`. */
  ok(): boolean;
}

/** One attempt at a test. */
export interface TestResult {
  /** What happened. Compare it with the test's `expectedStatus` to know whether that is a failure. */
  status: AttemptStatus;
  /** 0 on the first attempt. */
  retry: number;
  /** The worker process. A restarted worker gets a new index; -1 if the test reached none. */
  workerIndex: number;
  /** The worker's slot, from 0 to `workers - 1`. */
  parallelIndex: number;
  /** When the attempt began. */
  startTime: Date;
  /** Milliseconds. */
  duration: number;
  /** The first of `errors`. */
  error?: ReportedError;
  /** All that went wrong, in order. Soft assertions and hooks can add several. */
  errors: ReportedError[];
  /** The test's, with those added during this attempt. */
  annotations: Annotation[];
  /** A `path` is absolute. */
  attachments: { name: string; contentType: string; path?: string; body?: Buffer }[];
  /** What it printed, in the chunks that `onStdOut` got. */
  stdout: string[];
  /** What it printed, in the chunks that `onStdErr` got. */
  stderr: string[];
  /** The outermost steps. */
  steps: TestStep[];
}

/** A part of an attempt. */
export interface TestStep {
  /** The title given to `test.step`, the name of a hook, fixture or matcher, or the start of the SQL. */
  title: string;
  /** What made the step. */
  category: 'test.step' | 'hook' | 'fixture' | 'expect' | 'sql';
  /** The statement of an `sql` step. */
  sql?: string;
  /** Where the user's code called it, if that is known. */
  location?: Location;
  /** The step that it is part of. */
  parent?: TestStep;
  /** The steps directly in it. */
  steps: TestStep[];
  /** When it began. */
  startTime: Date;
  /** Milliseconds; -1 while it runs. */
  duration: number;
  /** The first line of what it threw. */
  error?: ReportedError;
  /** The titles from the outermost step down to it. */
  titlePath(): string[];
}

/** An error, as reporters get it. */
export interface ReportedError {
  /** Plain text. For a table matcher, it holds the diff. */
  message: string;
  /** The message, then the frames in the user's own code. */
  stack?: string;
  /** Where it was thrown, in the code under test or the test. */
  location?: Location;
  /** The source around `location`, with line numbers. */
  snippet?: string;
  /** Present exactly when a table matcher found a difference. */
  diff?: TableDiff;
}
