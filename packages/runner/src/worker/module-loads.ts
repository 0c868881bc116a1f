import Module from 'node:module';
import { enterScope, LASTING } from './process-state.ts';

/** Keeps what a module changes in the process as it loads, also where a test is the first to import it. */
export function keepChangesOfModules(): void {
  const prototype = Module.prototype as unknown as { load(file: string): void };
  const { load } = prototype;
  prototype.load = function (file) {
    const leave = enterScope(LASTING);
    try {
      load.call(this, file);
    } finally {
      leave();
    }
  };
}
