import type { Plugin } from '@datatest/runner/plugin';

export const SPARK: Plugin = {
  name: 'spark',
  fixtures: ['spark'],
  loadParent: async () => (await import('@datatest/spark/parent')).plugin,
};

export const SERVICES: Plugin = {
  name: 'services',
  fixtures: ['mysql', 'postgres', 'kafka', 'cassandra', 'elasticsearch'],
  loadParent: async () => (await import('@datatest/services/parent')).plugin,
};

export const PLUGINS = [SPARK, SERVICES];
