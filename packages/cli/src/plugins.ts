import type { Plugin } from '@datatest/runner';

export const SPARK: Plugin = {
  name: 'spark',
  fixtures: ['spark'],
  loadParent: async () => (await import('./plugins/spark.ts')).plugin,
};

export const SERVICES: Plugin = {
  name: 'services',
  fixtures: ['mysql', 'postgres', 'kafka', 'cassandra', 'elasticsearch'],
  loadParent: async () => (await import('./plugins/services.ts')).plugin,
};

export const PLUGINS = [SPARK, SERVICES];
