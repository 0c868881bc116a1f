import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import Module from 'node:module';
import { dirname, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { deserialize, serialize } from 'node:v8';
import { Script } from 'node:vm';
import { cacheFileFor, readCached, writeCached } from '../loader/cache-file.ts';
import type { LoadingModule } from '../loader/compile.ts';

const OWN_FILE = fileURLToPath(import.meta.url);
const OWN_DIR = dirname(OWN_FILE);
const DRIVER_DIR = ['@duckdb', 'node-api', ''].join(sep);

/** Turns on Node's compile cache. `processName` keeps apart the processes that load different code. */
export function enableCompileCache(processName: string): void {
  const path = cacheFileFor(OWN_DIR, processName);
  const node = Module as { enableCompileCache?(dir: string): void };
  if (path === undefined) return;
  if (node.enableCompileCache) node.enableCompileCache(path);
  else cacheOnNode20(`${path}.bin`);
}

/**
 * Caches the bytecode of datatest's chunks and DuckDB's driver on Node 20, which has no compile cache. Without this, a run
 * of one test takes 20% more CPU time (0.90 s against 0.75 s).
 */
function cacheOnNode20(cacheFile: string): void {
  const stamp = JSON.stringify([process.version, process.arch, statSync(OWN_FILE).ctimeMs]);
  const stored = readCached(cacheFile, stamp);
  // V8 does not notice a changed source of the same length, so the key is the source's hash.
  const bytecode: Map<string, Buffer> = stored ? deserialize(stored) : new Map();
  const uncached = new Map<string, Script>();

  const prototype = Module.prototype as unknown as LoadingModule;
  const compileByNode = prototype._compile;
  prototype._compile = function (source, filename, ...rest) {
    // A script from cached bytecode cannot use `import()`.
    const isCacheable =
      (filename.startsWith(OWN_DIR + sep) && filename.endsWith('.cjs')) || filename.includes(DRIVER_DIR);
    if (!isCacheable || source.includes('import(')) return compileByNode.call(this, source, filename, ...rest);
    const key = createHash('sha1').update(source).digest('hex');
    const script = new Script(Module.wrap(source), { filename, cachedData: bytecode.get(key) });
    if (script.cachedDataRejected !== false) uncached.set(key, script);
    script.runInThisContext()(this.exports, (id: string) => this.require(id), this, filename, dirname(filename));
  };

  // Bytecode that is saved last includes the functions that have run.
  process.once('exit', () => {
    for (const [key, script] of uncached) bytecode.set(key, script.createCachedData());
    if (uncached.size > 0) writeCached(cacheFile, stamp, serialize(bytecode));
  });
}
