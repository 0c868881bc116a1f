// The plug-in behind `datatest/services`.
export { test, withStore } from './fixtures.ts';
export { plugin } from './parent.ts';
export type * from './service.ts';
export type * from './store.ts';
