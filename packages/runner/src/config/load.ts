import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { UsageError } from '@datatest/system';
import { chooseDriver } from '../loader/duckdb-driver.ts';
import { findUp } from '../loader/find-up.ts';
import { loadDefault } from '../loader/load.ts';
import { installResolver } from '../loader/resolve.ts';
import { checkConfig } from './check.ts';
import { type ConfigSource, type Overrides, type ResolvedConfig, resolveConfig } from './resolve.ts';

const CONFIG_FILES = ['ts', 'js', 'mts', 'mjs', 'cts', 'cjs'].map((extension) => `datatest.config.${extension}`);

/** `given` is the value of `--config`: a file, or a folder that may hold one. */
export function findConfig(given: string | undefined, overrides: Overrides): ConfigSource {
  if (given !== undefined && !existsSync(given)) throw new UsageError(`--config: ${resolve(given)} does not exist.`);
  const path = realpathSync(given ?? '.');
  if (statSync(path).isFile()) return { rootDir: dirname(path), file: path, given, overrides };
  // From a subfolder, ignoring the project's config would run its tests with other fixtures and defaults.
  const nearest = given === undefined ? findUp(path, [...CONFIG_FILES, 'package.json', '.git']) : undefined;
  const file = CONFIG_FILES.map((name) => join(nearest ? dirname(nearest) : path, name)).find((file) =>
    existsSync(file),
  );
  return { rootDir: file ? dirname(file) : path, file, given, overrides };
}

export async function loadConfig(source: ConfigSource): Promise<ResolvedConfig> {
  installResolver();
  chooseDriver(source.rootDir);
  if (!source.file) return resolveConfig({}, source);
  const written = await loadDefault(source.file);
  try {
    checkConfig(written);
  } catch (error) {
    throw error instanceof UsageError
      ? new UsageError(`${relative(process.cwd(), source.file)}: ${error.message}`)
      : error;
  }
  return resolveConfig(written, source);
}
