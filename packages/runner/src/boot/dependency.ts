const copies = new Map<string, unknown>();

/**
 * The built code requires each dependency through this function, which gives it a copy of the exports. So a test's spy
 * on `fs.existsSync` does not reach datatest.
 */
export function dependency(name: string): unknown {
  if (!copies.has(name)) {
    const exports: unknown = require(name);
    const isCopyable = typeof exports === 'object';
    copies.set(name, isCopyable ? Object.create(null, Object.getOwnPropertyDescriptors(exports)) : exports);
  }
  return copies.get(name);
}

/** Runs the built code's `import()`, as a chunk with one of its own cannot have cached bytecode on Node 20. */
export function importModule(specifier: string): Promise<unknown> {
  return import(specifier);
}
