import { createRequire } from 'node:module';
import { Misuse, unknownName } from '@datatest/system';
import type { Expect as JestExpect, MatcherContext, Tester, TesterContext } from 'expect';
import type { Chain, CustomMatchers } from './chain.ts';
import { customMatcherNames, customTesters, findCustomMatcher } from './custom-matchers.ts';
import type { CustomMatcher } from './expect-type.ts';
import { noteExpectedRejection } from './expected-errors.ts';
import { IDENTITY_MATCHERS, lazyEquality, refuseLazy, refuseLazyOperands } from './lazy-values.ts';
import { TABLE_MATCHER_NAMES } from './table-assertion.ts';
import { markUndecided } from './undecided.ts';

type Callable = (...args: unknown[]) => unknown;
/** A custom matcher with its arguments. */
type BoundMatcher = (context: MatcherContext, received: unknown) => ReturnType<CustomMatcher>;

/** Jest has one list of matchers for the whole process. All custom matchers run through this one entry of it. */
const CUSTOM = 'datatestCustomMatcher';

let loaded: JestExpect | undefined;
let builtInNames: string[] | undefined;
/** The latest assertion, as Jest tells its equality testers nothing of it. */
let running: { name: string; testers: Tester[] } = { name: 'toEqual', testers: [] };

/** Loads Jest's `expect` on first use, as a run that only compares tables does not need it. */
function jestExpect(): JestExpect {
  if (!loaded) {
    loaded = (createRequire(import.meta.url)('expect') as typeof import('expect')).expect;
    loaded.addEqualityTesters([testEquality]);
    loaded.extend({
      [CUSTOM](received: unknown, matcher: BoundMatcher) {
        // After `dontThrow`, Jest would leave the failure to a runner of its own to report.
        return matcher({ ...this, dontThrow() {} }, received);
      },
    });
  }
  return loaded;
}

function testEquality(this: TesterContext, a: unknown, b: unknown, all: Tester[]): boolean | undefined {
  for (const tester of running.testers) {
    const verdict = tester.call(this, a, b, all);
    if (verdict !== undefined) return verdict;
  }
  return lazyEquality(running.name, a, b);
}

/** A member of Jest's `expect` or `expect.not`, such as `objectContaining`, or a custom matcher's asymmetric form. */
export function jestMember(name: string, isNot: boolean, own: CustomMatchers): unknown {
  const members = (isNot ? jestExpect().not : jestExpect()) as unknown as Record<string, Callable | undefined>;
  const [custom, builtIn] = [findCustomMatcher(name, own), members[name]];
  if (!custom && (typeof builtIn !== 'function' || !Object.hasOwn(members, name))) return builtIn;
  return (...args: unknown[]) => {
    if (!custom) {
      for (const arg of args) refuseLazy(`expect.${name}`, arg);
      return builtIn?.(...args);
    }
    const label = `${isNot ? 'not.' : ''}${name}`;
    return Object.assign(members[CUSTOM]?.(withoutPromise(name, bound(name, custom, args))) as object, {
      toString: () => label,
      toAsymmetricMatcher: () => `${label}<${args.map(String).join(', ')}>`,
    });
  };
}

/** Throws what the matcher throws. An async one gives a promise. */
export function callJestMatcher({ actual, isNot, promise, own }: Chain, name: string, args: unknown[]): unknown {
  const custom = findCustomMatcher(name, own);
  if (!custom) refuseUnknown(name, own);
  const call = (received: unknown): unknown => {
    const root = jestExpect()(received);
    const settled = promise ? root[promise] : root;
    const matchers = (isNot ? settled.not : settled) as unknown as Record<string, Callable>;
    running = { name, testers: customTesters() };
    return custom ? matchers[CUSTOM]?.(bound(name, custom, args)) : matchers[name]?.(...args);
  };
  const check = (value: unknown): void => {
    if (!custom) refuseLazyOperands(name, value, args);
  };
  const fail = (error: unknown): never => {
    const isOfOperands = error instanceof Error && !('matcherResult' in error) && /Matcher error/.test(error.message);
    if (custom && error instanceof Error) error.message = error.message.replace(CUSTOM, name);
    throw isOfOperands ? markUndecided(error) : error;
  };
  try {
    const given = promise && typeof actual === 'function' ? actual() : actual;
    if (!promise || !(given instanceof Promise)) {
      check(given);
      const outcome = call(given);
      return outcome instanceof Promise ? outcome.catch(fail) : outcome;
    }
    const pending = promise === 'rejects' ? noteExpectedRejection(given) : given;
    return pending
      .then(check, () => check(undefined))
      .then(() => call(pending))
      .catch(fail);
  } catch (error) {
    return fail(error);
  }
}

function refuseUnknown(name: string, own: CustomMatchers): void {
  builtInNames ??= Object.keys(jestExpect()(undefined).not).filter((known) => known !== CUSTOM);
  if (builtInNames.includes(name)) return;
  const known = [...TABLE_MATCHER_NAMES, ...builtInNames, 'toPass', ...customMatcherNames(own)];
  throw new Misuse(unknownName('matcher', name, known));
}

function bound(name: string, matcher: CustomMatcher, args: unknown[]): BoundMatcher {
  return (context, received) => {
    const result = matcher.call(context, received as never, ...(args as never[]));
    // A matcher that answers at once has seen neither a Table's rows nor a promise's value.
    const isOfPromiseItself = received instanceof Promise && /Promise|Thenable/.test(name);
    if (!(result instanceof Promise) && !IDENTITY_MATCHERS.test(name) && !isOfPromiseItself) refuseLazy(name, received);
    return result;
  };
}

/** Jest would take a promise for a mismatch, which `expect.not` turns into a match. */
function withoutPromise(name: string, matcher: BoundMatcher): BoundMatcher {
  return (context, received) => {
    const result = matcher(context, received);
    if (!(result instanceof Promise)) return result;
    result.catch(() => {});
    throw new Misuse(`${name} is async, so it cannot stand for a value as expect.${name}().`);
  };
}
