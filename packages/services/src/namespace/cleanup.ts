import { UsageError } from '@datatest/system';
import { connectTo } from '../connection/connect.ts';
import { hideSecrets } from '../connection/urls.ts';
import { describeError } from '../error-context.ts';
import type { Store } from '../store.ts';
import { type ParsedName, parseName } from './names.ts';

/** Removes those of datatest's own namespaces on a server that `choose` picks. No other name is ever considered. */
export async function dropNamespaces(
  store: Store,
  url: string,
  choose: (found: ParsedName) => boolean,
  dryRun = false,
): Promise<Record<'removed' | 'kept', ParsedName[]>> {
  const client = await connectTo(store, url);
  try {
    const parsed = (await client.list()).flatMap((name) => parseName(name) ?? []);
    const found = [...new Map(parsed.map((one) => [one.namespace, one])).values()];
    const removed = found.filter(choose);
    if (!dryRun) for (const { namespace } of removed) await client.drop(namespace);
    return { removed, kept: found.filter((one) => !removed.includes(one)) };
  } catch (error) {
    throw new UsageError(hideSecrets(`Could not clean ${store.name} at ${url}\n${describeError(error)}`, url));
  } finally {
    await client.close().catch(() => {});
  }
}
