// All that passes between the Node host and one of its worker processes.
import type { Json } from '@datatest/core/schema';
import type {
  ErrorEvent,
  OutputEvent,
  ProgressEvent,
  StepEndEvent,
  StepStartEvent,
  TestError,
  WarningEvent,
} from '@datatest/reporters';
import type {
  CollectedFile,
  GlobalSetupResult,
  GroupResult,
  TestGroup,
  TestMessage,
  WorkerSetup,
} from './test-host.ts';

/** The worker's side of a `TestWorker`. The parent makes one call at a time. */
export interface WorkerCalls {
  start(setup: WorkerSetup): Promise<void>;
  collect(file: string): Promise<CollectedFile>;
  run(group: TestGroup): Promise<GroupResult>;
  globalSetup(): Promise<GlobalSetupResult | undefined>;
  stop(): Promise<void>;
}

export interface WorkerCall {
  type: 'call';
  method: keyof WorkerCalls;
  argument: unknown;
}

/** Answers a call. A worker also sends one unasked, to say that it is listening. */
export interface Reply {
  type: 'reply';
  result?: unknown;
  error?: string;
}

export type WorkerMessage =
  | StepStartEvent
  | StepEndEvent
  | OutputEvent
  | ProgressEvent
  | ErrorEvent
  | WarningEvent
  | TestMessage
  | Reply
  /** A worker that is silent for `inMs` is stuck, and `message` says where. */
  | { type: 'deadline'; inMs: number | null; message: string }
  | { type: 'exiting'; error: TestError }
  | { type: 'request'; id: number; plugin: string; request: Json };

export type ParentMessage =
  WorkerCall | { type: 'interrupt' } | { type: 'response'; id: number; result?: Json; error?: string };

/** Marks datatest's messages, as tests and tinypool use the same channel. */
export interface Envelope<Message> {
  datatest: Message[];
  /** The id of the process that sent them. */
  pid: number;
}

/** Written to both output pipes for each `testStart` and `testEnd`, so that raw output is credited to its test. */
export const OUTPUT_BOUNDARY = '\ufdd0';
