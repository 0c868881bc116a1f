// What the writer hands to the page. Both travel in one file, so this shape may change freely.
import type { TableDiff } from '@datatest/core/compare';
import type { Attachment, RunStatus, TestEntry, TestError } from '../events.ts';
import type { SkipReason, TestOutcome } from '../outcome.ts';
import type { Attempt, OutputChunk } from '../records.ts';

/** Where a value lies among the parts of the file that are read only when a view needs them. */
export type Stored<Value> = [part: number, position: number] & { holds?: Value };

export interface AttemptSummary
  extends Pick<Attempt, 'status' | 'startedAt' | 'durationMs' | 'workerIndex' | 'parallelIndex' | 'shard'> {
  /** The attempt did not end as expected. */
  failed: boolean;
}

export interface TestSummary extends Omit<TestEntry, 'column'> {
  outcome: TestOutcome;
  skipReason: SkipReason | undefined;
  attempts: AttemptSummary[];
  /** One line on the last failure. */
  problem?: string;
  cause?: string;
  details: Stored<TestDetails>;
}

export interface PageAttachment extends Omit<Attachment, 'body'> {
  size?: number;
  /** Base64. */
  content?: Stored<string>;
  /** Why there is no content. */
  absence?: string;
}

export interface PageError extends Omit<TestError, 'stack'> {
  frames: string[];
}

export interface AttemptDetails extends Pick<Attempt, 'steps' | 'output' | 'fixturePreviews'> {
  errors: PageError[];
  attachments: PageAttachment[];
  queryCommand?: string;
}

export interface TestDetails {
  rerunCommand: string;
  attempts: AttemptDetails[];
}

export interface RunPageData {
  kind: 'run';
  /** The project folder's name. */
  name: string;
  status: RunStatus;
  /** Why the run failed, if no test or error tells. */
  reason?: string;
  startedAt: number;
  durationMs: number;
  tests: TestSummary[];
  errors: PageError[];
  warnings: string[];
  /** Written while no test ran. */
  output?: Stored<OutputChunk[]>;
}

export interface DiffPageData {
  kind: 'diff';
  actual: string;
  expected: string;
  /** Absent if the tables are equal. */
  diff?: Stored<TableDiff>;
  rowCount?: number;
}

export type PageData = RunPageData | DiffPageData;
