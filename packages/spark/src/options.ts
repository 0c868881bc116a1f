import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { SettingLayer } from '@datatest/runner';
import {
  flag,
  isObject,
  isText,
  listOf,
  object,
  oneOf,
  oneOrMany,
  text,
  UsageError,
  type Validator,
  validator,
} from '@datatest/system';
import { checkAddress } from './remote/address.ts';
import type { SparkOptions } from './types.ts';

export const isSetting = (value: unknown): boolean => ['string', 'number', 'boolean'].includes(typeof value);
export const recordOf = (holds: (item: unknown) => boolean) => (value: unknown) =>
  isObject(value) && Object.values(value).every(holds);

const VALIDATORS: Record<keyof SparkOptions, Validator> = {
  python: text,
  pythonPath: validator('a folder or a list of folders', oneOrMany(isText)),
  config: validator('an object of texts, numbers and booleans', recordOf(isSetting)),
  packages: listOf(text),
  jars: listOf(text),
  deletionVectors: flag,
  engine: oneOf('jvm', 'sail'),
  remote: checkAddress,
};

/** A later layer wins key by key, within `config` too, and adds to `packages` and `jars`. Paths come out absolute. */
export function mergeOptions(layers: readonly SettingLayer[]): SparkOptions {
  let merged: SparkOptions = {};
  for (const { value, dir } of layers.filter((layer) => layer.value !== undefined)) {
    object(VALIDATORS)(value, 'use.spark');
    const given: SparkOptions = Object.fromEntries(
      Object.entries(value as object).filter(([, item]) => item !== undefined),
    );
    const { python, pythonPath, config, packages = [], jars = [] } = given;
    merged = {
      ...merged,
      ...given,
      // A bare word, such as `python3`, is looked for on PATH.
      ...(python && (python.includes('/') || existsSync(join(dir, python))) && { python: resolve(dir, python) }),
      ...(pythonPath && { pythonPath: [pythonPath].flat().map((folder) => resolve(dir, folder)) }),
      config: { ...merged.config, ...config },
      packages: [...new Set([...(merged.packages ?? []), ...packages])],
      jars: [...new Set([...(merged.jars ?? []), ...jars.map((jar) => resolve(dir, jar))])],
    };
  }
  if (merged.remote !== undefined && merged.engine === 'sail') {
    throw new UsageError("use.spark has both remote and engine: 'sail', which runs on this machine. Give only one.");
  }
  return merged;
}

export function pythonPathOf({ pythonPath }: SparkOptions, rootDir: string): string[] {
  if (pythonPath === undefined) return [rootDir, join(rootDir, 'src')].filter((folder) => existsSync(folder));
  const missing = [pythonPath].flat().find((folder) => !existsSync(folder));
  if (missing) throw new UsageError(`The option spark.pythonPath names ${missing}, which does not exist.`);
  return [pythonPath].flat();
}
