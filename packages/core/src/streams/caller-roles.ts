// A read of a table waits for the test's streams, so a read by a stream's own code must be told apart, or it would wait
// for itself. Code that datatest calls is marked with AsyncLocalStorage. That cannot mark a promise that began before
// `track()` got it, nor the body of a `for await`, whose context is the test's. Only V8's async stack, which shows who
// awaits whom, tells those from the test. It is read only while a tracked stream is busy.
import { AsyncLocalStorage } from 'node:async_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { framesAbove } from '@datatest/system';

type Role = 'batch' | 'tracked';

/** The functions that iterate over a stream: one, and more where generators pass its items on. */
interface Consumer {
  stream: { isRunning(): boolean };
  places?: string[];
}

const running = new AsyncLocalStorage<{ of: CallerRoles; role: Role }>();
const MOST_FRAMES = 200;
const NODE_STREAMS = /^node:internal\/(web)?streams\//;

/** Awaits `promise`, so that this function is in the async stack of the code that will settle it. */
export async function awaitTrackedPromise<T>(promise: PromiseLike<T>): Promise<T> {
  return await promise;
}

/** Tells a stream's own code from the test's, as a read that waited for its own stream would never end. */
export class CallerRoles {
  private readonly consumers = new Set<Consumer>();

  /** Marks `work`, and all that it starts, as a stream's. */
  run<T>(role: Role, work: () => T): T {
    return running.run({ of: this, role }, work);
  }

  known(): Role | undefined {
    const store = running.getStore();
    return store?.of === this ? store.role : undefined;
  }

  /** Marks the function that first asks `iterator` for an item as a stream's, until its loop or the stream is over. */
  followLoop<T extends AsyncIterator<unknown>>(iterator: T, stream: Consumer['stream']): T {
    const consumer: Consumer = { stream };
    const [next, close] = [iterator.next.bind(iterator), iterator.return?.bind(iterator)];
    const step: T['next'] = async (...args) => {
      if (!consumer.places)
        this.consumers.add(Object.assign(consumer, { places: loopsIn(framesAbove(step, MOST_FRAMES)) }));
      let result: IteratorResult<unknown> | undefined;
      try {
        result = await next(...args);
        return result;
      } finally {
        if (!result || result.done) this.consumers.delete(consumer);
      }
    };
    iterator.next = step;
    iterator.return = async (value) => {
      this.consumers.delete(consumer);
      return (await close?.(value)) ?? { done: true, value };
    };
    return iterator;
  }

  /**
   * Whether a stream is waiting for the caller. Code that began before it was tracked carries no mark, but V8 knows
   * who awaits whom. Where V8 loses the trail the answer is no, which at worst ends in a timeout.
   */
  async isAwaited(): Promise<boolean> {
    // By then each caller has reached its `await`.
    await nextTurn();
    return this.isOnStack();
  }

  /** As {@link isAwaited}, by the callers that are known at this moment. */
  isOnStack(): boolean {
    const places = [...this.consumers].filter(({ stream }) => stream.isRunning()).flatMap(({ places }) => places);
    return framesAbove(framesAbove, MOST_FRAMES).some(
      (frame) =>
        frame.getFunctionName() === awaitTrackedPromise.name ||
        NODE_STREAMS.test(frame.getFileName() ?? '') ||
        places.includes(placeOf(frame)),
    );
  }
}

/** The places of the first function and, while that is a generator, of the one that called its `next`. */
function loopsIn([loop, resumer, ...outer]: NodeJS.CallSite[]): string[] {
  const isGenerator = resumer?.getFunctionName() === 'next' && !resumer.getFileName();
  return loop ? [placeOf(loop), ...(isGenerator ? loopsIn(outer) : [])] : [];
}

/** Where a frame's function starts. */
function placeOf(frame: NodeJS.CallSite): string {
  return `${frame.getFileName()}:${frame.getEnclosingLineNumber()}:${frame.getEnclosingColumnNumber()}`;
}
