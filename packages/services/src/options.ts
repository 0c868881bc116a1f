import { resolve } from 'node:path';
import type { SettingLayer } from '@datatest/runner';
import { isObject, nearest, oneOrMany, UsageError, unknownName, validateEach, validator } from '@datatest/system';
import { urlVariable } from './connection/urls.ts';
import type { ServiceOptions } from './service.ts';

/** One store's options, with every path absolute. */
export interface ResolvedOptions {
  url?: string;
  setup: string[];
  teardown: string[];
  tables: string[];
}

const isString = (value: unknown): boolean => typeof value === 'string';
const paths = validator('a path or a list of paths', oneOrMany(isString));
const VALIDATORS = { url: validator('text', isString), setup: paths, teardown: paths, tables: paths };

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
    const given: ServiceOptions = asRecord(services[store], `services.${store}`);
    validateEach(given, VALIDATORS, {
      path: (name) => `services.${store}.${name}`,
      unknown: (name) => `services.${store}: ${unknownName('option', name, Object.keys(VALIDATORS))}`,
    });
    options.url = given.url ?? options.url;
    for (const key of ['setup', 'teardown', 'tables'] as const)
      options[key] = [given[key] ?? options[key]].flat().map((path) => resolve(dir, path));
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
