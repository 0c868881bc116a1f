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
