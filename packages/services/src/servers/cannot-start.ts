import { UsageError } from '@datatest/system';
import { urlVariable } from '../connection/urls.ts';

/** The error for a server that cannot be started until the user does something. */
export function cannotStart(store: string, remedy: string): UsageError {
  const own = `To use a server of your own instead, set ${urlVariable(store)} or the option services.${store}.url.`;
  return new UsageError(`${remedy}\n${own}`);
}
