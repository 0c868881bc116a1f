import { createRequire, syncBuiltinESMExports } from 'node:module';
import { callingFiles } from '../api/call-site.ts';

/** One of Node's modules as the user's code has it. datatest's own imports get a copy. */
export function sharedBuiltin(name: string): object {
  return createRequire(import.meta.url)(name);
}

export interface Call {
  args: unknown[];
  /** The files of the code that made the call, the nearest first. */
  callers(): string[];
}

/** Has `listener` hear each call of these methods first. Those that this Node lacks are left out. */
export function beforeCalls(owner: object, names: readonly string[], listener: (call: Call) => void): void {
  const apply = (method: Method, self: unknown, args: unknown[]): unknown => {
    listener({ args, callers: () => callingFiles(apply) });
    return Reflect.apply(method, self, args);
  };
  for (const name of names) {
    const method = Reflect.get(owner, name) as Method | undefined;
    // A proxy keeps the method's name and properties, such as the one that `util.promisify` reads.
    if (typeof method === 'function') Reflect.set(owner, name, new Proxy(method, { apply }));
  }
  syncBuiltinESMExports();
}

type Method = (...args: unknown[]) => unknown;
