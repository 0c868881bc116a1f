import { basename } from 'node:path';
import type { RunEvent, RunStartEvent } from '@datatest/reporters';
import { relativePath, UsageError, unknownName } from '@datatest/system';
import { OPTION_VALIDATORS } from '../config/check.ts';
import { supportOf } from '../config/project-links.ts';
import type { Project, ResolvedConfig } from '../config/resolve.ts';
import { importsOf } from '../loader/load.ts';
import { pluginNames } from '../plugin.ts';
import type { CollectedFile, TestHost } from '../test-host.ts';
import { type Discovery, discover } from './discover.ts';
import type { History } from './history.ts';
import { type PlannedTest, planTests } from './planned-test.ts';
import { matchesFilters, matchesGrep, parseFilter, type Selection, selectProjects } from './selection.ts';
import { type SupportFor, TestFilter } from './test-filter.ts';
import { readTimings, type Timings } from './timings.ts';

/** Installed packages are not followed file by file, so a change to a list of them may affect any test. */
const PACKAGE_LIST =
  /^(package(-lock)?\.json|npm-shrinkwrap\.json|pnpm-lock\.yaml|(yarn|bun|uv|poetry|Pipfile)\.lock|pyproject\.toml|requirements.*\.txt)$/;

export interface TestPlan {
  /** In the order of their files. */
  tests: readonly PlannedTest[];
  /** If the tests were chosen by changed files, how many there were to choose from. */
  chosenFrom?: number;
  shard?: RunStartEvent['shard'];
  /** The modules that each loaded file imports, the config's included. */
  imports: Map<string, string[]>;
  /** Every test of the project was loaded and chosen. */
  isEverything: boolean;
  discovery: Discovery;
}

export interface PlanContext {
  collect(files: readonly string[]): Promise<CollectedFile[]>;
  emit(event: RunEvent): void;
  history: History;
  hosts: readonly TestHost[];
}

/** Loads the test files, and decides which of their tests this run is to run. */
export async function buildPlan(config: ResolvedConfig, selection: Selection, context: PlanContext): Promise<TestPlan> {
  const supportFor: SupportFor = (projects) => (selection.noDeps ? [] : supportOf(projects, config.projects));
  const asked = selectProjects(config.projects, selection.projects);
  const support = supportFor(asked);
  const projects = config.projects.filter((project) => asked.includes(project) || support.includes(project));
  const discovery = discover(config, projects, context.hosts);
  const filters = selection.filters.map((text) => parseFilter(text, config.rootDir));
  const isWanted = (file: string, owners: readonly Project[]): boolean =>
    filters.length === 0 ||
    filters.some(({ matches }) => matches(file)) ||
    owners.some((owner) => support.includes(owner));
  const paths = [...discovery.files].flatMap(([file, owners]) => (isWanted(file, owners) ? file : []));
  const files = await context.collect(paths);
  const loadErrors = files.flatMap((file) => file.errors);
  for (const error of loadErrors) context.emit({ type: 'error', error });
  if (files.length === paths.length) await checkUseKeys(config, files, context);

  const all = planTests(config.rootDir, projects, files, discovery.files);
  if (config.forbidOnly) refuseOnly(all, config.rootDir);
  const imports = importsByFile(config, files);
  const filter = new TestFilter(all, supportFor);
  filter.keepMatching(
    (test) => asked.includes(test.project) && matchesFilters(test, filters) && matchesGrep(test, selection),
  );
  if (!selection.listOnly) filter.keepFocused();
  const refuseNone = (): void => {
    if (filter.isEmpty && loadErrors.length === 0 && !config.passWithNoTests)
      throw new UsageError(noTests(config, selection, discovery));
  };
  refuseNone();
  // Each machine has its own history, and all must split the same tests. So the split comes first.
  const planHash = config.shard && filter.keepShard(config.shard, timingsOf(config, context));
  const { history } = context;
  const { lastFailed } = history;
  if (selection.lastFailed && lastFailed) filter.keepSerialGroupsWith((test) => lastFailed.has(test.entry.id));
  const { testIds } = selection;
  if (testIds) filter.keepSerialGroupsWith((test) => testIds.has(test.entry.id));
  if (!config.shard) refuseNone();
  const { changedFiles } = selection;
  const chosenFrom = changedFiles && filter.withSupport().length;
  if (changedFiles && !changedFiles.some((file) => PACKAGE_LIST.test(basename(file))))
    filter.keepSequencesWith((test) => history.mayAffect(changedFiles, test, imports.get(test.file) ?? []));

  const tests = filter.withSupport();
  const shard = config.shard && { ...config.shard, planHash: planHash ?? '', positions: positionsOf(tests, all) };
  const loadedAll =
    paths.length === discovery.files.size && projects.length === config.projects.length && loadErrors.length === 0;
  const isEverything = loadedAll && tests.length === all.length;
  return { tests, chosenFrom, shard, imports, isEverything, discovery };
}

function positionsOf(tests: readonly PlannedTest[], all: readonly PlannedTest[]): number[] {
  const chosen = new Set(tests);
  return all.flatMap((test, position) => (chosen.has(test) ? position : []));
}

function importsByFile(config: ResolvedConfig, files: readonly CollectedFile[]): Map<string, string[]> {
  const { source, globalSetup, globalTeardown } = config;
  const shared = [...(source.file ? importsOf(source.file) : []), ...globalSetup, ...globalTeardown];
  return new Map(files.map((file) => [file.file, [...file.imports, ...shared]]));
}

function timingsOf({ timings: file }: ResolvedConfig, { emit }: PlanContext): Timings | undefined {
  if (!file) return undefined;
  const timings = readTimings(file);
  if (!timings)
    emit({ type: 'warning', message: `There is no timings file ${file}, so shards are balanced by count.` });
  return timings;
}

function refuseOnly(tests: readonly PlannedTest[], rootDir: string): void {
  const places = new Set(
    tests.flatMap((test) => test.traits.only.map(({ file, line }) => `${relativePath(rootDir, file)}:${line}`)),
  );
  if (places.size > 0)
    throw new UsageError(`--forbid-only does not allow .only, which is at ${[...places].join(', ')}.`);
}

/** A key of `use` that no test knows is most likely misspelt, and would leave an option at its default in silence. */
async function checkUseKeys(
  config: ResolvedConfig,
  loaded: CollectedFile[],
  { collect, hosts }: PlanContext,
): Promise<void> {
  const unknownTo = (files: CollectedFile[]): string | undefined => {
    const known = new Set([
      ...Object.keys(OPTION_VALIDATORS),
      ...pluginNames(),
      ...files.flatMap((file) => file.options),
    ]);
    const key = config.projects.flatMap((project) => Object.keys(project.use)).find((name) => !known.has(name));
    return key && unknownName('option', key, known);
  };
  if (!unknownTo(loaded)) return;
  const others = [...discover(config, config.projects, hosts).files.keys()].filter(
    (path) => !loaded.some(({ file }) => file === path),
  );
  const all = [...loaded, ...(await collect(others))];
  const problem = all.every((file) => file.errors.length === 0) && unknownTo(all);
  if (problem)
    throw new UsageError(
      `The config's \`use\`: ${problem} A fixture of your own must be declared with { option: true }.`,
    );
}

function noTests(config: ResolvedConfig, selection: Selection, { files }: Discovery): string {
  if (files.size === 0) {
    const patterns = new Set(
      config.projects.flatMap((project) => project.testMatch.map((pattern) => `${pattern} in ${project.testDir}`)),
    );
    return `No tests found: no file matches ${[...patterns].join(' or ')}. To start a project, run: npx datatest init`;
  }
  const { filters, grep, grepInvert, lastFailed } = selection;
  const asked = [
    ...filters,
    grep && `--grep ${grep.source}`,
    grepInvert && `--grep-invert ${grepInvert.source}`,
    lastFailed && '--last-failed',
  ].filter(Boolean);
  return asked.length > 0 ? `No tests found for: ${asked.join(' ')}` : 'No tests found.';
}
