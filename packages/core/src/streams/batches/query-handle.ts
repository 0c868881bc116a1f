import { clearTimeout, setTimeout } from 'node:timers';
import { inspect } from 'node:util';
import { UsageError } from '@datatest/system';
import type { StreamSet } from '../stream-set.ts';
import type { StreamingQuery } from '../types.ts';
import type { MicroBatchQuery, QueryContext } from './query.ts';

const LONGEST_TIMER = 2 ** 31 - 1;

/** The `StreamingQuery` that a test gets for a query. */
export function handleOf(query: MicroBatchQuery, { set, metastore }: QueryContext): StreamingQuery {
  const isHandler = (): boolean => query.managed !== undefined && metastore.batchConnection === query.managed;
  const refuseInHandler = (method: string): void => {
    if (isHandler()) throw new UsageError(`A handler that called its own stream's ${method}() would wait for ever.`);
  };
  const throwFailure = async (): Promise<void> => {
    if (!query.failure) return;
    if (!set.test.isRetrying()) query.failure.handled = true;
    // Its checkpoint is free for a restart once it has ended.
    await set.until(() => query.ended);
    throw query.failure.error;
  };
  return {
    get progress() {
      return query.progress;
    },
    async processAllAvailable() {
      refuseInHandler('processAllAvailable');
      for (let batches = -1; batches !== query.progress.batches; ) {
        batches = query.progress.batches;
        query.poll();
        await set.until(() => !query.isBusy());
      }
      // Another stream may be about to make its source.
      if (query.lacksSource) await set.settle().catch((error) => (query.failure ? undefined : Promise.reject(error)));
      await throwFailure();
    },
    async awaitTermination(timeout = Number.POSITIVE_INFINITY) {
      if (typeof timeout !== 'number' || !(timeout >= 0))
        throw new UsageError(`awaitTermination() takes a number of milliseconds, not ${inspect(timeout)}.`);
      refuseInHandler('awaitTermination');
      query.awaitedBy++;
      await untilEnded(query, set, timeout).finally(() => query.awaitedBy--);
      await throwFailure();
      return query.ended;
    },
    async stop() {
      query.stop();
      if (!isHandler() && !query.ended) await set.until(() => query.ended);
    },
  };
}

async function untilEnded(query: MicroBatchQuery, set: StreamSet, timeout: number): Promise<void> {
  let late = false;
  const ring = (): void => {
    late = true;
    set.changed();
  };
  const timer = timeout < LONGEST_TIMER ? setTimeout(ring, timeout) : undefined;
  await set.until(() => query.ended || late).finally(() => clearTimeout(timer));
}
