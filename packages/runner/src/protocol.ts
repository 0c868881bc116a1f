// All that passes between the parent and a worker. Paths are absolute, but for those inside events.
import type { Json } from '@datatest/core/schema/data-type';
import type {
  Annotation,
  AttemptRef,
  ErrorEvent,
  Location,
  OutputEvent,
  ProgressEvent,
  StepEndEvent,
  StepStartEvent,
  TestEndEvent,
  TestError,
  WarningEvent,
} from '@datatest/reporters/events';
import type { ConfigSource } from './config/resolve.ts';

export interface WorkerSetup {
  config: ConfigSource;
  runDir: string;
  cacheDir: string;
  workerDir: string;
  workerIndex: number;
  parallelIndex: number;
  debug: boolean;
  watch: boolean;
  /** It is likely to run tests, so it should load the engine while it waits. */
  warmUp: boolean;
}

export interface CollectedTest {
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
  /** Where it and the `describe`s around it are marked `only`, outermost first. */
  only: Location[];
  retries?: number;
  timeout?: number;
  /** Tests with the same number are in one `describe` that runs in order. */
  inOrder?: number;
  /** Tests with the same number are in one serial `describe`. */
  serial?: number;
  /** A `describe` around it asks for parallel mode. */
  parallel: boolean;
  /** It has `beforeAll` or `afterAll` hooks or file fixtures, which each job would run again. */
  sharesSetup: boolean;
  /** The projects in which its `metastoreScope` is `file`. */
  sharesMetastoreIn: string[];
}

export interface CollectedFile {
  file: string;
  tests: CollectedTest[];
  traits: TestTraits[];
  errors: TestError[];
  imports: string[];
  /** The option fixtures that its tests know. */
  options: string[];
  /** The worker holds too many tests to keep these, and must be replaced: it cannot load a file twice. */
  dropped?: boolean;
}

export interface JobTest extends AttemptRef {
  titlePath: string[];
  /** A folder name that no other attempt of the run has. */
  outputName: string;
  /** If it fails, the parent has other plans for the rest of the job. */
  stopOnFailure: boolean;
}

/** Tests of one file that run in order, between one set of `beforeAll` and `afterAll` hooks. */
export interface Job {
  file: string;
  project: string;
  repeatIndex: number;
  tests: JobTest[];
  /** How many workers share the machine. */
  activeWorkers: number;
  /** Files that this worker has loaded and will get no more tests of. */
  finishedFiles: string[];
}

export interface JobResult {
  /** A test's code may still be running, so the process must not run another. */
  spoiled: boolean;
  /** A module may have kept a mock, so the process must not run another file. */
  mockedModules: boolean;
  /** Given when the file has imported more than when it was loaded. */
  imports?: string[];
}

export interface GlobalSetupResult {
  /** The changes to the environment. */
  env: Record<string, string | null>;
  /** The files that it imported or read, if they are known. Any test may depend on them. */
  inputs?: string[];
}

/** What the parent can ask of a worker. */
export interface WorkerCalls {
  start(setup: WorkerSetup): Promise<void>;
  collect(file: string): Promise<CollectedFile>;
  run(job: Job): Promise<JobResult>;
  /** Gives nothing if it failed. */
  globalSetup(): Promise<GlobalSetupResult | undefined>;
  /** Tears down worker fixtures, or undoes the global set-up. */
  stop(): Promise<void>;
}

export type WorkerCall = {
  [Name in keyof WorkerCalls]: { method: Name; argument: Parameters<WorkerCalls[Name]>[0] };
}[keyof WorkerCalls];

/** Among a test's inputs, this stands for every file that is not source code. */
export const ANY_DATA_FILE = '*';

/** What a test read. */
export interface TestInputs {
  /** Absent where another program may have read anything. */
  files?: string[];
  snapshots: string[];
}

export type WorkerMessage =
  | StepStartEvent
  | StepEndEvent
  | OutputEvent
  | ProgressEvent
  | ErrorEvent
  | WarningEvent
  | ({ type: 'testStart'; startedAt: number } & AttemptRef)
  | (Omit<TestEndEvent, 'willRetry'> & { inputs: TestInputs })
  /** The worker should be heard from within `inMs`, or else it is stuck, and `message` says where. */
  | { type: 'deadline'; inMs: number | null; message: string }
  | { type: 'exiting'; error: TestError }
  | { type: 'request'; id: number; plugin: string; request: Json };

export type ParentMessage = { type: 'interrupt' } | { type: 'response'; id: number; result?: Json; error?: string };

/** Marks our messages, as tests and tinypool use the same channel. */
export interface Envelope<Message> {
  datatest: Message[];
}

/** Written to both output pipes for each `testStart` and `testEnd`, so that raw output is credited to its test. */
export const OUTPUT_BOUNDARY = '\ufdd0';
