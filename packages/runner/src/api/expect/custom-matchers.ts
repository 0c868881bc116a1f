// What `expect.extend` and `expect.addEqualityTesters` add. A worker runs many files, so each extension is kept with
// the module or the test that made it, and one file's extensions never reach a file that does not import them.
import type { Tester } from 'expect';
import { evaluatingModule, importsOf } from '../../loader/load.ts';
import { isProjectFile } from '../../loader/resolve.ts';
import { maybeRunningTest, type RunningTest } from '../../worker/context.ts';
import { owner } from '../../worker/owner.ts';
import { callSite } from '../call-site.ts';
import { isLoading } from '../suite.ts';
import type { CustomMatchers } from './chain.ts';
import type { CustomMatcher } from './expect-type.ts';

interface Extensions {
  matchers: Map<string, CustomMatcher>;
  testers: Tester[];
}

const noExtensions = (): Extensions => ({ matchers: new Map(), testers: [] });

/** The extensions of the config and of installed packages. */
const forAllFiles = noExtensions();
const byModule = new Map<string, Extensions>();
const byTest = new WeakMap<RunningTest, Extensions>();

export function addMatchers(matchers: CustomMatchers): void {
  const extensions = extensionsOfCaller();
  for (const [name, matcher] of matchers) extensions.matchers.set(name, matcher);
}

export function addTesters(testers: readonly Tester[]): void {
  extensionsOfCaller().testers.push(...testers);
}

/** `own` are the matchers of the `expect` that was called, which outrank all others. */
export function findCustomMatcher(name: string, own: CustomMatchers): CustomMatcher | undefined {
  return own.get(name) ?? inScope(({ matchers }) => matchers.has(name))[0]?.matchers.get(name);
}

export function customMatcherNames(own: CustomMatchers): string[] {
  return [own, ...inScope(() => true).map(({ matchers }) => matchers)].flatMap((matchers) => [...matchers.keys()]);
}

export function customTesters(): Tester[] {
  return inScope(({ testers }) => testers.length > 0).flatMap(({ testers }) => testers);
}

function extensionsOfCaller(): Extensions {
  const test = maybeRunningTest();
  const loading = evaluatingModule();
  if (test && !loading && !owner.getStore()?.shared) return entryOf(byTest, test);
  const module = loading ?? callSite().file;
  return (test || isLoading()) && isProjectFile(module) ? entryOf(byModule, module) : forAllFiles;
}

function entryOf<Key>(
  map: { get(key: Key): Extensions | undefined; set(key: Key, value: Extensions): void },
  key: Key,
) {
  const extensions = map.get(key) ?? noExtensions();
  map.set(key, extensions);
  return extensions;
}

/** The wanted extensions that the running test can see, the nearest first. With no test running, the latest first. */
function inScope(isWanted: (extensions: Extensions) => boolean): Extensions[] {
  const test = maybeRunningTest();
  const all = [...byModule.values()];
  // Walking the imports is the costly part, and most assertions use a built-in matcher.
  const ofModules =
    test && all.some(isWanted) ? importsOf(test.info.file).map((file) => byModule.get(file)) : all.reverse();
  return [test && byTest.get(test), ...ofModules, forAllFiles].flatMap((one) => (one && isWanted(one) ? one : []));
}
