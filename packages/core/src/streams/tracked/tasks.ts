// Promises, async iterables and other libraries' jobs.
import { setImmediate } from 'node:timers';
import { counted } from '@datatest/system';
import { awaitTrackedPromise } from '../caller-roles.ts';
import type { StreamSet, TestStream } from '../stream-set.ts';
import type { Terminating } from '../types.ts';

/** A tracked promise, iterable or stream, which runs by itself until it ends or fails. */
export class Task implements TestStream {
  protected running = true;

  constructor(
    protected readonly set: StreamSet,
    /** As in `The promise tracked at a.test.ts:3`. */
    protected readonly title: string,
    private readonly hooks: { stop?(): unknown; progress?(): string } = {},
  ) {}

  isBusy(): boolean {
    return this.running;
  }

  isRunning(): boolean {
    return this.running;
  }

  describe(): string | undefined {
    return this.isBusy()
      ? `${this.title} has not ended.${this.hooks.progress ? ` ${this.hooks.progress()}` : ''}`
      : undefined;
  }

  abort(): unknown {
    return this.running && this.hooks.stop?.();
  }

  finish(): void {
    this.running = false;
    this.set.advanced();
  }

  fail(error: unknown): void {
    this.running = false;
    this.set.fail(error);
  }

  /** Joins the set, and ends as `promise` does. */
  follow<T>(promise: PromiseLike<T>): Promise<T> {
    this.set.add(this);
    const followed = awaitTrackedPromise(promise);
    followed.then(
      () => this.finish(),
      (error) => this.fail(error),
    );
    return followed;
  }
}

export function trackTerminating(set: StreamSet, running: Terminating, title: string): void {
  const task: Task & TestStream = new Task(set, title, { stop: () => running.stop?.() });
  if (running.processAllAvailable) {
    let waits = 0;
    task.isBusy = () => waits > 0 && task.isRunning();
    task.catchUp = async () => {
      if (!task.isRunning()) return;
      waits++;
      try {
        await set.callers.run('tracked', () => running.processAllAvailable?.());
      } catch (error) {
        if (task.isRunning()) task.fail(error);
      } finally {
        waits--;
        set.changed();
      }
    };
  }
  void task.follow(set.callers.run('tracked', async () => running.awaitTermination()));
}

/** Follows whoever iterates `iterable`. If nobody has begun to by the next turn of the event loop, it does so itself. */
export function trackIterable(set: StreamSet, iterable: AsyncIterable<unknown>, title: string): void {
  const iterator = iterable[Symbol.asyncIterator]();
  const [next, close] = [iterator.next.bind(iterator), iterator.return?.bind(iterator)];
  let [items, begun, drained] = [0, false, false];
  const stop = (): unknown => close?.().finally(() => task.finish());
  const task = new Task(set, title, { stop, progress: () => `It has given ${counted(items, 'item')}.` });
  const step = async (move: () => Promise<IteratorResult<unknown>>): Promise<IteratorResult<unknown>> => {
    begun = true;
    try {
      const result = await set.callers.run('tracked', move);
      if (result.done) task.finish();
      else items++;
      return result;
    } catch (error) {
      task.fail(error);
      throw error;
    }
  };
  iterator.next = (...args) => (drained ? Promise.reject(tooLate(title)) : step(() => next(...args)));
  iterator.return = (value) => step(async () => (await close?.(value)) ?? { done: true, value });
  set.callers.followLoop(iterator, task);
  iterable[Symbol.asyncIterator] = () => iterator;
  set.add(task);
  const drain = async (): Promise<void> => {
    drained = !begun;
    while (drained && task.isRunning() && !set.signal.aborted) {
      await step(next);
      // A source that never waits would keep every timer from firing, the test's timeout too.
      if (items % 256 === 0) await new Promise(setImmediate);
    }
  };
  setImmediate(() => drain().catch(() => {}));
}

function tooLate(title: string): Error {
  return new Error(
    `${title} had no consumer, so datatest is consuming it. Begin to iterate it as soon as it is tracked.`,
  );
}
