import { UsageError } from '@datatest/core/errors/usage-error';
import type { Store, StoreClient } from '../store.ts';
import { reasonOf } from './blaming.ts';
import { MissingDriverError } from './driver.ts';
import { mayBeStarting } from './starting.ts';
import { hideSecrets } from './urls.ts';

const TICK_MS = 100;
const LIMIT_SECONDS = 8;

/** A failure to connect that a server which is still starting may cause. */
export class NotReadyError extends UsageError {}

/** A server that takes the connection and says nothing, or an address that drops it. */
export class SilentServerError extends NotReadyError {}

/** Connects, or says in one message why not. */
export async function reach(store: Store, url: string): Promise<StoreClient> {
  const connecting = store.connect(url);
  let timer: NodeJS.Timeout | undefined;
  const silence = new Promise<'silent'>((resolve) => {
    // Counted in ticks, so that time in which this process was busy or held up does not count against the server.
    let ticks = (LIMIT_SECONDS * 1000) / TICK_MS;
    timer = setInterval(() => --ticks === 0 && resolve('silent'), TICK_MS);
  });
  const cannot = (reason: string): string => hideSecrets(`Cannot connect to ${store.name} at ${url}\n${reason}`, url);
  try {
    const client = await Promise.race([connecting, silence]);
    if (client !== 'silent') return client;
  } catch (error) {
    if (error instanceof MissingDriverError) throw error;
    const isStarting = store.isStarting ? await store.isStarting(error) : mayBeStarting(error);
    throw new (isStarting ? NotReadyError : UsageError)(cannot(reasonOf(error)));
  } finally {
    clearInterval(timer);
  }
  connecting.then((late) => late.close()).catch(() => {});
  throw new SilentServerError(
    cannot(`It gave no answer within ${LIMIT_SECONDS} s. Are the host, the port and TLS right?`),
  );
}
