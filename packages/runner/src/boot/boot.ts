// The first module of datatest that a process runs. The entries in dist/ reach all the rest through it.
import { createRequire } from 'node:module';
import { setFlagsFromString } from 'node:v8';
import { enableCompileCache } from './compile-cache.ts';

if (!process.features.require_module) {
  const needed = 'datatest needs Node 20.19 or a later 20, or 22.12 or later, where require() can load an ES module';
  process.stderr.write(`Error: ${needed}. This Node, ${process.versions.node}, cannot.\n`);
  process.exit(1);
}

/** Loads a built module, given its path from dist/. */
export const load: (path: string) => unknown = createRequire(import.meta.url);

/** Prepares a process that datatest owns. `esModules` are the dependencies that exist only as ES modules. */
export async function startProcess(name: string, esModules: readonly string[]): Promise<void> {
  // Node 20 optimises functions that are merely warm, which costs 200 small tests 8% more CPU time. Child programs do not
  // inherit this flag. It comes first, as V8 rejects bytecode that was cached under other flags.
  if (name === 'worker' && process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=2000000');
  enableCompileCache(name);
  // Under Yarn's Plug'n'Play, `require` finds nothing that an ES module imports, unless `import()` has run that module.
  if (process.versions.pnp) await Promise.all(esModules.map((specifier) => import(specifier)));
}
