// Micro-batch queries and tracked streams, which a test's reads wait for.
export { MicroBatchQueries } from './batches/queries.ts';
export { StreamSet } from './stream-set.ts';
export { StreamTracker } from './tracked/tracker.ts';
export type * from './types.ts';
