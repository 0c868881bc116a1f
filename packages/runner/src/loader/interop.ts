// Tells ES modules from CommonJS, although both are reached by `require`. `__esModule` cannot, as CommonJS sets it too.

export type Exports = Record<string, unknown>;

const esModules = new WeakSet<object>();

export function markEsModule<T extends object>(exports: T): T {
  esModules.add(exports);
  return exports;
}

export function isEsModule(exports: unknown): boolean {
  return esModules.has(exports as object);
}

/** The exports of a module that Node has run as an ES module, in an object on which mocks can replace them. */
export function replaceableNamespace(namespace: Exports): Exports {
  const bindings = Object.keys(namespace).map((name) => [
    name,
    { get: () => namespace[name], enumerable: true, configurable: true },
  ]);
  return markEsModule(Object.create(namespace, { ...Object.fromEntries(bindings), __esModule: { value: true } }));
}

/**
 * Whether a default import gives all of `exports`. In Node it does for any CommonJS. TypeScript that is compiled to
 * CommonJS takes `exports.default` from a module that sets `__esModule`.
 */
export function defaultIsWholeModule(exports: unknown, importerIsEsModule: boolean): boolean {
  if (isEsModule(exports)) return false;
  const { __esModule } = Object(exports);
  return importerIsEsModule || !__esModule || !('default' in Object(exports));
}
