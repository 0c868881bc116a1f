import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import type { ReporterSpec } from '@datatest/reporters';
import { pluginNames, type SettingLayer } from '../plugin.ts';
import type { Config, ExpectConfig, ProjectConfig } from './types.ts';

/** The config keys that flags set, as JSON, with absolute paths. */
export type Overrides = Omit<
  Config,
  'projects' | 'use' | 'expect' | 'grep' | 'grepInvert' | 'testMatch' | 'testIgnore'
>;

/** All that a process needs to load the config for itself. */
export interface ConfigSource {
  rootDir: string;
  file?: string;
  /** The value of `--config`. */
  given?: string;
  overrides: Overrides;
}

export interface Project {
  name: string;
  dependencies: readonly string[];
  teardown?: string;
  testDir: string;
  testMatch: (string | RegExp)[];
  testIgnore: (string | RegExp)[];
  timeout: number;
  retries: number;
  repeatEach: number;
  fullyParallel: boolean;
  grep: RegExp[];
  grepInvert: RegExp[];
  expect: ExpectConfig;
  /** Values of option fixtures. */
  use: Record<string, unknown>;
  settings: Record<string, SettingLayer[]>;
}

/** The config with the flags laid over it, every default filled in, and every path absolute. */
export interface ResolvedConfig {
  source: ConfigSource;
  rootDir: string;
  projects: Project[];
  workers: number;
  globalTimeout: number;
  maxFailures: number;
  forbidOnly: boolean;
  failOnFlakyTests: boolean;
  passWithNoTests: boolean;
  shard?: { current: number; total: number };
  timings?: string;
  reporter?: ReporterSpec[];
  outputDir: string;
  updateSnapshots: NonNullable<Config['updateSnapshots']>;
  globalSetup: string[];
  globalTeardown: string[];
}

const DEFAULT_TEST_MATCH = '**/*.{test,spec}.{ts,mts,cts,js,mjs,cjs}';

export function resolveConfig(written: Config, source: ConfigSource): ResolvedConfig {
  const { rootDir } = source;
  const config = { ...written, ...defined(source.overrides) };
  const reporter = typeof config.reporter === 'string' ? [[config.reporter] as const] : config.reporter;
  return {
    source,
    rootDir,
    projects: (written.projects ?? [{ name: '' }]).map((project) => resolveProject(written, project, source)),
    workers: workerCount(config.workers ?? '100%'),
    globalTimeout: config.globalTimeout ?? 0,
    maxFailures: config.maxFailures ?? 0,
    forbidOnly: config.forbidOnly ?? false,
    failOnFlakyTests: config.failOnFlakyTests ?? false,
    passWithNoTests: config.passWithNoTests ?? false,
    shard: config.shard ?? undefined,
    timings: config.timings && resolve(rootDir, config.timings),
    reporter: reporter?.map((entry) => resolveReporter(entry as ReporterSpec, rootDir)),
    outputDir: resolve(rootDir, config.outputDir ?? 'test-results'),
    updateSnapshots: config.updateSnapshots ?? (process.env.CI ? 'none' : 'missing'),
    globalSetup: list(config.globalSetup).map((path) => resolve(rootDir, path)),
    globalTeardown: list(config.globalTeardown).map((path) => resolve(rootDir, path)),
  };
}

/** A name that looks like a path is a custom reporter's file. */
export function resolveReporter([name, options]: ReporterSpec, dir: string): ReporterSpec {
  return [/^\.|\.[cm]?[jt]s$/.test(name) ? resolve(dir, name) : name, options];
}

function resolveProject(config: Config, project: ProjectConfig, { rootDir, overrides }: ConfigSource): Project {
  const merged = { ...config, ...defined(project), ...defined(overrides) };
  const uses = [config.use, project.use].map((use) => defined<Record<string, unknown>>({ ...use }));
  const use: Record<string, unknown> = Object.assign({}, ...uses);
  const settings: Project['settings'] = {};
  for (const name of pluginNames()) {
    settings[name] = uses.flatMap((layer) => (name in layer ? { value: layer[name], dir: rootDir } : []));
    delete use[name];
  }
  if (use.tables) use.tables = list(use.tables as string | string[]).map((folder) => resolve(rootDir, folder));
  return {
    name: project.name,
    dependencies: project.dependencies ?? [],
    teardown: project.teardown,
    testDir: resolve(rootDir, merged.testDir ?? '.'),
    testMatch: list<string | RegExp>(merged.testMatch ?? DEFAULT_TEST_MATCH),
    testIgnore: list<string | RegExp>(merged.testIgnore),
    timeout: merged.timeout ?? 30_000,
    retries: merged.retries ?? 0,
    repeatEach: merged.repeatEach ?? 1,
    fullyParallel: merged.fullyParallel ?? true,
    grep: list(merged.grep),
    grepInvert: list(merged.grepInvert),
    // Merged by key, so that a project's own defaults do not drop the config's `redact`.
    expect: { ...config.expect, ...project.expect, table: { ...config.expect?.table, ...project.expect?.table } },
    use,
    settings,
  };
}

function workerCount(workers: number | string): number {
  const count = Number.parseInt(String(workers), 10);
  return String(workers).endsWith('%') ? Math.max(1, Math.floor((availableParallelism() * count) / 100)) : count;
}

function list<T>(value: T | readonly T[] | undefined): T[] {
  return [value ?? []].flat() as T[];
}

function defined<T extends object>(object: T): T {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as T;
}
