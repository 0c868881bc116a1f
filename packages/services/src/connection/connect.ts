import { UsageError } from '@datatest/system';
import { describeError } from '../error-context.ts';
import type { Store, StoreClient } from '../store.ts';
import { MissingDriverError } from './driver.ts';
import { mayBeStarting } from './startup-errors.ts';
import { hideSecrets } from './urls.ts';

const TICK_MS = 100;
const TIMEOUT_SECONDS = 8;

/** A failure to connect that a server which is still starting may cause. */
export class NotReadyError extends UsageError {}

/** The server accepted the connection and never answered, or the network dropped the packets. */
export class ConnectTimeoutError extends NotReadyError {}

/** Connects, or says in one message why not. */
export async function connectTo(store: Store, url: string): Promise<StoreClient> {
  const connecting = store.connect(url);
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<'timeout'>((resolve) => {
    // The timeout counts ticks, so that time in which this process was blocked does not count against the server.
    let ticks = (TIMEOUT_SECONDS * 1000) / TICK_MS;
    timer = setInterval(() => --ticks === 0 && resolve('timeout'), TICK_MS);
  });
  const message = (reason: string): string => hideSecrets(`Cannot connect to ${store.name} at ${url}\n${reason}`, url);
  try {
    const client = await Promise.race([connecting, timeout]);
    if (client !== 'timeout') return client;
  } catch (error) {
    if (error instanceof MissingDriverError) throw error;
    const isStarting = store.isStarting ? await store.isStarting(error) : mayBeStarting(error);
    throw new (isStarting ? NotReadyError : UsageError)(message(describeError(error)));
  } finally {
    clearInterval(timer);
  }
  connecting.then((late) => late.close()).catch(() => {});
  throw new ConnectTimeoutError(
    message(`It gave no answer within ${TIMEOUT_SECONDS} s. Are the host, the port and TLS right?`),
  );
}
