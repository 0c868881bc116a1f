import { errorCode, UsageError } from '@datatest/system';

/** A driver is not installed. This error is shown as it is, without the server's URL. */
export class MissingDriverError extends UsageError {}

/** Loads an optional peer dependency, or says how to install it. */
export function loadDriver<T>(store: string, install: string, load: () => Promise<T>): Promise<T> {
  return load().catch((error: unknown) => {
    if (!/MODULE_NOT_FOUND$/.test(errorCode(error) ?? '')) throw error;
    throw new MissingDriverError(`The ${store} fixture needs its driver. Run: npm install --save-dev ${install}`);
  });
}
