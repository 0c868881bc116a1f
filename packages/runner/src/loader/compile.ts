import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';
import { dirname, extname } from 'node:path';
import type { Loader } from 'esbuild';
import { cacheFileFor, readCached, writeCached } from './cache-file.ts';
import { isEsModuleFile } from './module-format.ts';
import { type NamedImport, namedImportsOf } from './named-imports.ts';
import { tsconfigOf } from './tsconfig.ts';

// From dist/, where scripts/copy-compiler.ts puts esbuild.
const require = createRequire(import.meta.url);

/** What esbuild turns `import()` into, and a name of the same length to put there, so that source maps hold. */
const DYNAMIC_IMPORT = 'Promise.resolve().then';
export const IMPORT_HOOK = '__datatestImportModule';
/** The name by which compiled code knows its `Linker`. */
export const LINKER = '__datatestLinker';

// The block lets a module declare its own `__dirname`, as ES modules often do.
const BANNER = `"use strict"; const { ${IMPORT_HOOK}, ${LINKER} } = module, __importMeta = ${LINKER}.importMeta; {`;

export interface Compiled {
  /** CommonJS, with an inline source map. */
  code: string;
  namedImports: NamedImport[];
}

/** The part of a file's tsconfig that changes the code that esbuild writes, with `extends` followed. */
export function compilerOptionsOf(file: string): object {
  const { paths: _paths, baseUrl: _baseUrl, ...compilerOptions } = tsconfigOf(file)?.config.compilerOptions ?? {};
  return { compilerOptions };
}

/** The result is cached, as starting esbuild is slow. */
export function compile(file: string, source: string): Compiled {
  const tsconfigRaw = compilerOptionsOf(file);
  const stamp = hash(JSON.stringify([compilerVersion(), BANNER, tsconfigRaw, isEsModuleFile(file), source]));
  const cacheFile = cacheFileFor(dirname(file), `${hash(file)}.json`);
  const cached = readCached(cacheFile, stamp);
  if (cached) return JSON.parse(cached.toString());

  const requireCall = '(() => __toESM(require(';
  const code = withLinker(transform(file, source, tsconfigRaw)).replaceAll(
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
  const { code } = esbuild().transformSync(source, {
    loader: extname(file).replace(/^\.m?/, '') as Loader,
    format: 'esm',
    target: `node${process.versions.node}`,
    supported: { 'template-literal': false },
    legalComments: 'none',
    logLevel: 'silent',
    tsconfigRaw: compilerOptionsOf(file),
  });
  return namedImportsOf(code);
}

export function esbuild(): typeof import('esbuild') {
  return require('./esbuild/lib/main.js');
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

/** Makes esbuild's helpers ask the linker what a default import gives, and tell it which exports are an ES module's. */
export function withLinker(code: string): string {
  return code
    .replace('isNodeMode || !mod || !mod.__esModule', `${LINKER}.defaultIsWholeModule(mod)`)
    .replace('__defProp({}, "__esModule", { value: true })', `${LINKER}.markEsModule($&)`);
}

let version: string | undefined;

function compilerVersion(): string {
  version ??= [process.version, require('./esbuild/package.json').version, require('../package.json').version].join();
  return version;
}

function hash(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 32);
}
