// Compiles a module of the user's to CommonJS that calls its linker (link.ts), and caches the result.
import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';
import { dirname, extname } from 'node:path';
import type { Loader, TransformOptions } from 'esbuild';
import { cacheFileFor, readCached, writeCached } from './cache-file.ts';
import { isEsModuleFile } from './module-format.ts';
import { type NamedImport, namedImportsOf } from './named-imports.ts';
import { tsconfigOf } from './tsconfig.ts';

const require = createRequire(import.meta.url);

/** What esbuild turns `import()` into, and a name of the same length to put there, so that source maps hold. */
const DYNAMIC_IMPORT = 'Promise.resolve().then';
export const IMPORT_HOOK = '__datatestImportModule';
/** The name by which compiled code knows its `Linker`. */
export const LINKER = '__datatestLinker';

// The block lets a module declare its own `__dirname`, as ES modules often do.
const BANNER = `"use strict"; const { ${IMPORT_HOOK}, ${LINKER} } = module, __importMeta = ${LINKER}.importMeta; {`;

/** A module as `require.extensions` gets it. */
export type LoadingModule = NodeJS.Module & { _compile(code: string, file: string, format?: string): void };

export interface Compiled {
  /** CommonJS, with an inline source map. */
  code: string;
  namedImports: NamedImport[];
}

/** The options of every compilation of a file: its tsconfig, with `extends` followed, and the running Node as the target. */
export function baseOptionsOf(file: string): Pick<TransformOptions, 'target' | 'logLevel' | 'tsconfigRaw'> {
  const { paths: _paths, baseUrl: _baseUrl, ...compilerOptions } = tsconfigOf(file)?.config.compilerOptions ?? {};
  return { target: `node${process.versions.node}`, logLevel: 'silent', tsconfigRaw: { compilerOptions } as object };
}

/** The result is cached, as starting esbuild is slow. */
export function compile(module: LoadingModule, source: string): Compiled {
  const file = module.filename;
  const versions = ['esbuild', '..'].map((name) => require(`${name}/package.json`).version);
  const stamp = hash(JSON.stringify([versions, BANNER, baseOptionsOf(file), isEsModuleFile(file), source]));
  const cacheFile = cacheFileFor(dirname(file), `${hash(file)}.json`);
  const cached = readCached(cacheFile, stamp);
  if (cached) return JSON.parse(cached.toString());

  const requireCall = '(() => __toESM(require(';
  const code = withLinker(toCommonJs(module, source)).replaceAll(
    DYNAMIC_IMPORT + requireCall,
    IMPORT_HOOK + requireCall,
  );
  const compiled = { code, namedImports: namedImportsIn(file, source) };
  writeCached(cacheFile, stamp, JSON.stringify(compiled));
  return compiled;
}

/** The imports that Node would insist on: those of an ES module, once its types are gone. */
export function namedImportsIn(file: string, source: string): NamedImport[] {
  if (!isEsModuleFile(file)) return [];
  const { transformSync } = require('esbuild') as typeof import('esbuild');
  const { code } = transformSync(source, {
    ...baseOptionsOf(file),
    loader: extname(file).replace(/^\.m?/, '') as Loader,
    format: 'esm',
    supported: { 'template-literal': false },
    legalComments: 'none',
  });
  return namedImportsOf(code);
}

/**
 * Passes `module` through esbuild-register's hook, which hands the result to the module's `_compile`. The hook is
 * registered for this one file, as its options are fixed while ours follow each file's tsconfig.
 */
function toCommonJs(module: LoadingModule, source: string): string {
  const { register } = require('esbuild-register/dist/node') as typeof import('esbuild-register/dist/node.js');
  const { filename, _compile } = module;
  const extension = extname(filename);
  const handlers = { ...require.extensions };
  require.extensions[extension] = () => module._compile(source, filename);
  const { unregister } = register({
    ...baseOptionsOf(filename),
    extensions: [extension as '.ts'],
    hookIgnoreNodeModules: false,
    format: 'cjs',
    platform: 'node',
    supported: { 'dynamic-import': false },
    define: { 'import.meta': '__importMeta' },
    banner: BANNER,
    footer: '}',
    sourcemap: 'inline',
    sourcesContent: true,
    logOverride: { 'direct-eval': 'silent', 'commonjs-variable-in-esm': 'silent' },
  });
  let compiled = '';
  module._compile = (code) => {
    compiled = code;
  };
  try {
    require.extensions[extension]?.(module, filename);
    return compiled;
  } finally {
    unregister();
    Object.assign(require.extensions, handlers);
    module._compile = _compile;
  }
}

/** Makes esbuild's helpers ask the linker what a default import gives, and tell it which exports are an ES module's. */
export function withLinker(code: string): string {
  return code
    .replace('isNodeMode || !mod || !mod.__esModule', `${LINKER}.defaultIsWholeModule(mod)`)
    .replace('__defProp({}, "__esModule", { value: true })', `${LINKER}.markEsModule($&)`);
}

function hash(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 32);
}
