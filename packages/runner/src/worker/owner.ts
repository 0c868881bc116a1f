import { AsyncLocalStorage } from 'node:async_hooks';
import type { AttemptRef } from '@datatest/reporters';
import type { RunningTest, StepDetails } from './context.ts';

export interface OwningAttempt extends RunningTest {
  readonly ref: AttemptRef;
  readonly ended: boolean;
  readonly hasRunawayCode: boolean;
  abandon(): void;
}

export interface Ownership {
  attempt: OwningAttempt;
  /** The innermost step. */
  stepId?: number;
  /** The steps around the code, outermost first. */
  steps?: readonly StepDetails[];
  /** The code runs inside `expect.poll` or `toPass`. */
  retrying?: boolean;
  /** Whether that loop, or one around it, has failed. A try may still be running then. */
  loopGaveUp?: () => boolean;
  /** A worker fixture, a file fixture or `beforeAll` started the code, so it may outlive its test. */
  shared?: boolean;
}

/** Which test started the code that is running. It tells a test's own faults from those that an earlier one left behind. */
export const owner = new AsyncLocalStorage<Ownership>();
