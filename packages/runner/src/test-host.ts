// The seam between the scheduler and a kind of test. The scheduler finds, filters, shards, retries and reports tests.
// A host starts the worker processes that load and run them. Paths are absolute, except those inside events.
import type { Json } from '@datatest/core/schema';
import type { Annotation, AttemptRef, Location, RunEvent, TestEndEvent, TestError } from '@datatest/reporters';
import type { ConfigSource } from './config/resolve.ts';

export interface TestHost {
  /** The extensions, without a dot, of the files that are offered to `matches`. */
  readonly extensions: readonly string[];
  /** The first host that matches a test file runs it. */
  matches(file: string): boolean;
  startWorker(setup: WorkerSetup, services: WorkerServices): TestWorker;
}

/** One worker process. If the process ends during a call, the call rejects with a {@link WorkerExit}. */
export interface TestWorker {
  readonly alive: boolean;
  /** Resolves once the process is gone and all its output has been emitted. */
  readonly exited: Promise<unknown>;
  collect(file: string): Promise<CollectedFile>;
  /** Runs the tests in order, and reports each start and end. The scheduler plans again those that did not start. */
  run(group: TestGroup, onTest: (message: TestMessage) => void): Promise<GroupResult>;
  /** Runs the config's `globalSetup`, and gives nothing if that failed. Only a session's first host needs it. */
  globalSetup?(): Promise<GlobalSetupResult | undefined>;
  /** Ends the running test early, with its teardown. */
  interrupt(): void;
  /** Tears down worker fixtures or the global set-up, and ends the process. A failure is emitted, not thrown. */
  stop(): Promise<void>;
  /** Ends the process with no teardown. */
  kill(): void;
}

export interface WorkerSetup {
  config: ConfigSource;
  runDir: string;
  cacheDir: string;
  workerDir: string;
  workerIndex: number;
  parallelIndex: number;
  debug: boolean;
  /** The worker is likely to run tests, so it should load DuckDB while it waits. */
  warmUp: boolean;
  /** The variant of the code under test that the run asks for. The scheduler only passes it on. */
  variant?: Json;
}

/** What the scheduler offers a worker. */
export interface WorkerServices {
  /** The process's environment, with the global set-up's changes and the worker's indexes. */
  env: NodeJS.ProcessEnv;
  /** Takes every event except a test's start and end. */
  emit(event: RunEvent): void;
  askPlugin(plugin: string, request: Json): Promise<Json>;
}

/** Says why a worker's process ended. */
export class WorkerExit extends Error {
  constructor(
    readonly error: TestError,
    readonly reason: 'crash' | 'timeout' | 'interrupt',
  ) {
    super(error.message);
  }
}

export interface CollectedTest {
  /** The host's own name for the test, such as pytest's node id. Without one, `titlePath` must be unique in the file. */
  nativeId?: string;
  titlePath: string[];
  line: number;
  column: number;
  /** An index into its file's `traits`. */
  traits: number;
}

/** What most tests of a file have in common, so that it is sent and held once. */
export interface TestTraits {
  /** Where each enclosing `describe` is, for `file:line` filters. */
  suiteLines: number[];
  tags: string[];
  annotations: Annotation[];
  /** Where the test and the `describe`s around it are marked `only`, outermost first. */
  only: Location[];
  retries?: number;
  timeout?: number;
  /** Tests with the same number are in one `describe` that runs in order. */
  inOrder?: number;
  /** Tests with the same number are in one serial `describe`. */
  serial?: number;
  /** An enclosing `describe` asks for parallel mode. */
  parallel: boolean;
  /** The test has `beforeAll` or `afterAll` hooks or file fixtures, which each group would run again. */
  sharesSetup: boolean;
  /** The projects in which the test's `metastoreScope` is `file`. */
  sharesMetastoreIn: string[];
}

export interface CollectedFile {
  file: string;
  tests: CollectedTest[];
  traits: TestTraits[];
  errors: TestError[];
  imports: string[];
  /** The option fixtures that the file's tests know. */
  options: string[];
  /** The worker holds too many tests to keep these, and must be replaced: it cannot load a file twice. */
  dropped?: boolean;
}

export function failedToLoad(file: string, shownPath: string, error: TestError): CollectedFile {
  const errors = [{ ...error, message: `${shownPath} did not load.\n\n${error.message}` }];
  return { file, tests: [], traits: [], errors, imports: [file], options: [] };
}

export interface ScheduledTest extends AttemptRef {
  nativeId?: string;
  titlePath: string[];
  /** A folder name that no other attempt of the run has. */
  outputName: string;
  /** If this test fails, the worker must leave the rest of the group to the scheduler. */
  stopOnFailure: boolean;
}

/** Tests of one file that run in order, between one set of `beforeAll` and `afterAll` hooks. */
export interface TestGroup {
  file: string;
  project: string;
  repeatIndex: number;
  tests: ScheduledTest[];
  /** How many workers share the machine. */
  activeWorkers: number;
  /** Files that this worker has loaded and will get no more tests of. */
  finishedFiles: string[];
}

export interface GroupResult {
  /** A test's code may still be running, so the process must not run another. */
  hasRunawayCode: boolean;
  /** A module may have kept a mock, so the process must not run another file. */
  mockedModules: boolean;
  /** Given when the file has imported more than when it was loaded. */
  imports?: string[];
}

export interface GlobalSetupResult {
  /** The changes to the environment. */
  env: Record<string, string | null>;
  /** The files that the set-up imported or read, if they are known. Any test may depend on them. */
  inputs?: string[];
}

/** Among a test's inputs, this stands for every file that is not source code. */
export const ANY_DATA_FILE = '*';

/** What a test read. */
export interface TestInputs {
  /** Absent if they are not known, as when another program ran. Any change may then affect the test. */
  files?: string[];
  snapshots: string[];
}

export type TestMessage =
  ({ type: 'testStart'; startedAt: number } & AttemptRef) | (Omit<TestEndEvent, 'willRetry'> & { inputs: TestInputs });
