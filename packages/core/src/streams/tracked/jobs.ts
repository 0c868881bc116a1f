// Promises, async iterables and other libraries' jobs.
import { setImmediate } from 'node:timers';
import { counted } from '../../compare/report/wording.ts';
import { awaitTrackedPromise } from '../own-code.ts';
import type { Member, StreamSet } from '../stream-set.ts';
import type { Terminating } from '../types.ts';

/** Something that runs by itself until it ends or fails. */
export class Job implements Member {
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
  const job: Job & Member = new Job(set, title, { stop: () => running.stop?.() });
  if (running.processAllAvailable) {
    let waits = 0;
    job.isBusy = () => waits > 0 && job.isRunning();
    job.catchUp = async () => {
      if (!job.isRunning()) return;
      waits++;
      try {
        await set.ownCode.run('tracked', () => running.processAllAvailable?.());
      } catch (error) {
        if (job.isRunning()) job.fail(error);
      } finally {
        waits--;
        set.changed();
      }
    };
  }
  void job.follow(set.ownCode.run('tracked', async () => running.awaitTermination()));
}

/** Follows whoever iterates `iterable`. If nobody has begun to by the next turn of the event loop, it does so itself. */
export function trackIterable(set: StreamSet, iterable: AsyncIterable<unknown>, title: string): void {
  const iterator = iterable[Symbol.asyncIterator]();
  const [next, close] = [iterator.next.bind(iterator), iterator.return?.bind(iterator)];
  let [items, begun, drained] = [0, false, false];
  const stop = (): unknown => close?.().finally(() => job.finish());
  const job = new Job(set, title, { stop, progress: () => `It has given ${counted(items, 'item')}.` });
  const step = async (move: () => Promise<IteratorResult<unknown>>): Promise<IteratorResult<unknown>> => {
    begun = true;
    try {
      const result = await set.ownCode.run('tracked', move);
      if (result.done) job.finish();
      else items++;
      return result;
    } catch (error) {
      job.fail(error);
      throw error;
    }
  };
  iterator.next = (...args) => (drained ? Promise.reject(tooLate(title)) : step(() => next(...args)));
  iterator.return = (value) => step(async () => (await close?.(value)) ?? { done: true, value });
  set.ownCode.followLoop(iterator, job);
  iterable[Symbol.asyncIterator] = () => iterator;
  set.add(job);
  const drain = async (): Promise<void> => {
    drained = !begun;
    while (drained && job.isRunning() && !set.signal.aborted) {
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
