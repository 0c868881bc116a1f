import type { Location } from '@datatest/reporters';
import {
  checkFunction,
  checkTitle,
  isObject,
  milliseconds,
  object,
  oneOf,
  oneOrMany,
  UsageError,
  validator,
  wholeNumber,
} from '@datatest/system';
import { runningTest } from '../worker/context.ts';
import { callSite } from './call-site.ts';
import { caseTitle } from './case-title.ts';
import { expect } from './expect/expect.ts';
import { refuseGenerator } from './generators.ts';
import { destructuredNames } from './parameters.ts';
import { step } from './step.ts';
import {
  currentSuite,
  declareIn,
  type FixtureLayer,
  type HookKind,
  isLoading,
  type ModifierKind,
  newSuite,
  type Runnable,
  type Suite,
  suitesOf,
} from './suite.ts';
import type { GroupOptions, MergedTestType, TestDetails, TestType } from './test-type.ts';

type UserFunction = (...args: unknown[]) => unknown;
type Variant = { only?: boolean; modifier?: ModifierKind; mode?: GroupOptions['mode'] };

const layersOf = new WeakMap<object, readonly FixtureLayer[]>();

const checkGroupOptions = object({
  mode: oneOf('parallel', 'default', 'serial'),
  retries: wholeNumber(0),
  timeout: milliseconds,
});
const checkDetails = object({
  tag: validator(
    `a tag that starts with @, or a list of them`,
    oneOrMany((tag) => typeof tag === 'string' && tag.startsWith('@')),
  ),
  annotation: validator(
    '{ type, description }, or a list of them',
    oneOrMany((note) => isObject(note) && typeof note.type === 'string'),
  ),
});

/** Makes a `test` function that has these fixtures. */
export function createTest<T extends object, W extends object>(fixtures: readonly FixtureLayer[]): TestType<T, W> {
  const declarer = (variant: Variant) =>
    Object.assign((...args: unknown[]) => declareTest(fixtures, variant, args), {
      each:
        (cases: unknown) =>
        (...args: unknown[]) =>
          declareCases(fixtures, variant, cases, args),
    });
  // Given a title and a body, a modifier declares a test. Otherwise its argument is a condition.
  const modifier = (kind: ModifierKind) =>
    Object.assign(
      (...args: unknown[]) => {
        if (typeof args[0] === 'string' && typeof args.at(-1) === 'function')
          declareTest(fixtures, { modifier: kind }, args);
        else applyModifier(kind, args);
      },
      { each: declarer({ modifier: kind }).each },
    );
  const group =
    (variant: Variant) =>
    (...args: unknown[]) =>
      declareGroup(variant, args);
  const hook =
    (kind: HookKind) =>
    (...args: unknown[]) =>
      declareHook(kind, args);

  const test = Object.assign(declarer({}), {
    only: declarer({ only: true }),
    skip: modifier('skip'),
    fixme: modifier('fixme'),
    fail: Object.assign(modifier('fail'), { only: declarer({ modifier: 'fail', only: true }) }),
    slow: modifier('slow'),
    describe: Object.assign(group({}), {
      only: group({ only: true }),
      skip: group({ modifier: 'skip' }),
      fixme: group({ modifier: 'fixme' }),
      serial: Object.assign(group({ mode: 'serial' }), { only: group({ mode: 'serial', only: true }) }),
      parallel: Object.assign(group({ mode: 'parallel' }), { only: group({ mode: 'parallel', only: true }) }),
      configure: (options: GroupOptions) => configure(currentSuite('test.describe.configure()'), options),
    }),
    beforeAll: hook('beforeAll'),
    afterAll: hook('afterAll'),
    beforeEach: hook('beforeEach'),
    afterEach: hook('afterEach'),
    use: (options: unknown) => void currentSuite('test.use()').uses.push(fixtureLayer(options, 'test.use()')),
    extend: (definitions: unknown) => createTest([...fixtures, fixtureLayer(definitions, 'test.extend()')]),
    setTimeout(timeout: number) {
      milliseconds(timeout, 'The timeout');
      if (isLoading()) currentSuite('test.setTimeout()').timeout = timeout;
      else runningTest('test.setTimeout()').info.setTimeout(timeout);
    },
    step,
    info: () => runningTest('test.info()').info,
    expect,
  });
  layersOf.set(test, fixtures);
  return test as unknown as TestType<T, W>;
}

/** One `test` with the fixtures of all these, such as those of `datatest/spark` and `datatest/services`. */
export function mergeTests<Tests extends object[]>(...tests: Tests): MergedTestType<Tests> {
  const layers = tests.flatMap((test) => {
    const own = layersOf.get(test);
    if (!own) throw new UsageError('mergeTests() takes `test` functions. To add fixtures, use test.extend().');
    return own;
  });
  return createTest([...new Set(layers)]);
}

function fixtureLayer(definitions: unknown, what: string): FixtureLayer {
  if (layersOf.has(definitions as object))
    throw new UsageError(`${what} takes fixtures. To join two \`test\` functions, use mergeTests().`);
  validator('an object', isObject)(definitions, `The argument of ${what}`);
  return { definitions: definitions as Record<string, unknown>, location: callSite() };
}

function runnable(fn: unknown, what: string, location: Location): Runnable {
  checkFunction(fn, `The last argument of ${what}`);
  const call = fn as UserFunction;
  return {
    call(fixtures, info) {
      refuseGenerator(call, `The function of ${what}`);
      return call(fixtures, info);
    },
    needs: destructuredNames(call, location),
    location,
  };
}

/** Reads the declaration of a test or a group from `(title, details?, function)` and the variant that was called. */
function readDeclaration(args: unknown[], variant: Variant, what: string) {
  const [title, details] = [args[0], args.length > 2 ? args[1] : {}] as [string, TestDetails];
  checkTitle(title, `The title of ${what}`);
  if (typeof details === 'function')
    throw new UsageError(
      `${what} takes (title, body) or (title, details, body). To set a timeout, use test.setTimeout().`,
    );
  checkDetails(details, `The details of ${what}`);
  return {
    title,
    location: callSite(),
    tags: [...(title.match(/(?<!\S)@\S+/g) ?? []), ...[details.tag ?? []].flat()],
    annotations: [...[details.annotation ?? []].flat(), ...(variant.modifier ? [{ type: variant.modifier }] : [])],
    only: variant.only ?? false,
  };
}

function declareTest(
  fixtures: readonly FixtureLayer[],
  variant: Variant,
  args: unknown[],
  call?: Runnable['call'],
): void {
  const parent = currentSuite('test()');
  const test = readDeclaration(args, variant, 'test()');
  const body = runnable(args.at(-1), 'test()', test.location);
  parent.entries.push({ ...test, parent, fixtures, body: call ? { ...body, call } : body });
}

function declareCases(
  fixtures: readonly FixtureLayer[],
  variant: Variant,
  cases: unknown,
  [title, ...rest]: unknown[],
): void {
  // An empty list is more often a glob or a query that found nothing than a wish to test nothing.
  validator('a list with at least one case', (value) => Array.isArray(value) && value.length > 0)(
    cases,
    'The argument of test.each()',
  );
  checkTitle(title, 'The title of test.each()');
  const titles = (cases as unknown[]).map((testCase, index) => caseTitle(title as string, testCase, index));
  const distinct = new Set(titles).size === titles.length;
  for (const [index, testCase] of (cases as unknown[]).entries()) {
    const call: Runnable['call'] = (given, info) => (rest.at(-1) as UserFunction)(given, testCase, info);
    declareTest(fixtures, variant, [distinct ? titles[index] : `${titles[index]} (case ${index + 1})`, ...rest], call);
  }
}

function declareGroup(variant: Variant, args: unknown[]): void {
  const parent = currentSuite('test.describe()');
  const suite = newSuite(
    readDeclaration(typeof args[0] === 'function' ? ['', ...args] : args, variant, 'test.describe()'),
    parent,
  );
  checkFunction(args.at(-1), 'The last argument of test.describe()');
  refuseGenerator(args.at(-1), 'The function of test.describe()');
  configure(suite, { mode: variant.mode });
  parent.entries.push(suite);
  declareIn(suite, args.at(-1) as UserFunction);
}

function configure(suite: Suite, options: GroupOptions): void {
  checkGroupOptions(options, 'test.describe.configure()');
  const ordered = suitesOf(suite).find(({ mode }) => mode === 'serial' || mode === 'default');
  if (options.mode === 'parallel' && ordered)
    throw new UsageError(`A parallel group cannot be inside one in ${ordered.mode} mode.`);
  if (options.mode && suite.mode) throw new UsageError(`This file or group is already in ${suite.mode} mode.`);
  suite.mode = options.mode ?? suite.mode;
  suite.retries = options.retries ?? suite.retries;
  suite.timeout = options.timeout ?? suite.timeout;
}

function declareHook(kind: HookKind, args: unknown[]): void {
  const what = `test.${kind}()`;
  const title = typeof args[0] === 'string' ? args[0] : undefined;
  currentSuite(what).hooks.push({ ...runnable(args.at(-1), what, callSite()), kind, title });
}

function applyModifier(kind: ModifierKind, args: unknown[]): void {
  const what = `test.${kind}()`;
  const [condition, description] = args as [unknown, string?];
  if (condition instanceof Promise) throw new UsageError(`The condition of ${what} is a promise. Await it first.`);
  if (!isLoading()) {
    if (typeof condition === 'function')
      throw new UsageError(`Inside a test, ${what} takes a condition, not a function.`);
    runningTest(what).info[kind](...(args as [boolean?, string?]));
  } else if (typeof condition === 'function') {
    currentSuite(what).modifiers.push({ ...runnable(condition, what, callSite()), kind, description });
  } else if (typeof condition === 'string' && args.length === 1) {
    // The title would count as a true condition, and so mark every test of the file.
    throw new UsageError(
      `${what} was given a title but no body. To mark all tests here, write test.${kind}(true, 'why').`,
    );
  } else if (args.length === 0 || condition) currentSuite(what).annotations.push({ type: kind, description });
}
