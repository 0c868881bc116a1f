// What reporters know of a test, and how it is made from events.
import type { AttemptRef, OutputEvent, StepStartEvent, TestEndEvent, TestEntry, TestStartEvent } from './events.ts';
import { outcomeOf, type SkipReason, skipReasonOf, type TestOutcome } from './outcome.ts';

export interface Step extends Omit<StepStartEvent, 'type' | keyof AttemptRef> {
  /** Absent while the step runs, and if its attempt ended first. */
  durationMs?: number;
  error?: string;
}

export type OutputChunk = Pick<OutputEvent, 'stream' | 'text'>;

export interface RunningAttempt extends Omit<TestStartEvent, 'type' | 'testId'> {
  /** In the order they started; `parentId` nests them. */
  steps: Step[];
  output: OutputChunk[];
}

export interface Attempt extends RunningAttempt, Omit<TestEndEvent, 'type' | 'testId'> {}

/** A test as it stood when it was asked for. */
export interface TestRecord extends TestEntry {
  /** The attempts that have ended. */
  attempts: Attempt[];
  outcome: TestOutcome;
  /** Present exactly when `outcome` is `skipped`. */
  skipReason: SkipReason | undefined;
}

export function stepOf({ stepId, parentId, title, category, sql, location, startedAt }: StepStartEvent): Step {
  return { stepId, parentId, title, category, sql, location, startedAt, durationMs: undefined, error: undefined };
}

export function runningAttempt(start: Omit<TestStartEvent, 'type' | 'testId'>): RunningAttempt {
  const { retry, startedAt, workerIndex, parallelIndex, shard } = start;
  return { retry, startedAt, workerIndex, parallelIndex, shard, steps: [], output: [] };
}

export function recordOf(entry: TestEntry, attempts: Attempt[]): TestRecord {
  const outcome = outcomeOf(attempts);
  const skipReason = outcome === 'skipped' ? skipReasonOf(attempts) : undefined;
  const { annotations } = attempts.at(-1) ?? entry;
  return Object.assign({}, entry, { annotations, attempts, outcome, skipReason });
}

/** The steps made with `test.step`, each under the nearest such step around it. */
export function userSteps(steps: readonly Step[]): Step[] {
  const nearest = new Map<number | undefined, number | undefined>();
  return steps.flatMap((step) => {
    const parentId = nearest.get(step.parentId);
    const isUsers = step.category === 'test.step';
    nearest.set(step.stepId, isUsers ? step.stepId : parentId);
    return isUsers ? [{ ...step, parentId }] : [];
  });
}

export function outputText(output: readonly OutputChunk[], stream: OutputChunk['stream']): string {
  return output.map((chunk) => (chunk.stream === stream ? chunk.text : '')).join('');
}
