// The config, the scheduler, the Node host, `test` and `expect`, and the interface of plug-ins.
export { callSite, errorAt } from './api/call-site.ts';
export { expect } from './api/expect/expect.ts';
export type { Expect } from './api/expect/expect-type.ts';
export { mergeTests } from './api/test.ts';
export type { AttachOptions, ProjectInfo, TestInfo, TestStepInfo, WorkerInfo } from './api/test-info.ts';
export type { Fixtures, TestDetails, TestType } from './api/test-type.ts';
export { CONFIG_VALIDATORS } from './config/check.ts';
export { defineConfig } from './config/define.ts';
export { findConfig, loadConfig } from './config/load.ts';
export {
  type ConfigSource,
  type Overrides,
  type ResolvedConfig,
  resolveConfig,
  resolveReporter,
} from './config/resolve.ts';
export type { Config, DatatestOptions, ProjectConfig } from './config/types.ts';
export { type DatatestFixtures, internalTest, test } from './fixtures/built-in.ts';
export { loadModule } from './loader/load.ts';
export { installResolver } from './loader/resolve.ts';
export type { Mocks, Spy } from './mock/types.ts';
export { createNodeHost } from './node-host/node-host.ts';
export {
  type ParentPlugin,
  type Plugin,
  type PluginResources,
  type RemoteSession,
  registerPlugins,
  type SettingLayer,
} from './plugin.ts';
export { changedSince } from './scheduler/git-changes.ts';
export { reportFailedStart } from './scheduler/run-events.ts';
export type { Selection } from './scheduler/selection.ts';
export { TestSession } from './scheduler/test-session.ts';
export { readTimings, TIMINGS_FILE, type Timings, writeTimings } from './scheduler/timings.ts';
export { watch } from './scheduler/watch.ts';
export { type RunningTest, runningTest, useOwnDebugger, workerContext } from './worker/context.ts';
export { serveParent } from './worker/main.ts';
