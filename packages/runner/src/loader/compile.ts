import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';
import { dirname, extname } from 'node:path';
import { cacheFileFor, readCached, writeCached } from './cache-file.ts';
import { tsconfigOf } from './tsconfig.ts';

// From dist/, where scripts/copy-compiler.ts puts esbuild.
const require = createRequire(import.meta.url);

/** What esbuild turns `import()` into, and a name of the same length to put there, so that source maps hold. */
const DYNAMIC_IMPORT = 'Promise.resolve().then';
export const IMPORT_HOOK = '__datatestImportModule';

/** `import.meta` for code that runs as CommonJS. */
const IMPORT_META =
  '{ url: require("node:url").pathToFileURL(__filename).href, filename: __filename, dirname: __dirname, ' +
  'resolve: (id) => require("node:url").pathToFileURL(require.resolve(id)).href }';

// The block lets a module declare its own `__dirname`, as ES modules often do.
const BANNER = `"use strict"; const __importMeta = ${IMPORT_META}, ${IMPORT_HOOK} = module.${IMPORT_HOOK}; {`;

/** The part of a file's tsconfig that changes the code that esbuild writes, with `extends` followed. */
export function compilerOptionsOf(file: string): object {
  const { paths: _paths, baseUrl: _baseUrl, ...compilerOptions } = tsconfigOf(file)?.config.compilerOptions ?? {};
  return { compilerOptions };
}

/** A source file as CommonJS, with an inline source map. The result is cached, as starting esbuild is slow. */
export function compile(file: string, source: string): string {
  const tsconfigRaw = compilerOptionsOf(file);
  const stamp = hash(JSON.stringify([compilerVersion(), BANNER, tsconfigRaw, source]));
  const cacheFile = cacheFileFor(dirname(file), `${hash(file)}.js`);
  const cached = readCached(cacheFile, stamp);
  if (cached) return cached.toString();

  const requireCall = '(() => __toESM(require(';
  const code = keepDefaultExports(transform(file, source, tsconfigRaw)).replaceAll(
    DYNAMIC_IMPORT + requireCall,
    IMPORT_HOOK + requireCall,
  );
  writeCached(cacheFile, stamp, code);
  return code;
}

/** Lets esbuild-register compile this one file. Its options are fixed per registration, and ours differ per file. */
function transform(file: string, source: string, tsconfigRaw: object): string {
  const { register } = require('./esbuild/register/node.js') as typeof import('esbuild-register/dist/node.js');
  type Compilable = { _compile(code: string, file: string): void };
  const hooks = require.extensions as unknown as Record<
    string,
    ((module: Compilable, file: string) => void) | undefined
  >;
  const extension = extname(file);
  const before = { ...hooks };
  hooks[extension] = (module) => module._compile(source, file);
  const { unregister } = register({
    extensions: [extension as '.ts'],
    hookIgnoreNodeModules: false,
    format: 'cjs',
    platform: 'node',
    target: `node${process.versions.node}`,
    supported: { 'dynamic-import': false },
    define: { 'import.meta': '__importMeta' },
    banner: BANNER,
    footer: '}',
    sourcemap: 'inline',
    sourcesContent: true,
    logLevel: 'silent',
    logOverride: { 'direct-eval': 'silent', 'commonjs-variable-in-esm': 'silent' },
    tsconfigRaw,
  });
  try {
    let compiled = '';
    const capture = (code: string): void => {
      compiled = code;
    };
    hooks[extension]?.({ _compile: capture }, file);
    return compiled;
  } finally {
    unregister();
    Object.assign(hooks, before);
  }
}

/** In an ES module, esbuild takes each import for hand-written CommonJS, which would hide the default exports of ours. */
export function keepDefaultExports(code: string): string {
  return code.replace('isNodeMode || !mod || !mod.__esModule', '!mod || !mod.__esModule');
}

let version: string | undefined;

function compilerVersion(): string {
  version ??= [process.version, require('./esbuild/package.json').version, require('../package.json').version].join();
  return version;
}

function hash(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 32);
}
