import { createRequire, syncBuiltinESMExports } from 'node:module';

/** One of Node's modules as the user's code has it. datatest's own imports get a copy. */
export function sharedBuiltin(name: string): object {
  return createRequire(import.meta.url)(name);
}

/** Has `listener` hear the arguments of each call of these methods first. Those that this Node lacks are left out. */
export function beforeCalls(owner: object, names: readonly string[], listener: (...args: unknown[]) => void): void {
  for (const name of names) {
    const method: unknown = Reflect.get(owner, name);
    if (typeof method !== 'function') continue;
    // A proxy keeps the method's name and properties, such as the one that `util.promisify` reads.
    const heard = new Proxy(method, {
      apply(target, self, args) {
        listener(...args);
        return Reflect.apply(target, self, args);
      },
    });
    Reflect.set(owner, name, heard);
  }
  syncBuiltinESMExports();
}
