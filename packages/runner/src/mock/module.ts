import Module, { createRequire, isBuiltin } from 'node:module';
import { unknownName } from '@datatest/core/errors/spelling';
import { errorCode, UsageError } from '@datatest/core/errors/usage-error';
import { relinkImports } from '../loader/relink.ts';
import { isProjectFile } from '../loader/resolve.ts';
import { replaceProperty, type Undo } from './replace.ts';
import { noteModuleMock } from './usage.ts';

type Exports = Record<string, unknown>;

const { cache } = createRequire(import.meta.url);

/**
 * Replaces some exports of the module that `testFile` would import as `path`. They change in place where the module
 * allows it. Either way the project's modules import it again, and get a stand-in where it does not.
 */
export function mockModule(testFile: string, path: string, mocked: Exports): Undo {
  const id = resolveFrom(testFile, path);
  if (id === undefined) throw new UsageError(`mock.module() cannot find "${path}" from the test file.`);
  noteModuleMock();
  const { standIn, undos } = standInFor(testFile, path, id, mocked);
  const isMocked = (request: string, { filename }: NodeJS.Module): boolean =>
    typeof filename === 'string' && isProjectFile(filename) && resolveFrom(filename, request) === id;
  const loadedBefore = new Set(Object.keys(cache));
  const { require: realRequire } = Module.prototype;
  Module.prototype.require = function (this: NodeJS.Module, request: string) {
    if (!isMocked(request, this)) return realRequire.call(this, request);
    // Node notes who imports what, and `--watch` follows that.
    if (id in cache) realRequire.call(this, request);
    return standIn;
  } as typeof realRequire;
  relinkImports(isMocked);
  return () => {
    Module.prototype.require = realRequire;
    for (const undo of undos) undo();
    relinkImports(isMocked);
    // What was first loaded under the mock may have kept a part of it.
    for (const file of Object.keys(cache)) if (!loadedBefore.has(file) && isProjectFile(file)) delete cache[file];
  };
}

function resolveFrom(importer: string, request: string): string | undefined {
  if (isBuiltin(request)) return request.replace(/^(node:)?/, 'node:');
  try {
    return createRequire(importer).resolve(request);
  } catch (error) {
    if (/MODULE_NOT_FOUND$/.test(errorCode(error) ?? '')) return undefined;
    throw error;
  }
}

function standInFor(testFile: string, path: string, id: string, mocked: Exports): { standIn: unknown; undos: Undo[] } {
  let real: Exports;
  try {
    real = createRequire(testFile)(path);
  } catch (error) {
    return { standIn: withoutRealModule(mocked, error), undos: [] };
  }
  const { __esModule: _, ...exports } = mocked;
  // To an ES module, the default export of CommonJS or JSON is all that it exports.
  if ('default' in exports && !real?.__esModule) {
    const { default: whole, ...named } = exports;
    return { standIn: Object.keys(named).length > 0 ? copyOf(Object(whole), named) : whole, undos: [] };
  }
  const unknown = Object.keys(exports).find((name) => !(name in Object(real)));
  if (unknown !== undefined)
    throw new UsageError(`mock.module("${path}"): ${unknownName('export', unknown, Object.keys(Object(real)))}`);
  // Node's own modules are datatest's too.
  const undos = Object.entries(exports).map(([name, value]) => !isBuiltin(id) && replaceProperty(real, name, value));
  return { standIn: undos.every(Boolean) ? real : copyOf(real, exports), undos: undos.filter((undo) => !!undo) };
}

/** For a module that cannot load here, as one that wants a secret. Any export that is not mocked throws its error. */
function withoutRealModule(mocked: Exports, error: unknown): Exports {
  const rest = new Proxy(
    {},
    {
      get(_, name) {
        if (typeof name === 'string' && name !== 'then') throw error;
      },
    },
  );
  return Object.setPrototypeOf({ ...mocked, __esModule: true }, rest);
}

/** Like `real`, callable if it is, but for `replaced`. */
function copyOf(real: Exports, replaced: Exports): object {
  const copy = typeof real === 'function' ? Function.prototype.bind.call(real, undefined) : {};
  Object.setPrototypeOf(copy, Object.getPrototypeOf(real) ?? Object.prototype);
  for (const name of new Set([...Object.getOwnPropertyNames(real), ...Object.keys(replaced)])) {
    const enumerable = Object.getOwnPropertyDescriptor(real, name)?.enumerable ?? true;
    const get = (): unknown => (Object.hasOwn(replaced, name) ? replaced : real)[name];
    Reflect.defineProperty(copy, name, { get, enumerable, configurable: true });
  }
  return copy;
}
