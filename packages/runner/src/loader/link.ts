// Gives a compiled module the imports that Node would: the same file of a package, the same default, and the same
// refusal of a name that is not exported.
import { readFileSync } from 'node:fs';
import Module, { createRequire, isBuiltin } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { types } from 'node:util';
import { nearest } from '@datatest/system';
import { defaultIsWholeModule, type Exports, isEsModule, markEsModule, replaceableNamespace } from './interop.ts';
import { isEsModuleFile } from './module-format.ts';
import type { NamedImport } from './named-imports.ts';
import { relinkImports } from './relink.ts';
import { isOwnFile, isProjectFile, resolveImport } from './resolve.ts';

/** What the code that compile.ts writes calls. */
export interface Linker {
  markEsModule<T extends object>(exports: T): T;
  defaultIsWholeModule(exports: unknown): boolean;
  importMeta: { url: string; filename: string; dirname: string; resolve(specifier: string): string };
}

/** Thrown through `require` for a module that only `import()` can run, so that the loader runs that first and retries. */
export class NeedsAwait extends Error {
  constructor(
    readonly file: string,
    readonly native: boolean,
    reason = 'uses top-level await',
  ) {
    super(`${file} ${reason}, so it can be imported but not required.`);
  }
}

const { cache } = createRequire(import.meta.url);
/** The packages' ES modules that `import()` has run, by file. */
export const importedNatively = new Map<string, Exports>();
/** The files whose imports a {@link NeedsAwait} has cut short. */
const retried = new Set<string>();
const checksAfterLoad = new WeakMap<NodeJS.Module, (() => void)[]>();

/** Sets how `module` imports. `namedImports` are checked as each is imported. */
export function link(module: NodeJS.Module, namedImports: readonly NamedImport[]): Linker {
  const { filename } = module;
  const isEsm = isEsModuleFile(filename);
  const checked = new Set<string>();

  module.require = ((specifier: string): unknown => {
    if (retried.delete(filename)) relinkCircularImporters(module);
    try {
      const file = resolveImport(specifier, filename);
      const { exports, isMock } = importFile(module, file);
      if (isMock || checked.has(specifier)) return exports;
      checked.add(specifier);
      const check = (): void => {
        for (const named of namedImports) if (named.specifier === specifier) checkExported(module, named, exports);
      };
      // In a circle of imports, a module has not yet run its `export *`.
      const target = cache[file];
      if (target?.loaded === false) checksAfterLoad.set(target, [...(checksAfterLoad.get(target) ?? []), check]);
      else check();
      return exports;
    } catch (error) {
      if (error instanceof NeedsAwait && !module.loaded) retried.add(filename);
      throw error;
    }
  }) as NodeJS.Require;

  return {
    markEsModule,
    defaultIsWholeModule: (exports) => defaultIsWholeModule(exports, isEsm),
    importMeta: {
      url: pathToFileURL(filename).href,
      filename,
      dirname: dirname(filename),
      resolve: (specifier) =>
        isBuiltin(specifier) ? specifier : pathToFileURL(resolveImport(specifier, filename)).href,
    },
  };
}

/** Checks the imports of `module` that were made while it was still loading. */
export function checkCircularImportsOf(module: NodeJS.Module): void {
  for (const check of checksAfterLoad.get(module) ?? []) check();
}

/** What `require` gave for `file`, as an `import` would see it. */
export function asImported(file: string, required: unknown): unknown {
  const module = cache[file];
  if (!module || !types.isModuleNamespaceObject(required)) return importedNatively.get(file) ?? required;
  module.exports = replaceableNamespace(required as Exports);
  return module.exports;
}

function importFile(importer: NodeJS.Module, file: string): { exports: unknown; isMock: boolean } {
  const isPackageEsm = /\.m?js$/.test(file) && !isProjectFile(file) && !isOwnFile(file) && isEsModuleFile(file);
  if (isPackageEsm && process.versions.pnp && !cache[file])
    throw new NeedsAwait(file, true, "is an ES module under Yarn's Plug'n'Play");
  const required: unknown = Module.prototype.require.call(importer, file);
  if (!isBuiltin(file) && required !== cache[file]?.exports) return { exports: required, isMock: true };
  const exports = asImported(file, required);
  if (isPackageEsm && !isEsModule(exports) && isEsModuleFile(importer.filename))
    throw new NeedsAwait(file, true, 'gives require() only its export "module.exports"');
  return { exports, isMock: false };
}

/** A module that imported `module` in a circle holds the exports of the attempt that was cut short. */
function relinkCircularImporters(module: NodeJS.Module): void {
  relinkImports((_, importer) =>
    importer.children.some((child) => child !== module && child.filename === module.filename),
  );
}

function checkExported(importer: NodeJS.Module, { specifier, name, exportedAs }: NamedImport, exports: unknown): void {
  if (name in Object(exports) || (name === 'default' && !isEsModule(exports))) return;
  // One file does not show whether a name that it passes on is a type. A module that uses it as a value is refused.
  if (exportedAs.length > 0 && /\.[cm]?tsx?$/.test(importer.filename)) {
    for (const alias of exportedAs) Reflect.deleteProperty(importer.exports, alias);
    return;
  }
  const guess = nearest(name, Object.keys(Object(exports)));
  const advice = guess === undefined ? '' : ` Did you mean "${guess}"?`;
  const error = new SyntaxError(`The module "${specifier}" does not provide an export named "${name}".${advice}`);
  error.stack = `SyntaxError: ${error.message}\n    at ${placeOf(specifier, importer.filename)}`;
  throw error;
}

function placeOf(specifier: string, file: string): string {
  const source = readFileSync(file, 'utf8');
  const offsets = [`'${specifier}'`, `"${specifier}"`].map((quoted) => source.indexOf(quoted));
  const lines = source.slice(0, offsets.find((offset) => offset >= 0) ?? 0).split('\n');
  return `${file}:${lines.length}:${(lines.at(-1)?.length ?? 0) + 1}`;
}
