import { resolve } from 'node:path';
import type { SettingLayer } from '@datatest/runner';
import { isObject, nearest, UsageError, unknownName } from '@datatest/system';
import { urlVariable } from './connection/urls.ts';

/** One store's options, with every path absolute. */
export interface ResolvedOptions {
  url?: string;
  setup: string[];
  teardown: string[];
  tables: string[];
}

const KEYS = ['url', 'setup', 'teardown', 'tables'] as const;

/** Merges the config's, the project's and each `test.use`'s options for a store, key by key. */
export function resolveOptions(
  store: string,
  layers: readonly SettingLayer[],
  known: Iterable<string>,
): ResolvedOptions {
  const options: ResolvedOptions = { setup: [], teardown: [], tables: [] };
  for (const { value, dir } of layers) {
    const services = asRecord(value, 'services');
    refuseMisspelledStores(Object.keys(services), [...known]);
    for (const [written, setting] of Object.entries(asRecord(services[store], `services.${store}`))) {
      const key = KEYS.find((name) => name === written);
      if (!key) throw new UsageError(`services.${store}: ${unknownName('option', written, KEYS)}`);
      if (setting === undefined) continue;
      const texts = key === 'url' ? [setting] : [setting].flat();
      if (!texts.every((text) => typeof text === 'string')) {
        throw new UsageError(
          `services.${store}.${key} must be ${key === 'url' ? 'text' : 'a path or a list of paths'}.`,
        );
      }
      if (key === 'url') options.url = setting as string;
      else options[key] = texts.map((path) => resolve(dir, path));
    }
  }
  return { ...options, url: (options.url || process.env[urlVariable(store)])?.trim() || undefined };
}

function asRecord(value: unknown, name: string): Record<string, unknown> {
  if (value === undefined) return {};
  if (isObject(value)) return value;
  throw new UsageError(`The option ${name} must be an object, as in services: { mysql: { tables: './source' } }.`);
}

/** Refuses only near misses, since any other name may be a custom store that another test file loads. */
function refuseMisspelledStores(names: string[], known: string[]): void {
  for (const name of names.filter((one) => !known.includes(one))) {
    const meant = nearest(name, known) ?? { mariadb: 'mysql', opensearch: 'elasticsearch' }[name];
    if (meant && !names.includes(meant))
      throw new UsageError(`services: Unknown store "${name}". Did you mean "${meant}"?`);
  }
}
