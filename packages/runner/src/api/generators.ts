import { types } from 'node:util';

/** The message for a function that yields. Calling one runs none of its body, so its checks could never fail. */
export function generatorMessage(what: string): string {
  return `${what} is a generator, so its body would never run. Write an ordinary or async function, without the *.`;
}

/** Recognises a bound generator function too, which Node's own check does not. */
export function isGeneratorFunction(value: unknown): boolean {
  return typeof value === 'function' && /Generator/.test(Object.prototype.toString.call(value));
}

/** Throws if a callback is a generator function, or if what it returned is a generator. */
export function refuseGenerator(callbackOrResult: unknown, what: string): void {
  if (isGeneratorFunction(callbackOrResult) || types.isGeneratorObject(callbackOrResult))
    throw new Error(generatorMessage(what));
}
