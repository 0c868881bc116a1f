import { AsyncLocalStorage } from 'node:async_hooks';
import type { Annotation, Location } from '@datatest/reporters';
import { UsageError } from '@datatest/system';
import { rerunOnImport } from '../loader/load.ts';
import type { TestInfo } from './test-info.ts';
import type { GroupOptions } from './test-type.ts';

/** Code of the user's that is given fixtures. */
export interface Runnable {
  call(fixtures: object, info: TestInfo): unknown;
  /** The fixtures that it destructures. */
  needs: readonly string[];
  location: Location;
}

/** The fixtures of one `test.extend` or `test.use`. */
export interface FixtureLayer {
  definitions: Record<string, unknown>;
  location: Location;
}

export type HookKind = 'beforeAll' | 'afterAll' | 'beforeEach' | 'afterEach';
export type ModifierKind = 'skip' | 'fixme' | 'fail' | 'slow';

interface Declaration {
  title: string;
  location: Location;
  tags: string[];
  annotations: Annotation[];
  only: boolean;
}

export interface TestCase extends Declaration {
  parent: Suite;
  body: Runnable;
  /** The fixtures of the `test` function that declared the test. */
  fixtures: readonly FixtureLayer[];
}

/** A file or a `describe`. */
export interface Suite extends Declaration, GroupOptions {
  parent?: Suite;
  entries: (Suite | TestCase)[];
  hooks: (Runnable & { kind: HookKind; title?: string })[];
  /** Modifiers whose condition is a function of fixtures. */
  modifiers: (Runnable & { kind: ModifierKind; description?: string })[];
  uses: FixtureLayer[];
}

export function newSuite(declared: Declaration, parent?: Suite): Suite {
  return { ...declared, parent, entries: [], hooks: [], modifiers: [], uses: [] };
}

/** The suites around a test, from its file inward. */
export function suitesOf(entry: TestCase | Suite): Suite[] {
  return entry.parent ? [...suitesOf(entry.parent), entry.parent] : [];
}

export function testsOf(suite: Suite): TestCase[] {
  return suite.entries.flatMap((entry) => ('entries' in entry ? testsOf(entry) : [entry]));
}

export function titlePathOf(test: TestCase): string[] {
  return [...suitesOf(test).flatMap((suite) => suite.title || []), test.title];
}

// An async `describe` goes on declaring after its `await`, so the open suite must follow the async context.
const openSuite = new AsyncLocalStorage<Suite>();
let loading: { file: Suite; pending: unknown[] } | undefined;

/** Gives the suite of all that `load` declares. */
export async function declareFile(file: string, load: () => Promise<unknown>): Promise<Suite> {
  const suite = newSuite({ title: '', location: { file, line: 1, column: 1 }, tags: [], annotations: [], only: false });
  const pending: unknown[] = [];
  loading = { file: suite, pending };
  try {
    await load();
    // The list grows while it is awaited.
    for (const declared of pending) await declared;
    return suite;
  } finally {
    loading = undefined;
    openSuite.disable();
  }
}

export function declareIn(suite: Suite, callback: () => unknown): void {
  const declared = Promise.resolve(openSuite.run(suite, callback));
  // The promise is awaited once the file has loaded. Until then a rejection must not count as unhandled.
  declared.catch(() => {});
  loading?.pending.push(declared);
}

export function isLoading(): boolean {
  return loading !== undefined;
}

/** The suite that a declaration belongs to. `what` names the caller, for the error. */
export function currentSuite(what: string): Suite {
  if (!loading) {
    throw new UsageError(
      `${what} can only be called while the datatest command loads a test file: not inside a test, a hook or the config, and not under another runner.`,
    );
  }
  rerunOnImport();
  return openSuite.getStore() ?? loading.file;
}
