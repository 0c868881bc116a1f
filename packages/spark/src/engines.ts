import type { Engine, EngineName } from './engine.ts';
import type { SparkOptions } from './types.ts';

const ENGINES: Record<EngineName, () => Promise<Engine>> = {
  jvm: async () => (await import('./jvm/engine.ts')).jvmEngine,
  sail: async () => (await import('./sail/engine.ts')).sailEngine,
  remote: async () => (await import('./remote/engine.ts')).remoteEngine,
};

export const ENGINE_NAMES = Object.keys(ENGINES) as EngineName[];

export function engineNameOf(options: SparkOptions): EngineName {
  return options.remote === undefined ? (options.engine ?? 'jvm') : 'remote';
}

export function loadEngine(name: EngineName): Promise<Engine> {
  return ENGINES[name]();
}
