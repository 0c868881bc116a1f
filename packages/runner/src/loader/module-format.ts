import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf, UsageError } from '@datatest/system';
import { findUp } from './find-up.ts';

const isModuleScope = new Map<string, boolean>();

/** Whether Node would run a file as an ES module, going by its extension and the nearest package.json. */
export function isEsModuleFile(file: string): boolean {
  if (!/\.[jt]sx?$/.test(file)) return /\.m[jt]s$/.test(file);
  const dir = dirname(file);
  if (!isModuleScope.has(dir)) isModuleScope.set(dir, packageTypeOf(dir) === 'module');
  return isModuleScope.get(dir) === true;
}

export function forgetModuleFormats(): void {
  isModuleScope.clear();
}

function packageTypeOf(dir: string): unknown {
  const manifest = findUp(dir, ['package.json']);
  try {
    return manifest && JSON.parse(readFileSync(manifest, 'utf8').replace(/^\uFEFF/, '')).type;
  } catch (error) {
    throw new UsageError(`${manifest}: ${messageOf(error)}`);
  }
}
