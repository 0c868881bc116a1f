// What matchers, built-in fixtures and plug-ins may ask of the worker. None of it is public.
import type { Json } from '@datatest/core/schema';
import type { Observer } from '@datatest/core/table';
import type { StepStartEvent, TestEndEvent } from '@datatest/reporters';
import type { TestInfo } from '../api/test-info.ts';
import type { ExpectConfig } from '../config/types.ts';
import type { SettingLayer } from '../plugin.ts';

export interface WorkerContext {
  /** Shared by all workers, and removed at the end. `buildOnce` makes a thing in it once. */
  readonly runDir: string;
  /** Inside `runDir`, and new on each rerun of `--watch`: the place for what is made from fixture files. */
  readonly cacheDir: string;
  /** This worker's own folder. It lasts across tests, unlike the metastore directory inside it. */
  readonly workerDir: string;
  /** How many workers share the machine. */
  readonly activeWorkers: number;
  readonly debug: boolean;
  /** The variant of the code under test that the run asks for, if any. */
  readonly variant?: Json;
  /** Replaces a password or a token in all errors, steps and output that this worker reports from now on. */
  hideSecret(secret: string, replacement: string): void;
  askParent(plugin: string, request: Json): Promise<Json>;
}

/** `missing` writes a missing snapshot and fails; `none` is the default when `CI` is set; `-u` is `changed`. */
export type SnapshotMode = 'all' | 'changed' | 'missing' | 'none';

export type StepDetails = Pick<StepStartEvent, 'title' | 'category' | 'sql' | 'location'>;

export interface RunningTest {
  readonly info: TestInfo;
  readonly observer: Observer;
  /** The config's `expect.table`, which the parent has validated. */
  readonly tableDefaults: Readonly<Record<string, unknown>>;
  readonly expectConfig: ExpectConfig;
  /** Set while a `beforeAll` or `afterAll` hook runs. */
  readonly allHook: 'beforeAll' | 'afterAll' | undefined;
  readonly updateSnapshots: SnapshotMode;
  /** Aborted when the test times out or is interrupted: stop whatever you started for it. */
  readonly signal: AbortSignal;
  /** Set once `redact` is in use: the test then keeps no metastore, previews or SQL text. */
  redacted: boolean;
  /** Filled in by fixtures, for the reports. */
  readonly extras: Pick<TestEndEvent, 'keptMetastore' | 'suggestedQuery' | 'fixturePreviews'>;
  /** Shows `body` as a step in reports. A timeout names the steps that are still open, with their SQL. */
  step<T>(step: StepDetails, body: () => Promise<T>): Promise<T>;
  /** Has `around` run each matcher and `test.step`. It is called while their caller is still on the stack. */
  aroundSteps(around: <T>(body: () => T) => T): void;
  /** Runs start-up work that must not count against the test's timeout. It needs a time limit of its own. */
  offTheClock<T>(work: () => Promise<T>): Promise<T>;
  /** Fails the test without stopping it. The same error is reported once. */
  addError(error: unknown): void;
  /** Adds a line to a timeout's message, such as the stream that is still running. */
  explainTimeout(explain: () => string | undefined): void;
  /** Registers a wait that runs before each read of a `Table`, and after the test's body. */
  onSettle(wait: () => Promise<void>): void;
  /** Runs the waits of {@link onSettle}. */
  settle(): Promise<void>;
  /** A plug-in's key of `use`, as the config, the project and each `test.use` gave it, outermost first. */
  settings(name: string): readonly SettingLayer[];
  /** Runs after the test's fixtures are torn down, latest first. */
  onTestEnd(cleanUp: () => Promise<void>): void;
  /** Runs after this worker's last test of the file, and after the file's fixtures are torn down. */
  onFileEnd(cleanUp: () => Promise<void>): void;
  /** Gives `promise` back, and fails the test with `makeError()` unless it is awaited before the test ends. */
  mustBeAwaited<T>(promise: Promise<T>, makeError: () => unknown): Promise<T>;
  /** Runs the tries of `expect.poll` or `toPass`, in which a soft failure only fails that try. */
  retrying<T>(tries: () => Promise<T>): Promise<T>;
  isRetrying(): boolean;
  /** Marks a snapshot file as not obsolete. The path is absolute. */
  snapshotUsed(path: string): void;
  /** Another program reads files for this test, so `--watch` and `--only-changed` must always run it. */
  inputsUnknown(): void;
  /** Likewise, but the source code that the program runs is known, so a change to other source code does not count. */
  dataInputsUnknown(): void;
  /** Some of the test's code could not be stopped, so the next test gets a new process. */
  leftRunning(): void;
}

const current: { worker?: WorkerContext; test?: RunningTest; ownDebugger?: boolean } = {};

/** A plug-in whose code under test is not JavaScript calls this as it loads: `--debug` then does not wait for Node's debugger. */
export function useOwnDebugger(): void {
  current.ownDebugger = true;
}

export function hasOwnDebugger(): boolean {
  return current.ownDebugger ?? false;
}

export function setWorkerContext(worker: WorkerContext): void {
  current.worker = worker;
}

export function setRunningTest(test: RunningTest | undefined): void {
  current.test = test;
}

export function workerContext(): WorkerContext {
  if (!current.worker) throw new Error('This works only in a test that the datatest command runs.');
  return current.worker;
}

/** The test that is running, if any. Its `beforeAll` and `afterAll` hooks count as part of it. */
export function maybeRunningTest(): RunningTest | undefined {
  return current.test;
}

/** `what` names the caller, for the error when no test is running. */
export function runningTest(what: string): RunningTest {
  if (!current.test) throw new Error(`${what} can only be used while a test is running.`);
  return current.test;
}
