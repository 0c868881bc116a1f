import type { Location } from '@datatest/reporters';
import { relativePath } from '@datatest/system';
import { errorAt } from '../api/call-site.ts';
import { declareFile, type Suite, suitesOf, type TestCase, testsOf, titlePathOf } from '../api/suite.ts';
import type { ResolvedConfig } from '../config/resolve.ts';
import { importsOf, loadModule, releaseModule } from '../loader/load.ts';
import { toTestError } from '../report-error.ts';
import { type CollectedFile, type CollectedTest, failedToLoad, type TestTraits } from '../test-host.ts';
import { poolOf } from './fixture-pool.ts';

export interface LoadedFile {
  /** By {@link titleKey}. */
  tests: Map<string, TestCase>;
  importCount: number;
}

/** Past this many, a worker that collects tests keeps no more of them for running. */
const MAX_TESTS_HELD = 1500;

const loadedFiles = new Map<string, LoadedFile>();
let testsCollected = 0;

export function titleKey(titlePath: readonly string[]): string {
  return JSON.stringify(titlePath);
}

export function isLoaded(file: string): boolean {
  return loadedFiles.has(file);
}

/** Runs a test file's top level, once in this process. */
export async function loadFile(file: string): Promise<LoadedFile> {
  let loaded = loadedFiles.get(file);
  if (loaded) return loaded;
  const tests = new Map<string, TestCase>();
  for (const test of testsOf(await declareFile(file, () => loadModule(file)))) {
    const titlePath = titlePathOf(test);
    const duplicate = tests.get(titleKey(titlePath));
    if (duplicate) {
      throw errorAt(
        test.location,
        `Duplicate test title "${titlePath.join(' › ')}": line ${duplicate.location.line} has it too. Each test of a file needs its own.`,
      );
    }
    tests.set(titleKey(titlePath), test);
  }
  loaded = { tests, importCount: importsOf(file).length };
  loadedFiles.set(file, loaded);
  return loaded;
}

/** Frees a file's tests, code and source map. */
export function dropFile(file: string): void {
  loadedFiles.delete(file);
  releaseModule(file);
}

/** What the parent needs to know of a file to plan its tests. A file with any fault gives no tests. */
export async function collectFile(file: string, config: ResolvedConfig): Promise<CollectedFile> {
  try {
    const tests = [...(await loadFile(file)).tests.values()];
    const suiteNumbers = new Map([...new Set(tests.flatMap(suitesOf))].map((suite, index) => [suite, index]));
    const pools = new Set(tests.map((test) => poolOf(test, config.projects[0]?.use ?? {})));
    const options = [...pools].flatMap((pool) =>
      [...pool.fixtures.values()].flatMap(({ name, option }) => (option ? name : [])),
    );
    const traits = tests.map((test) => JSON.stringify(traitsOf(test, file, suiteNumbers, config)));
    const distinct = new Map([...new Set(traits)].map((text, index) => [text, index]));
    const collected: CollectedFile = {
      file,
      tests: tests.map((test, at) => ({
        ...placeOf(test, file),
        traits: distinct.get(traits[at] as string) as number,
      })),
      traits: [...distinct.keys()].map((text) => JSON.parse(text)),
      errors: [],
      imports: importsOf(file),
      options: [...new Set(options)],
      dropped: testsCollected > MAX_TESTS_HELD,
    };
    testsCollected += tests.length;
    if (collected.dropped) for (const loaded of loadedFiles.keys()) dropFile(loaded);
    return collected;
  } catch (thrown) {
    const error = toTestError(thrown, config.rootDir, { file, line: 1, column: 1 });
    return failedToLoad(file, relativePath(config.rootDir, file), error);
  }
}

/** A test that a helper module declares is shown at the nearest place in its own file. */
function placeOf(test: TestCase, file: string): Omit<CollectedTest, 'traits'> {
  const places = [...suitesOf(test), test].map((entry) => entry.location);
  const { line, column } = places.findLast((place) => place.file === file) as Location;
  return { titlePath: titlePathOf(test), line, column };
}

function traitsOf(
  test: TestCase,
  file: string,
  suiteNumbers: Map<Suite | undefined, number>,
  config: ResolvedConfig,
): TestTraits {
  const suites = suitesOf(test);
  const all = [...suites, test];
  const hooks = suites.flatMap((suite) => suite.hooks);
  const pools = config.projects.map((project) => ({ project, pool: poolOf(test, project.use) }));
  const reached = pools.flatMap(({ pool }) => [
    ...pool.reach([test.body, ...hooks, ...suites.flatMap((suite) => suite.modifiers)]),
  ]);
  return {
    suiteLines: suites.slice(1).flatMap(({ location }) => (location.file === file ? location.line : [])),
    tags: [...new Set(all.flatMap((entry) => entry.tags))],
    annotations: all.flatMap((entry) => entry.annotations),
    only: all.flatMap((entry) => (entry.only ? entry.location : [])),
    retries: suites.findLast((suite) => suite.retries !== undefined)?.retries,
    timeout: suites.findLast((suite) => suite.timeout !== undefined)?.timeout,
    inOrder: suiteNumbers.get(suites.find(({ mode }) => mode === 'serial' || mode === 'default')),
    serial: suiteNumbers.get(suites.find(({ mode }) => mode === 'serial')),
    parallel: suites.some(({ mode }) => mode === 'parallel'),
    sharesSetup: hooks.some(({ kind }) => kind.endsWith('All')) || reached.some(({ scope }) => scope === 'file'),
    sharesMetastoreIn: pools.flatMap(({ project, pool }) =>
      pool.fixtures.get('metastoreScope')?.source === 'file' ? project.name : [],
    ),
  };
}
