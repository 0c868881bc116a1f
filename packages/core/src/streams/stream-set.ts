import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { CallerRoles } from './caller-roles.ts';

/** One stream of any kind. */
export interface TestStream {
  /** Whether datatest calls its code, in batches. The others run by themselves, and only tell when they end. */
  readonly batched?: boolean;
  /** Whether the stream has neither ended nor caught up. */
  isBusy(): boolean;
  /** Whether any of its code is still running, after `abort`. */
  isRunning(): boolean;
  /** A sentence for a timeout's message, if it may be the cause. */
  describe(): string | undefined;
  /** Called when a wait begins: checks for work that no event has announced. */
  poll?(): void;
  /** Waits for work that `isBusy` cannot know of. */
  catchUp?(): Promise<void>;
  /** Called when all streams are idle: fails the stream if its source is still missing. */
  failIfStalled?(): void;
  /** Called when the test is over: stops the stream at once. */
  abort(): unknown;
}

export interface Failure {
  readonly error: Error;
  /** The test has received this error itself, so the error does not fail the test. */
  handled: boolean;
}

/** What a set of streams needs to know of its test. */
export interface StreamTest {
  /** Whether the test has asserted on this error. */
  isExpected(error: Error): boolean;
  /** Whether what is thrown now would be swallowed and tried again. */
  isRetrying(): boolean;
}

/** How long aborted code gets to unwind. */
const GRACE_MS = 1000;

/** One test's streams, and the waiting for them. */
export class StreamSet {
  readonly members = new Set<TestStream>();
  readonly callers = new CallerRoles();
  private readonly failures: Failure[] = [];
  private readonly handled = new WeakSet<Error>();
  private readonly aborter = new AbortController();
  private readonly waiters: (() => void)[] = [];
  /** Counts the events after which an idle stream may have more to do. */
  private advances = 0;
  private aborting: Promise<unknown> | undefined;

  constructor(readonly test: StreamTest) {}

  /** Aborted when the test is over. */
  get signal(): AbortSignal {
    return this.aborter.signal;
  }

  add(member: TestStream): void {
    this.refuseIfOver();
    this.members.add(member);
    this.advanced();
  }

  /** A stream's state has changed. */
  changed(): void {
    for (const wake of this.waiters.splice(0)) wake();
  }

  /** A stream has done something that may give another more to do. */
  advanced(): void {
    this.advances++;
    this.changed();
  }

  fail(thrown: unknown): Failure {
    const error = thrown instanceof Error ? thrown : new Error(`A stream failed with ${inspect(thrown)}.`);
    // An error that a stream throws while it is being aborted does not fail the test.
    const failure = { error, handled: this.signal.aborted };
    this.failures.push(failure);
    this.advanced();
    return failure;
  }

  /** The errors of failed streams that the test has neither caught nor expected. */
  unhandled(): Error[] {
    return this.failures.flatMap(({ error, handled }) =>
      handled || this.handled.has(error) || this.test.isExpected(error) ? [] : error,
    );
  }

  /** Waits for every stream that the calling code is not part of, and throws the error of one that has failed. */
  async settle(): Promise<void> {
    // Two handlers that waited for each other would wait for ever.
    if (this.callers.known() === 'batch') return;
    let isTracked = this.callers.known() === 'tracked';
    // The caller may be tracked only after it has begun to wait.
    const identifyCaller = async (): Promise<void> => {
      if (this.mayIncludeCaller() && !isTracked) isTracked = await this.callers.isAwaited();
    };
    await this.waitFor((member) => !isTracked || member.batched === true, identifyCaller);
  }

  /** Runs `work` as a stream's own code if the caller is. V8 cannot trace a caller through a matcher or a step later. */
  asCaller<T>(work: () => T): T {
    const isOwn = this.callers.known() === undefined && this.mayIncludeCaller() && this.callers.isOnStack();
    return isOwn ? this.callers.run('tracked', work) : work();
  }

  /** As {@link settle}, but an error is then the caller's. */
  async idle(): Promise<void> {
    try {
      await this.settle();
    } catch (error) {
      if (error instanceof Error && !this.test.isRetrying()) this.handled.add(error);
      throw error;
    }
  }

  /** Waits until a whole round finds none of the chosen streams with anything to do. */
  async waitFor(chosen: (member: TestStream) => boolean, beforeRound?: () => Promise<void>): Promise<void> {
    const members = (): TestStream[] => [...this.members].filter(chosen);
    const isBusy = (): boolean => members().some((member) => member.isBusy());
    for (let round = -1; round !== this.advances || isBusy(); ) {
      round = this.advances;
      await beforeRound?.();
      for (const member of members()) if (member.catchUp) await member.catchUp();
      for (const member of members()) member.poll?.();
      await this.until(() => this.unhandled().length > 0 || round !== this.advances || !isBusy());
      this.throwUnhandled();
      // What follows on a promise or on an 'end' event gets its turn to start.
      if (members().some((member) => !member.batched)) await nextTurn();
    }
    if (![...this.members].some((member) => member.isBusy())) for (const member of members()) member.failIfStalled?.();
    this.throwUnhandled();
  }

  async until(holds: () => boolean): Promise<void> {
    for (this.refuseIfOver(); !holds(); this.refuseIfOver()) await this.nextChange();
  }

  describe(): string | undefined {
    return [...this.members].flatMap((member) => member.describe() ?? []).join('\n') || undefined;
  }

  /** Stops every stream at once. */
  abort(): void {
    if (this.aborting) return;
    this.aborter.abort();
    this.aborting = Promise.allSettled([...this.members].map(async (member) => member.abort()));
    this.changed();
  }

  /** Stops every stream, and gives whether all their code has ended. */
  async end(): Promise<boolean> {
    this.abort();
    if (this.members.size === 0) return true;
    const ended = async (): Promise<boolean> => {
      await this.aborting;
      while ([...this.members].some((member) => member.isRunning())) await this.nextChange();
      return true;
    };
    const timer = new AbortController();
    return Promise.race([ended(), sleep(GRACE_MS, false, timer)]).finally(() => timer.abort());
  }

  private mayIncludeCaller(): boolean {
    return [...this.members].some((member) => !member.batched && member.isBusy());
  }

  private nextChange(): Promise<void> {
    return new Promise((wake) => this.waiters.push(wake));
  }

  private throwUnhandled(): void {
    const [error] = this.unhandled();
    if (error) throw error;
  }

  private refuseIfOver(): void {
    if (this.signal.aborted) throw new Error('These streams belong to a test that has ended. Is an await missing?');
  }
}
