import { readdirSync, readFileSync, statSync } from 'node:fs';
import Module, { createRequire } from 'node:module';
import { dirname, join, posix, relative, sep } from 'node:path';
import { cacheFileFor, readCached, writeCached } from '../loader/cache-file.ts';
import { evaluateCached } from './bytecode.ts';

type ModuleBody = (exports: unknown, require: (request: string) => unknown, module: NodeJS.Module) => void;

/**
 * Requires a CommonJS package of many small files from one cached script, which is several times quicker. Each file
 * still takes its place in Node's own cache, so that the code under test shares the package's classes with us.
 */
export function requireCached(require: NodeJS.Require, name: string): unknown {
  const entry = require.resolve(name);
  const dir = dirname(entry);
  const cacheFile = cacheFileFor(dir, `${posix.basename(name)}.js`);
  if (!cacheFile) return require(name);

  const files = scriptsIn(dir);
  const stamp = JSON.stringify([dir, files.length, Math.max(...files.map((file) => statSync(file).ctimeMs))]);
  let source = readCached(cacheFile, stamp)?.toString();
  if (source === undefined) {
    source = joinScripts(dir, files);
    writeCached(cacheFile, stamp, source);
  }
  const bodies = evaluateCached(source, cacheFile, `${cacheFile}.bin`, stamp) as Record<string, ModuleBody>;

  const load = (key: string): unknown => {
    const filename = join(dir, key);
    const known = require.cache[filename];
    if (known) return known.exports;
    const module = Object.assign(new Module(filename), { filename }) as NodeJS.Module;
    const requireFrom = (request: string): unknown => {
      const path = posix.join(posix.dirname(key), request);
      const own = [path, `${path}.js`, `${path}/index.js`].find((candidate) => Object.hasOwn(bodies, candidate));
      return request.startsWith('.') && own ? load(own) : createRequire(filename)(request);
    };
    require.cache[filename] = module;
    try {
      bodies[key]?.call(module.exports, module.exports, requireFrom, module);
    } catch (error) {
      delete require.cache[filename];
      throw error;
    }
    module.loaded = true;
    return module.exports;
  };
  return load(keyOf(dir, entry));
}

function scriptsIn(dir: string): string[] {
  return readdirSync(dir, { withFileTypes: true }).flatMap((entry) => {
    if (entry.isDirectory()) return scriptsIn(dir + sep + entry.name);
    return entry.name.endsWith('.js') ? dir + sep + entry.name : [];
  });
}

function joinScripts(dir: string, files: readonly string[]): string {
  const bodies = files.map(
    (file) => `${JSON.stringify(keyOf(dir, file))}(exports, require, module) {${readFileSync(file, 'utf8')}\n}`,
  );
  return `({${bodies.join(',\n')}})`;
}

function keyOf(dir: string, file: string): string {
  return relative(dir, file).replaceAll(sep, '/');
}
