// The plug-in behind `datatest/spark`.
export { plugin } from './parent.ts';
export { type SparkFixtures, test } from './test.ts';
export type * from './types.ts';
