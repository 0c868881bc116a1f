// What users import from `datatest/spark`.
export { type SparkFixtures, test } from '@datatest/spark/test';
export type * from '@datatest/spark/types';
export type * from './index.ts';
export { defineConfig, expect, mergeTests } from './index.ts';
