import type { Annotation } from '@datatest/reporters';
import type { PluginSettings } from '../config/plugin-settings.ts';
import type { Expect } from './expect/expect-type.ts';
import type { TestInfo, TestStepInfo, WorkerInfo } from './test-info.ts';

/** Tags and notes for a test or a `describe`. */
export interface TestDetails {
  /** Each starts with `@`. `--grep` matches them. */
  tag?: string | readonly string[];
  /** Notes for the reports, such as `{ type: 'issue', description: url }`. */
  annotation?: Annotation | readonly Annotation[];
}

/** A test or a hook. It gets the fixtures that its first parameter destructures. */
export type TestBody<Args> = (fixtures: Args, testInfo: TestInfo) => unknown;

/** Sets a value up, passes it to `use`, and tears it down once `use` resolves. */
export type FixtureFunction<Value, Args, Info = TestInfo> = (
  fixtures: Args,
  use: (value: Value) => Promise<void>,
  info: Info,
) => unknown;

/** How a fixture of `test.extend` lives. */
export interface FixtureOptions<Scope> {
  /** Set up for each test, the default, or once per file or per worker. */
  scope?: Scope;
  /** Set up whether or not a test names it. */
  auto?: boolean;
  /** The config's `use` may give its value. */
  option?: boolean;
  /** Milliseconds of its own for set-up and teardown, in place of the test's. */
  timeout?: number;
  /** Its name in reports. */
  title?: string;
  /** Leaves it out of the steps in reports. */
  box?: boolean;
}

/** A fixture's value, or the function that sets it up. A function is never taken for a plain value. */
type Source<Value, Args, Info> = Exclude<Value, (...args: never[]) => unknown> | FixtureFunction<Value, Args, Info>;
/** A fixture that lasts for a test or a file, alone or paired with its options. */
type TestFixture<Value, Args> =
  Source<Value, Args, TestInfo> | [Source<Value, Args, TestInfo>, FixtureOptions<'test' | 'file'>];
/** A fixture that tests share, paired with options that name its scope. */
type SharedFixture<Value, Args> = [Source<Value, Args, WorkerInfo>, FixtureOptions<'worker' | 'file'>];

/** The argument of `test.extend`: new test fixtures `T`, new worker or file fixtures `W`, and overrides of the base's. */
export type Fixtures<
  T extends object = object,
  W extends object = object,
  BaseT extends object = object,
  BaseW extends object = object,
> = {
  [K in keyof BaseW]?: Source<BaseW[K], W & BaseW, WorkerInfo> | SharedFixture<BaseW[K], W & BaseW>;
} & {
  [K in keyof BaseT]?: TestFixture<BaseT[K], T & W & BaseT & BaseW>;
} & {
  [K in Exclude<keyof W, keyof BaseT | keyof BaseW>]?: SharedFixture<W[K], W & BaseW>;
} & {
  [K in Exclude<keyof T, keyof BaseT | keyof BaseW>]?: TestFixture<T[K], T & W & BaseT & BaseW>;
};

/** Declares a test. */
export interface DeclareTest<Args> {
  /** Declares a test. Its body gets the fixtures that it destructures, as in `async ({ db }) => …`. */
  (title: string, body: TestBody<Args>): void;
  /** Declares a test with tags or annotations. */
  (title: string, details: TestDetails, body: TestBody<Args>): void;
  /**
   * Declares a test for each case. In the title, `$name` is a property of the case, `%s` the case or its
   * next element, and `%#` its index.
   */
  each<const Case>(cases: readonly Case[]): {
    /** Declares the tests. Each body gets the fixtures, then its case. */
    (title: string, body: (fixtures: Args, testCase: Case, testInfo: TestInfo) => unknown): void;
    (title: string, details: TestDetails, body: (fixtures: Args, testCase: Case, testInfo: TestInfo) => unknown): void;
  };
}

/** In a test it marks that test. In a file or a `describe` it marks all their tests. */
export interface Modifier<Args> {
  /** Marks the running test, or else all tests of the enclosing file or `describe`. */
  (): void;
  /** Marks them only if `condition` is true. Reports show `description` as the reason. */
  (condition: boolean, description?: string): void;
  /** In a file or a `describe`: marks the tests for whose fixtures `condition` gives true. */
  (condition: (fixtures: Args) => boolean | Promise<boolean>, description?: string): void;
}

/** Declares a group of tests. The callback may be async. */
export interface DeclareGroup {
  /** Declares a group of tests, with hooks and options of its own. The callback may be async. */
  (title: string, callback: () => unknown): void;
  /** Declares a group whose tests all get these tags or annotations. */
  (title: string, details: TestDetails, callback: () => unknown): void;
  /** Declares a group with no title, to give some tests hooks or options. */
  (callback: () => unknown): void;
}

/** Declares a hook. */
export interface DeclareHook<Args> {
  /** Declares a hook for the enclosing file or `describe`. It gets fixtures as a test does. */
  (hook: TestBody<Args>): void;
  /** Declares a hook with a title for the reports. */
  (title: string, hook: TestBody<Args>): void;
}

/** The work of a `test.step`. */
export type StepBody<Result> = (step: TestStepInfo) => Result | Promise<Result>;

/** The last argument of `test.step`. */
export interface StepOptions {
  /** Milliseconds for the step, within the test's own. */
  timeout?: number;
  /** Accepted for Playwright's tests. An error still points at its own line. */
  box?: boolean;
}

/** The argument of `test.describe.configure`. */
export interface GroupOptions {
  /** `default` runs the tests in order on one worker. `serial` also skips the rest after a failure, and retries all together. */
  mode?: 'parallel' | 'default' | 'serial';
  /** How many more attempts each failed test of the group gets. */
  retries?: number;
  /** Milliseconds for each test of the group. 0 is no limit. */
  timeout?: number;
}

/** `test`, with its test fixtures `T` and its worker and file fixtures `W`. */
export interface TestType<T extends object, W extends object> extends DeclareTest<T & W> {
  /** Runs only the tests so marked. */
  only: DeclareTest<T & W>;
  /** Declares a test that does not run, or skips by a condition. */
  skip: DeclareTest<T & W> & Modifier<T & W>;
  /** As `skip`, for a test that needs mending. */
  fixme: DeclareTest<T & W> & Modifier<T & W>;
  /** Expects a failure. A test so marked that passes has failed. */
  fail: DeclareTest<T & W> & Modifier<T & W> & { only: DeclareTest<T & W> };
  /** Triples the timeout. */
  slow: Modifier<T & W>;
  /** Sets the timeout of the running test or hook, or else of the enclosing file or `describe`. */
  setTimeout(milliseconds: number): void;
  /** Declares a group of tests. */
  describe: DeclareGroup & {
    only: DeclareGroup;
    skip: DeclareGroup;
    fixme: DeclareGroup;
    serial: DeclareGroup & { only: DeclareGroup };
    parallel: DeclareGroup & { only: DeclareGroup };
    /** Sets how the enclosing file or `describe` runs. */
    configure(options: GroupOptions): void;
  };
  /** Runs once in each worker before it runs tests of the enclosing file or `describe`. */
  beforeAll: DeclareHook<T & W>;
  /** Runs once in each worker after its tests of the enclosing file or `describe`. */
  afterAll: DeclareHook<T & W>;
  /** Runs before each test of the enclosing file or `describe`, with the same fixtures. */
  beforeEach: DeclareHook<T & W>;
  /** Runs after each test, also a failed one. */
  afterEach: DeclareHook<T & W>;
  /** Sets options, or replaces fixtures, for the enclosing file or `describe`. */
  use(options: Omit<Fixtures<object, object, T, W>, keyof PluginSettings> & PluginSettings): void;
  /** Shows `body` as a step in reports, and gives what it returns. */
  step: {
    <Result>(title: string, body: StepBody<Result>, options?: StepOptions): Promise<Result>;
    /** Leaves the step out, and notes that in reports. */
    skip(title: string, body: StepBody<unknown>, options?: StepOptions): Promise<void>;
  };
  /** The running test. */
  info(): TestInfo;
  /** A `test` with more fixtures. */
  extend<NewT extends object = object, NewW extends object = object>(
    fixtures: Fixtures<NewT, NewW, T, W>,
  ): TestType<T & NewT, W & NewW>;
  /** The same as the exported `expect`. */
  expect: Expect;
}

/** The fixtures of several `test` functions together. */
type Merged<Tests> = Tests extends [TestType<infer T, infer W>, ...infer Rest]
  ? { test: T & Merged<Rest>['test']; worker: W & Merged<Rest>['worker'] }
  : { test: object; worker: object };

/** The `test` that `mergeTests` gives. */
export type MergedTestType<Tests> = TestType<Merged<Tests>['test'], Merged<Tests>['worker']>;
