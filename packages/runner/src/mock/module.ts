import Module, { createRequire, isBuiltin } from 'node:module';
import { errorCode, UsageError, unknownName } from '@datatest/system';
import { type Exports, isEsModule, markEsModule } from '../loader/interop.ts';
import { asImported } from '../loader/link.ts';
import { relinkImports } from '../loader/relink.ts';
import { isProjectFile, resolveImport } from '../loader/resolve.ts';
import { replaceProperty, type Undo } from './replace.ts';
import { noteModuleMock } from './usage.ts';

type Resolve = (request: string, importer: string) => string;

const resolveRequire: Resolve = (request, importer) => createRequire(importer).resolve(request);
const { cache } = createRequire(import.meta.url);

/**
 * Replaces some exports of the module that `testFile` would import as `path`. The exports change in place if they
 * are writable, and otherwise a copy of the module stands in. Then the project's modules repeat their imports of it.
 */
export function mockModule(testFile: string, path: string, mocked: Exports): Undo {
  const [imported, required] = [idOf(path, testFile, resolveImport), idOf(path, testFile, resolveRequire)];
  if (imported === undefined) throw new UsageError(`mock.module() cannot find "${path}" from the test file.`);
  noteModuleMock();
  const undos = [mockFile(testFile, path, imported, mocked)];
  try {
    // A dual package has another file for `require`, which its file for `import` often only wraps.
    if (required !== undefined && required !== imported) undos.unshift(mockFile(testFile, path, required, mocked));
  } catch (error) {
    // That file need not have all the same exports.
    if (!(error instanceof UsageError)) throw error;
  }
  return () => {
    for (const undo of undos) undo();
  };
}

function mockFile(testFile: string, path: string, id: string, mocked: Exports): Undo {
  const { standIn, undos } = standInFor(testFile, path, id, mocked);
  const isMocked = (request: string, { filename }: NodeJS.Module, resolve: Resolve): boolean =>
    typeof filename === 'string' && isProjectFile(filename) && idOf(request, filename, resolve) === id;
  const relink = (): void =>
    relinkImports((request, importer) =>
      [resolveImport, resolveRequire].some((resolve) => isMocked(request, importer, resolve)),
    );
  const loadedBefore = new Set(Object.keys(cache));
  const { require: realRequire } = Module.prototype;
  Module.prototype.require = function (this: NodeJS.Module, request: string) {
    if (!isMocked(request, this, resolveRequire)) return realRequire.call(this, request);
    // Node notes who imports what, and `--watch` follows that.
    if (id in cache) realRequire.call(this, request);
    return standIn;
  } as typeof realRequire;
  relink();
  return () => {
    Module.prototype.require = realRequire;
    for (const undo of undos) undo();
    relink();
    // A module that first loaded under the mock may have kept a mocked value.
    for (const file of Object.keys(cache)) if (!loadedBefore.has(file) && isProjectFile(file)) delete cache[file];
  };
}

function idOf(request: string, importer: string, resolve: Resolve): string | undefined {
  if (isBuiltin(request)) return request.replace(/^(node:)?/, 'node:');
  try {
    return resolve(request, importer);
  } catch (error) {
    if (/MODULE_NOT_FOUND$/.test(errorCode(error) ?? '')) return undefined;
    throw error;
  }
}

function standInFor(testFile: string, path: string, id: string, mocked: Exports): { standIn: unknown; undos: Undo[] } {
  let real: Exports;
  try {
    real = asImported(id, createRequire(testFile)(id)) as Exports;
  } catch (error) {
    return { standIn: withoutRealModule(mocked, error), undos: [] };
  }
  const { __esModule: _, ...exports } = mocked;
  // To an ES module, the default export of CommonJS or JSON is all that it exports.
  if ('default' in exports && !isEsModule(real) && !(real?.__esModule && 'default' in real)) {
    const { default: whole, ...named } = exports;
    return { standIn: Object.keys(named).length > 0 ? copyOf(Object(whole), named) : whole, undos: [] };
  }
  const unknown = Object.keys(exports).find((name) => !(name in Object(real)));
  if (unknown !== undefined)
    throw new UsageError(`mock.module("${path}"): ${unknownName('export', unknown, Object.keys(Object(real)))}`);
  // A built-in module is never changed in place, as datatest and its dependencies use it too.
  const undos = Object.entries(exports).map(([name, value]) => !isBuiltin(id) && replaceProperty(real, name, value));
  return { standIn: undos.every(Boolean) ? real : copyOf(real, exports), undos: undos.filter((undo) => !!undo) };
}

/** Stands in for a module that throws as it loads, say for want of a secret. Its other exports throw that error. */
function withoutRealModule(mocked: Exports, error: unknown): Exports {
  const rest = new Proxy(
    {},
    {
      has: () => true,
      get(_, name) {
        if (typeof name === 'string' && name !== 'then') throw error;
      },
    },
  );
  return markEsModule(Object.setPrototypeOf({ ...mocked, __esModule: true }, rest));
}

/** Copies `real` with the `replaced` exports swapped in. The copy of a function is callable. */
function copyOf(real: Exports, replaced: Exports): object {
  const copy = typeof real === 'function' ? Function.prototype.bind.call(real, undefined) : {};
  Object.setPrototypeOf(copy, Object.getPrototypeOf(real) ?? Object.prototype);
  for (const name of new Set([...Object.getOwnPropertyNames(real), ...Object.keys(replaced)])) {
    const enumerable = Object.getOwnPropertyDescriptor(real, name)?.enumerable ?? true;
    const get = (): unknown => (Object.hasOwn(replaced, name) ? replaced : real)[name];
    Reflect.defineProperty(copy, name, { get, enumerable, configurable: true });
  }
  return isEsModule(real) ? markEsModule(copy) : copy;
}
