import { createRequire } from 'node:module';
import { inspect } from 'node:util';
import { UsageError, unknownName } from '@datatest/system';
import { isEsModule } from '../loader/interop.ts';
import { replaceProperty, type Undo } from './replace.ts';
import { noteModuleMock } from './usage.ts';

type Method = (...args: unknown[]) => unknown;

export function realMethod(object: unknown, name: PropertyKey): Method {
  if (Object(object) !== object) throw new UsageError(`mock.method() takes an object, not ${inspect(object)}.`);
  const real = Reflect.get(object as object, name);
  if (typeof real === 'function') return real;
  if (real !== undefined)
    throw new UsageError(`mock.method(): ${String(name)} is no method, but ${inspect(real, { depth: 0 })}.`);
  const names = [object, Object.getPrototypeOf(object) ?? {}].flatMap((owner) => Object.getOwnPropertyNames(owner));
  throw new UsageError(`mock.method(): ${unknownName('method', String(name), names)}`);
}

/** Puts `spy` in the place of `object[name]`. */
export function replaceMethod(object: object, name: PropertyKey, spy: unknown): Undo {
  const owners = isImported(object, name) ? exportersOf(object, name) : [object, ...wrappersOf(object, name)];
  if (isImported(object, name) || loadedExports().includes(object)) noteModuleMock();
  const undos = owners.flatMap((owner) => replaceProperty(owner, name, spy) ?? []);
  const undo = (): void => {
    for (const step of undos.splice(0)) step();
  };
  if (Reflect.get(object, name) === spy) return undo;
  undo();
  throw new UsageError(
    `mock.method() cannot replace ${String(name)}, which is read-only. For an export, use mock.module().`,
  );
}

/** `import * as` gives each importer an object of its own, with esbuild's getters into the real exports. */
function isImported(object: object, name: PropertyKey): boolean {
  return /^\(\) => from\[key\]$/.test(String(Object.getOwnPropertyDescriptor(object, name)?.get));
}

/** The module that an imported function comes from, and those that pass it on. */
function exportersOf(namespace: object, name: PropertyKey): object[] {
  const real = Reflect.get(namespace, name);
  // Node's own modules are not in the cache, but are their namespace's default export.
  const candidates = new Set([...loadedExports(), Reflect.get(namespace, 'default')]);
  return [...candidates].filter((exports) => Object.hasOwn(exports ?? {}, name) && exports[name] === real);
}

/** The ES modules that export `object` by default, and its method by name, as the wrapper of a dual package does. */
function wrappersOf(object: object, name: PropertyKey): object[] {
  const real = Reflect.get(object, name);
  return loadedExports().filter(
    (exports) =>
      isEsModule(exports) && Object.hasOwn(exports, name) && exports.default === object && exports[name] === real,
  );
}

function loadedExports(): NodeJS.Module['exports'][] {
  return Object.values(createRequire(import.meta.url).cache).map((module) => module?.exports);
}
