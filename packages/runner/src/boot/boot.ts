// The one module of ours that Node loads. All else is in a bundle, whose modules each run on first use.
import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cacheFileFor } from '../loader/cache-file.ts';
import { evaluateCached, hasUnsavedBytecode, saveBytecode } from './bytecode.ts';
import { requireCached } from './cached-package.ts';

/** The parameters of the function that scripts/bundle.ts wraps the bundle in. */
type Bundle = (
  module: { exports: object },
  require: (name: string) => unknown,
  url: string,
  importModule: (specifier: string) => Promise<unknown>,
) => void;

type Entries = Record<string, () => unknown>;

const require = createRequire(import.meta.url);
const dependencies = new Map<string, unknown>([['datatest:boot', { hasUnsavedBytecode, saveBytecode }]]);
let entries: Entries | undefined;

if (!process.features.require_module) {
  const needed = 'datatest needs Node 20.19 or a later 20, or 22.12 or later, where require() can load an ES module';
  process.stderr.write(`Error: ${needed}. This Node, ${process.versions.node}, cannot.\n`);
  process.exit(1);
}

/** Gives the exports of one of the bundle's entries. A process's first entry names its bytecode file. */
export function enter(entry: string): unknown {
  entries ??= loadBundle(entry);
  return entries[entry]?.();
}

/** Under Yarn's Plug'n'Play, `require` finds nothing that an ES module imports, unless `import()` has run that module. */
export async function importUnderPnp(esModules: readonly string[]): Promise<void> {
  if (process.versions.pnp) await Promise.all(esModules.map((name) => import(name)));
}

function loadBundle(firstEntry: string): Entries {
  const url = new URL('bundle.js', import.meta.url);
  const path = fileURLToPath(url);
  const cacheFile = cacheFileFor(dirname(path), `${firstEntry}.bin`);
  const { size, ctimeMs } = statSync(path);
  const bundle = evaluateCached(readFileSync(path, 'utf8'), path, cacheFile, [path, size, ctimeMs].join()) as Bundle;
  const module = { exports: {} };
  bundle(module, dependency, url.href, (specifier) => import(specifier));
  return module.exports;
}

/** A copy of a dependency's exports, as an `import` would have: a test's spy on `fs.existsSync` must not reach us. */
function dependency(name: string): unknown {
  if (!dependencies.has(name)) {
    const exports = name === '@duckdb/node-api' ? requireCached(require, name) : require(name);
    const isCopyable = typeof exports === 'object';
    dependencies.set(name, isCopyable ? Object.create(null, Object.getOwnPropertyDescriptors(exports)) : exports);
  }
  return dependencies.get(name);
}
