/** A promise that knows whether anyone has asked for its result. `await` calls `then` on a subclass. */
class WatchedPromise<T> extends Promise<T> {
  awaited = false;

  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  // biome-ignore lint/suspicious/noThenProperty: it is a promise
  override then<A = T, B = never>(
    onFulfilled?: ((value: T) => A | PromiseLike<A>) | null,
    onRejected?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.awaited = true;
    return super.then(onFulfilled, onRejected);
  }
}

interface Entry {
  promise: { awaited: boolean };
  settled: boolean;
  finished: Promise<unknown>;
  makeError: () => unknown;
  /** Whether the promise belongs to a try that its loop has given up on, so that nobody needs its result. */
  isAbandoned?: () => boolean;
}

/** Finds the assertions and steps that a test started and did not wait for. */
export class AwaitTracker {
  private readonly entries = new Set<Entry>();

  watch<T>(promise: Promise<T>, makeError: () => unknown, isAbandoned?: () => boolean): Promise<T> {
    const watched = new WatchedPromise<T>((resolve, reject) => void promise.then(resolve, reject));
    const settle = (): void => {
      entry.settled = true;
      if (watched.awaited) this.entries.delete(entry);
    };
    const entry: Entry = {
      promise: watched,
      settled: false,
      finished: Promise.prototype.then.call(watched, settle, settle),
      makeError,
      isAbandoned,
    };
    this.entries.add(entry);
    return watched;
  }

  /** Gives an error for each promise that was not awaited and, if `strict`, for each that is still pending. */
  errors(strict: boolean): unknown[] {
    const unawaited = [...this.entries].filter(
      ({ promise, settled, isAbandoned }) => !promise.awaited || (strict && !settled && !isAbandoned?.()),
    );
    for (const entry of unawaited) entry.promise.awaited = true;
    return unawaited.map(({ makeError }) => makeError());
  }

  /** Waits for the pending promises, so that none reaches the next test. */
  async finish(): Promise<void> {
    await Promise.all([...this.entries].map(({ finished }) => finished));
  }

  get busy(): boolean {
    return [...this.entries].some(({ settled }) => !settled);
  }
}
