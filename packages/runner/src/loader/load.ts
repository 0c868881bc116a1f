// The loader runs the user's TypeScript and ES modules as CommonJS. So one cache holds all modules, records who imported
// whom, and lets mocks replace exports. An import goes through four steps:
//   1. resolve.ts finds the file, as TypeScript and Node would.
//   2. compile.ts turns it into CommonJS, with esbuild-register.
//   3. link.ts gives it Node's rules for imports, and relink.ts lets a mock run those imports again.
//   4. Node runs it. A module with top-level await throws `NeedsAwait` instead: the loader awaits that module by itself,
//      caches it, and repeats the `require`.
import { readFileSync } from 'node:fs';
import Module, { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { errorCode } from '@datatest/system';
import type { BuildFailure } from 'esbuild';
import { inScope, LASTING } from '../worker/process-state.ts';
import { type Compiled, compile, IMPORT_HOOK, LINKER, type LoadingModule } from './compile.ts';
import { replaceableNamespace } from './interop.ts';
import { checkCircularImportsOf, importedNatively, link, NeedsAwait } from './link.ts';
import { forgetModuleFormats } from './module-format.ts';
import { relinkableCommonJs, relinkableCompiled } from './relink.ts';
import { installResolver, isOwnFile, isProjectFile } from './resolve.ts';
import { tsconfigOf } from './tsconfig.ts';

const require = createRequire(import.meta.url);
const TYPESCRIPT = /\.([cm]?ts|[jt]sx)$/;
const MODULE_SYNTAX = /^\s*(import\s*[\w{*"']|export\s+[\w{*]|export[{*])|\bimport\.meta\b|\bimport\(/m;

let installed = false;
/** The modules whose bodies are running, each imported by the one before it. */
const evaluating: string[] = [];
const entries = new Map<string, NodeJS.Module | undefined>();
const uncacheable = new Set<string>();

/** Makes `require` load the project's TypeScript and ES modules. */
function installLoader(): void {
  if (installed) return;
  installed = true;
  process.setSourceMapsEnabled(true);
  installResolver();

  const loadByNode = require.extensions['.js'];
  const run = (module: NodeJS.Module, file: string): void => {
    const mayNeedCompiling = TYPESCRIPT.test(file) || (isProjectFile(file) && /\.m?js$/.test(file));
    const source = mayNeedCompiling ? readFileSync(file, 'utf8') : '';
    try {
      if (mayNeedCompiling && (!file.endsWith('.js') || MODULE_SYNTAX.test(source)))
        runCompiled(module as LoadingModule, file, source);
      else loadByNode(isProjectFile(file) ? withRelinkableRequires(module as LoadingModule) : module, file);
    } catch (error) {
      throw errorCode(error) === 'ERR_REQUIRE_ASYNC_MODULE' ? new NeedsAwait(file, true) : error;
    }
  };
  const load = (module: NodeJS.Module, file: string): void => {
    // Node would read datatest's own chunks with `fs.readFileSync`, which a test may have mocked by now.
    if (isOwnFile(file) && file.endsWith('.cjs')) {
      (module as LoadingModule)._compile(readFileSync(file, 'utf8'), file, 'commonjs');
      return;
    }
    evaluating.push(file);
    try {
      run(module, file);
      checkCircularImportsOf(module);
    } finally {
      evaluating.pop();
    }
  };
  for (const extension of ['.js', '.mjs', '.jsx', '.ts', '.tsx', '.mts', '.cts']) require.extensions[extension] = load;
}

function runCompiled(module: LoadingModule, file: string, source: string): void {
  let compiled: Compiled;
  try {
    compiled = compile(module, source);
  } catch (error) {
    const [first] = (error as Partial<BuildFailure>).errors ?? [];
    if (!first) throw error;
    if (first.text.startsWith('Top-level await')) throw new NeedsAwait(file, false);
    const syntaxError = new SyntaxError(first.text);
    syntaxError.stack = `SyntaxError: ${first.text}\n    at ${file}:${first.location?.line ?? 1}:${(first.location?.column ?? 0) + 1}`;
    throw syntaxError;
  }
  Object.assign(module, { [IMPORT_HOOK]: requireAsync, [LINKER]: link(module, compiled.namedImports) });
  module._compile(relinkableCompiled(module, compiled.code), file, 'commonjs');
}

function withRelinkableRequires(module: LoadingModule): LoadingModule {
  const compileByNode = module._compile.bind(module);
  module._compile = (source, ...rest) => compileByNode(relinkableCommonJs(module, source), ...rest);
  return module;
}

/** Retries `attempt` until each module that needs awaiting is loaded. Imports come first, so no module's body runs twice. */
async function requireAsync<T>(attempt: () => T): Promise<T> {
  await undefined;
  for (;;) {
    try {
      return attempt();
    } catch (error) {
      if (!(error instanceof NeedsAwait)) throw error;
      await inScope(LASTING, () => preload(error));
    }
  }
}

async function preload({ file, native }: NeedsAwait): Promise<void> {
  const module = new Module(file) as NodeJS.Module;
  module.filename = file;
  module.paths = (Module as unknown as { _nodeModulePaths(dir: string): string[] })._nodeModulePaths(file);
  const requireAwaiting = (request: string): Promise<unknown> => requireAsync(() => module.require(request));
  const namespace = native
    ? await import(pathToFileURL(file).href)
    : await (await import('./top-level-await.ts')).evaluateAsync(module, requireAwaiting);
  module.exports = replaceableNamespace(namespace);
  module.loaded = true;
  if (native && !isProjectFile(file)) importedNatively.set(file, module.exports);
  require.cache[file] ??= module;
}

/** Loads a test file, a config or any other module of the user's, and gives its exports. */
export async function loadModule(file: string): Promise<Record<string, unknown>> {
  installLoader();
  try {
    // A `require` function keeps its modules in memory, so each file gets a new one.
    const exports = await requireAsync(() => createRequire(import.meta.url)(file));
    entries.set(file, require.cache[require.resolve(file)]);
    return exports;
  } finally {
    for (const path of uncacheable) delete require.cache[path];
    uncacheable.clear();
  }
}

/** Lets the garbage collector free a module that {@link loadModule} loaded. */
export function releaseModule(file: string): void {
  entries.delete(file);
}

/** Makes the modules that are loading now run again on their next import, as they declare tests or hooks. */
export function rerunOnImport(): void {
  for (const file of evaluating) uncacheable.add(file);
}

/** The module whose top level is running, if any. */
export function evaluatingModule(): string | undefined {
  return evaluating.at(-1);
}

/** A module's default export, or what a CommonJS module exports. */
export async function loadDefault(file: string): Promise<unknown> {
  const exports = await loadModule(file);
  return exports?.__esModule || exports?.default ? exports.default : exports;
}

/** The project files that a loaded module has imported so far at any depth, itself and their tsconfigs included. */
export function importsOf(file: string): string[] {
  const modules = new Set<NodeJS.Module | undefined>([entries.get(file)]);
  const files = new Set([file]);
  for (const module of modules) {
    if (!module || !isProjectFile(module.filename)) continue;
    files.add(module.filename).add(tsconfigOf(module.filename)?.path ?? file);
    for (const child of module.children) modules.add(child);
  }
  return [...files];
}

/** Makes the next load read the project's files anew. */
export function forgetProjectModules(): void {
  forgetModuleFormats();
  for (const file of Object.keys(require.cache)) if (isProjectFile(file)) delete require.cache[file];
}
