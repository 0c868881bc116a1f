import type { Annotation, AttemptStatus, TestError } from '@datatest/reporters';

/** A project of the config, with the flags and the defaults filled in. */
export interface ProjectInfo {
  /** `''` without projects. */
  readonly name: string;
  /** The absolute path of the folder that is searched for its tests. */
  readonly testDir: string;
  /** The absolute path of the folder that holds each test's own output folder. */
  readonly outputDir: string;
  /** Milliseconds for each test, unless it sets its own. 0 is no limit. */
  readonly timeout: number;
  /** How many more attempts a failed test gets. */
  readonly retries: number;
  /** How many times each test runs. */
  readonly repeatEach: number;
  /** The values that the config gives to option fixtures. */
  readonly use: Readonly<Record<string, unknown>>;
}

/** What a worker-scoped fixture knows of its worker. */
export interface WorkerInfo {
  /** Never repeats within a run. */
  readonly workerIndex: number;
  /** From 0 to `workers - 1`. No two live workers share one. */
  readonly parallelIndex: number;
  /** The project that is being run. */
  readonly project: ProjectInfo;
  /** The run's root folder, its number of workers, its config file and all its projects. */
  readonly config: {
    readonly rootDir: string;
    readonly workers: number;
    readonly configFile?: string;
    readonly projects: readonly ProjectInfo[];
  };
}

/** A file or a piece of data to show in reports. Give `path` or `body`. */
export interface AttachOptions {
  /** A file, which is copied at once. */
  path?: string;
  /** Text or bytes, in place of a file. */
  body?: string | Uint8Array;
  /** Such as `application/json`. It decides how reports show the attachment. */
  contentType?: string;
}

/** The running test: the second argument of tests and hooks, and `test.info()`. */
export interface TestInfo extends WorkerInfo {
  /** The same on every machine, and from run to run while the file, titles, project and repeat stay. */
  readonly testId: string;
  /** The test's own title, without those of its `describe` blocks. */
  readonly title: string;
  /** The file, the enclosing `describe` titles, and the test's own. */
  readonly titlePath: readonly string[];
  /** Absolute. */
  readonly file: string;
  /** Where the test is declared, from 1. */
  readonly line: number;
  /** Where on that line, from 1. */
  readonly column: number;
  /** Its own and those of its `describe` blocks, each with its `@`. */
  readonly tags: readonly string[];
  /** 0 on the first attempt. */
  readonly retry: number;
  /** Which of the `--repeat-each` repeats this is, from 0. */
  readonly repeatEachIndex: number;
  /** Milliseconds. 0 is no limit. */
  readonly timeout: number;
  /** Milliseconds since the test started. */
  readonly duration: number;
  /** How the test has gone so far. Read it in `afterEach` or in a fixture's teardown. */
  readonly status: AttemptStatus;
  /** `failed` after `test.fail`, and `skipped` after `test.skip` or `test.fixme`. */
  expectedStatus: 'passed' | 'failed' | 'skipped';
  /** All that has gone wrong so far, soft assertions included. */
  readonly errors: readonly TestError[];
  /** The first of `errors`. */
  readonly error: TestError | undefined;
  /** Push to it to add a note to the reports. */
  readonly annotations: Annotation[];
  /** What has been attached so far. Add to it with {@link attach}. */
  readonly attachments: readonly { name: string; contentType: string; path?: string; body?: Uint8Array }[];
  /** This attempt's own folder under the output folder. */
  readonly outputDir: string;
  /** A path inside {@link outputDir}, whose folder is made for you. */
  outputPath(...segments: string[]): string;
  /** Adds a file or data to the reports. A file is copied. */
  attach(name: string, options: AttachOptions): Promise<void>;
  /** Stops the test here and reports it as skipped. */
  skip(condition?: boolean, description?: string): void;
  /** As {@link skip}, for a test that needs mending. */
  fixme(condition?: boolean, description?: string): void;
  /** Expects the test to fail. If it passes, that is a failure. */
  fail(condition?: boolean, description?: string): void;
  /** Triples the timeout. */
  slow(condition?: boolean, description?: string): void;
  /** Sets the timeout, counted from the start of the test. 0 is no limit. */
  setTimeout(milliseconds: number): void;
}

/** The running step: the argument of a `test.step` body. */
export interface TestStepInfo {
  /** The test's `titlePath`, then the titles of the steps down to this one. */
  readonly titlePath: readonly string[];
  /** Leaves the rest of this step out. The test goes on. */
  skip(condition?: boolean, description?: string): void;
  /** As {@link TestInfo.attach}. */
  attach(name: string, options: AttachOptions): Promise<void>;
}
