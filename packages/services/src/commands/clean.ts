import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { findConfig, loadConfig, loadModule } from '@datatest/runner';
import { UsageError } from '@datatest/system';
import { hideSecrets, urlVariable } from '../connection/urls.ts';
import { dropNamespaces } from '../namespace/cleanup.ts';
import { type ParsedName, stateOfRun } from '../namespace/names.ts';
import { resolveOptions } from '../options.ts';
import { removeAbandonedFolders } from '../servers/server-pool.ts';
import type { Store } from '../store.ts';
import { BUILT_IN_STORES } from '../stores.ts';
import { chooseStores } from './choose-stores.ts';

export interface CleanFlags {
  config?: string;
  url?: string;
  store?: string;
  olderThan: string;
  dryRun?: boolean;
}

export async function clean(names: string[], flags: CleanFlags): Promise<void> {
  const hours = flags.olderThan.trim() === '' ? Number.NaN : Number(flags.olderThan);
  if (!(hours >= 0)) throw new UsageError(`--older-than takes a number of hours, not "${flags.olderThan}".`);
  const known = [...BUILT_IN_STORES, ...(flags.store ? await storesIn(flags.store) : [])];
  const servers = await serversOf(chooseStores(names, known), known, flags);
  const unset = names.find((name) => !servers.some(({ store }) => store.name === name));
  if (unset)
    throw new UsageError(
      `${unset} has no URL. Give --url, or set ${urlVariable(unset)} or services.${unset}.url in the config.`,
    );

  if (!flags.dryRun) await removeAbandonedFolders();
  if (servers.length === 0) console.log('No store has a URL, and the servers that datatest starts end with their run.');
  for (const { store, url } of servers) {
    await cleanServer(store, url, hours, flags.dryRun).catch((error: unknown) => {
      if (!(error instanceof UsageError)) throw error;
      console.error(error.message);
      process.exitCode = 1;
    });
  }
}

async function cleanServer(store: Store, url: string, hours: number, dryRun?: boolean): Promise<void> {
  // Whether a run on another machine lives cannot be seen from here, but no test lasts for a day.
  const isAbandoned = ({ run, createdAt }: ParsedName): boolean =>
    stateOfRun(run) === 'elsewhere'
      ? Date.now() - createdAt.getTime() >= hours * 3_600_000
      : stateOfRun(run) === 'ended';
  const { removed, kept } = await dropNamespaces(store, url, isAbandoned, dryRun);
  console.log(
    `${store.name} at ${hideSecrets(url, url)}${removed.length + kept.length === 0 ? ': nothing to remove' : ''}`,
  );
  for (const { namespace } of removed) console.log(`  ${dryRun ? 'would remove' : 'removed'} ${namespace}`);
  for (const { namespace, run } of kept) {
    const why = stateOfRun(run) === 'live' ? 'its run is live' : `another machine made it less than ${hours} hours ago`;
    console.log(`  kept ${namespace}: ${why}`);
  }
}

async function serversOf(stores: Store[], known: Store[], flags: CleanFlags): Promise<{ store: Store; url: string }[]> {
  const { url } = flags;
  if (url && stores.length > 1)
    throw new UsageError('--url needs the name of one store, as in: services clean mysql --url …');
  if (url) return stores.map((store) => ({ store, url }));
  const { projects } = await loadConfig(findConfig(flags.config, {}));
  const knownNames = known.map(({ name }) => name);
  return stores.flatMap((store) => {
    const urls = projects.flatMap(
      ({ settings }) => resolveOptions(store.name, settings.services ?? [], knownNames).url ?? [],
    );
    return [...new Set(urls)].map((one) => ({ store, url: one }));
  });
}

async function storesIn(file: string): Promise<Store[]> {
  if (!existsSync(file)) throw new UsageError(`--store: ${resolve(file)} does not exist.`);
  const exported = Object.values(await loadModule(resolve(file))) as Partial<Store>[];
  const stores = exported.filter(
    (value): value is Store => typeof value?.connect === 'function' && typeof value.name === 'string',
  );
  if (stores.length === 0) throw new UsageError(`--store: ${file} exports no store.`);
  return [...new Set(stores)];
}
