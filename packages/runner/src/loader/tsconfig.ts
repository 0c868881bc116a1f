import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { messageOf, UsageError } from '@datatest/system';
import type { TsConfigJsonResolved } from 'get-tsconfig';
import { findUp } from './find-up.ts';

export interface Tsconfig {
  path: string;
  config: TsConfigJsonResolved;
  /** The paths that `paths` and `baseUrl` give for an import. */
  candidates(specifier: string): string[];
}

const byFolder = new Map<string, Tsconfig | undefined>();

/** The tsconfig.json or jsconfig.json nearest to a file, with `extends` followed. */
export function tsconfigOf(file: string): Tsconfig | undefined {
  const dir = dirname(file);
  if (!byFolder.has(dir)) {
    const path = findUp(dir, ['tsconfig.json', 'jsconfig.json']);
    byFolder.set(dir, path ? ([...byFolder.values()].find((known) => known?.path === path) ?? read(path)) : undefined);
  }
  return byFolder.get(dir);
}

function read(path: string): Tsconfig {
  const { parseTsconfig, createPathsMatcher } = createRequire(import.meta.url)(
    'get-tsconfig',
  ) as typeof import('get-tsconfig');
  try {
    const config = parseTsconfig(path);
    return { path, config, candidates: createPathsMatcher({ path, config }) ?? (() => []) };
  } catch (error) {
    throw new UsageError(`${path}: ${messageOf(error)}`);
  }
}
