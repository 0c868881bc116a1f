// The one event stream of a run. Events are plain JSON: workers send them, blobs store them, and every
// reporter is fed from them. Paths are relative to the run's root folder, with forward slashes.
// Times are milliseconds since the epoch.
import type { TableDiff, TablePreview } from '@datatest/core/compare';

/** A place in a source file. */
export interface Location {
  /** Absolute for custom reporters, and otherwise relative to the root folder. */
  file: string;
  /** From 1. */
  line: number;
  /** From 1. */
  column: number;
}

/** A note on a test, which reports show. */
export interface Annotation {
  /** `skip`, `fixme`, `fail`, `slow`, or the user's own. */
  type: string;
  /** The reason, or any text such as a link to an issue. */
  description?: string;
}

/** A planned test. Each project and each repeat gives one of its own. */
export interface TestEntry extends Location {
  /** The same on every machine, and from run to run while file, titles, project and repeat stay. */
  id: string;
  /** The enclosing `describe` titles, then the test's own. */
  titlePath: string[];
  tags: string[];
  /** `''` without projects. */
  project: string;
  repeatIndex: number;
  /** As planned. A test may change its timeout while it runs. */
  retries?: number;
  timeout?: number;
  annotations: Annotation[];
}

/** Some lines of source around a failure, so that a report needs no checkout. */
export interface SourceExcerpt {
  /** The number of the first of `lines`, from 1. */
  firstLine: number;
  /** Without their line breaks. */
  lines: string[];
}

/** What went wrong in a test or a run, as plain data. */
export interface TestError {
  /** Plain text with no code frame. With a `diff`, it is the headline, a blank line, and the diff as text. */
  message: string;
  /** The user's own frames, each on a line that starts with `    at `, after the message. */
  stack?: string;
  /** Where it was thrown, in the user's own code. */
  location?: Location;
  /** The lines around `location`. */
  source?: SourceExcerpt;
  /** Present exactly when a table matcher found a difference. */
  diff?: TableDiff;
  /** With a `diff`: the first line of `message`, such as `expect(table).toEqualTable(expected) failed`. */
  headline?: string;
}

export interface Attachment {
  name: string;
  contentType: string;
  /** A file under the output folder; or else `body`. */
  path?: string;
  /** Base64. */
  body?: string;
}

/** What happened in one attempt. */
export type AttemptStatus = 'passed' | 'failed' | 'timedOut' | 'skipped' | 'interrupted';

/** How a run ended. `timedout` is for the global timeout, and `interrupted` for Ctrl-C or a signal. */
export type RunStatus = 'passed' | 'failed' | 'timedout' | 'interrupted';

/** Names one attempt at one test. */
export interface AttemptRef {
  testId: string;
  retry: number;
}

export interface Shard {
  /** From 1. */
  current: number;
  total: number;
}

/** Always first, even when loading failed. */
export interface RunStartEvent {
  type: 'runStart';
  startedAt: number;
  /** Absolute. */
  rootDir: string;
  /** The `--config` path, if one was given, for commands that rerun a test. */
  configFile?: string;
  workers: number;
  /** The tests of this run, or of this shard, in the order of their files. */
  tests: TestEntry[];
  /** `--list`: no test will run. */
  listOnly?: boolean;
  shard?: Shard & {
    /** Equal in shards that split the same tests in the same way. */
    planHash: string;
    /** The place of each of `tests` among those of all shards. */
    positions?: number[];
  };
}

export interface TestStartEvent extends AttemptRef {
  type: 'testStart';
  startedAt: number;
  /** Never repeats within a run; -1 for a test that reached no worker. */
  workerIndex: number;
  /** The worker's slot, from 0 to `workers - 1`. */
  parallelIndex: number;
  /** After a merge, the shard that ran it. */
  shard?: number;
}

export interface StepStartEvent extends AttemptRef {
  type: 'stepStart';
  /** Unique within the attempt. */
  stepId: number;
  parentId?: number;
  title: string;
  category: 'test.step' | 'hook' | 'fixture' | 'expect' | 'sql';
  sql?: string;
  location?: Location;
  startedAt: number;
}

export interface StepEndEvent extends AttemptRef {
  type: 'stepEnd';
  stepId: number;
  durationMs: number;
  /** The first line of what it threw. */
  error?: string;
}

/** Without a test, it was written while none ran. */
export interface OutputEvent extends Partial<AttemptRef> {
  type: 'output';
  stream: 'stdout' | 'stderr';
  text: string;
}

/** How far long work has come. No `message` ends it. */
export interface ProgressEvent extends Partial<AttemptRef> {
  type: 'progress';
  message?: string;
}

/** Follows every `testStart`. A planned test may have neither, if the run was cut short: it did not run. */
export interface TestEndEvent extends AttemptRef {
  type: 'testEnd';
  status: AttemptStatus;
  /** `failed` after `test.fail`, `skipped` after `test.skip` or `fixme`. A skip that was not expected did not run. */
  expectedStatus: 'passed' | 'failed' | 'skipped';
  durationMs: number;
  errors: TestError[];
  attachments: Attachment[];
  /** Those of its `TestEntry`, and those added while it ran. */
  annotations: Annotation[];
  /** The innermost `test.step` in which it failed. Other steps may have thrown errors that the test caught. */
  failedStepId?: number;
  /** Another attempt is planned. */
  willRetry: boolean;
  /** The folder that `datatest query` opens. */
  keptMetastore?: string;
  /** A query worth running there, such as `from totals`. */
  suggestedQuery?: string;
  /** On a failure, the first rows of the fixture tables that the test named. */
  fixturePreviews?: TablePreview[];
}

/** A fault outside any test, such as a file that does not load. It fails the run. */
export interface ErrorEvent {
  type: 'error';
  error: TestError;
}

/** Worth telling, but no failure. Each text comes once in a run. */
export interface WarningEvent {
  type: 'warning';
  message: string;
}

/** Always last. */
export interface RunEndEvent {
  type: 'runEnd';
  status: RunStatus;
  durationMs: number;
}

export type RunEvent =
  | RunStartEvent
  | TestStartEvent
  | StepStartEvent
  | StepEndEvent
  | OutputEvent
  | ProgressEvent
  | TestEndEvent
  | ErrorEvent
  | WarningEvent
  | RunEndEvent;

/** Whatever consumes a run's events. */
export interface EventSink {
  onEvent(event: RunEvent): void;
  /** After `runEnd`: writes what is left to write. If it rejects, the run fails. */
  finish(): Promise<void>;
}
