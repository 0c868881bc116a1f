// `expect(value)` gives a proxy that collects `.not`, `.resolves` and `.rejects` in a chain. The matcher's name then
// decides who runs it: a table check, `toPass`, a custom matcher or one of Jest's.

import { isTable } from '@datatest/core/table';
import { checkFunction, flag, listOf, Misuse, milliseconds, object, text, UsageError } from '@datatest/system';
import type { Tester } from 'expect';
import { AssertionFailure } from '../../report-error.ts';
import { maybeRunningTest, runningTest } from '../../worker/context.ts';
import { refuseGenerator } from '../generators.ts';
import type { Chain, CustomMatchers } from './chain.ts';
import { addMatchers, addTesters, findCustomMatcher } from './custom-matchers.ts';
import type { CustomMatcher, Expect, RetryOptions } from './expect-type.ts';
import { callJestMatcher, jestMember } from './jest-matchers.ts';
import { poll, RETRY_VALIDATORS, toPass } from './polling.ts';
import { assertOnTable, TABLE_MATCHER_NAMES } from './table-assertion.ts';

interface Settings {
  message?: string;
  soft?: boolean;
  timeout?: number;
  /** Set by `expect.poll`: the actual value is a function to call again and again. */
  poll?: RetryOptions;
}

function createExpect(defaults: Settings, own: CustomMatchers): Expect {
  const withMessage = (given: string | { message?: string } | undefined): Settings => ({
    ...defaults,
    message: (typeof given === 'string' ? given : given?.message) ?? defaults.message,
  });
  const members: Record<string, unknown> = {
    get soft() {
      return createExpect({ ...defaults, soft: true }, own);
    },
    not: new Proxy({}, { get: (_, name) => (typeof name === 'symbol' ? undefined : jestMember(name, true, own)) }),
    poll(actual: unknown, options: string | RetryOptions = {}) {
      checkFunction(actual, 'The argument of expect.poll()');
      refuseGenerator(actual, 'The argument of expect.poll()');
      const poll = typeof options === 'string' ? {} : options;
      object({ ...RETRY_VALIDATORS, message: text })(poll, 'expect.poll()');
      return matchersOf({ actual, isNot: false, own }, { ...withMessage(options as string), poll });
    },
    extend(matchers: Record<string, CustomMatcher>) {
      object({}, true)(matchers, 'The argument of expect.extend()');
      const added = new Map(Object.entries(matchers));
      for (const [name, matcher] of added) checkFunction(matcher, `expect.extend(): ${name}`);
      addMatchers(added);
      return createExpect(defaults, new Map([...own, ...added]));
    },
    addEqualityTesters(testers: Tester[]) {
      listOf(checkFunction)(testers, 'The argument of expect.addEqualityTesters()');
      addTesters(testers);
    },
    configure(more: Settings) {
      object({ message: text, soft: flag, timeout: milliseconds })(more, 'expect.configure()');
      return createExpect({ ...defaults, ...more }, own);
    },
  };
  const call = (actual: unknown, message?: string) => matchersOf({ actual, isNot: false, own }, withMessage(message));
  return new Proxy(call, {
    get(target, name) {
      if (typeof name === 'symbol' || name in target || name === 'then' || name === '__esModule')
        return Reflect.get(target, name);
      // Jest would count none of our matchers, and nothing would check its count.
      if (name === 'assertions' || name === 'hasAssertions')
        throw new Misuse(`datatest has no expect.${name}(). An assertion that is not awaited fails its test.`);
      return name in members ? members[name] : jestMember(name, false, own);
    },
  }) as unknown as Expect;
}

/** Table matchers and Jest's. A table matcher must be awaited. */
export const expect: Expect = createExpect({}, new Map());

function matchersOf(chain: Chain, settings: Settings): object {
  return new Proxy(
    {},
    {
      get(_, name) {
        if (typeof name === 'symbol' || name === 'then') return undefined;
        if (name === 'not') return matchersOf({ ...chain, isNot: !chain.isNot }, settings);
        if (name === 'resolves' || name === 'rejects') {
          if (settings.poll) throw new Misuse(`expect.poll() awaits by itself, and has no .${name}.`);
          return matchersOf({ ...chain, promise: name }, settings);
        }
        return (...args: unknown[]) => runMatcher(chain, name, args, settings);
      },
    },
  );
}

/** Runs a matcher with what all assertions share: a step, the user's message, `soft`, and the check for a missing `await`. */
function runMatcher(chain: Chain, name: string, args: unknown[], settings: Settings): unknown {
  const test = settings.soft ? runningTest('expect.soft()') : maybeRunningTest();
  const caller = new Error();
  const fail = (thrown: unknown): void => {
    const error = annotateFailure(thrown, settings.message, caller);
    if (settings.soft && test && !test.isRetrying()) test.addError(error);
    else throw error;
  };
  const title = `expect${settings.soft ? '.soft' : ''}${settings.poll ? '.poll' : ''}${chain.isNot ? '.not' : ''}.${name}`;
  let begin: () => Promise<unknown>;
  if (settings.poll) {
    const options = { ...settings.poll, timeout: settings.poll.timeout ?? settings.timeout };
    begin = () => poll(chain, (polled) => match(polled, name, args), options);
  } else if (name === 'toPass') begin = () => toPass(chain, args[0] as RetryOptions | undefined);
  else if (isTableMatcher(chain, name)) begin = () => assertOnTable(chain, name, args);
  else {
    try {
      const outcome = match(chain, name, args);
      if (!(outcome instanceof Promise)) return undefined;
      begin = () => outcome;
    } catch (error) {
      return fail(error);
    }
  }
  const running = (test ? test.step({ title: settings.message ?? title, category: 'expect' }, begin) : begin()).then(
    () => {},
    fail,
  );
  const notAwaited = (): unknown =>
    annotateFailure(
      new AssertionFailure(`${name}() was not awaited. Write: await expect(...).${name}(...)`),
      undefined,
      caller,
    );
  return test ? test.mustBeAwaited(running, notAwaited) : running;
}

function match(chain: Chain, name: string, args: unknown[]): unknown {
  if (isTableMatcher(chain, name)) return assertOnTable(chain, name, args);
  const { actual, promise } = chain;
  if (!TABLE_MATCHER_NAMES.includes(name) || !(actual instanceof Promise) || promise === 'rejects')
    return callJestMatcher(chain, name, args);
  // A custom matcher has a table matcher's name, and only the promise's value can say which of them is meant.
  const byValue = (value: unknown): unknown => (isTable(value) ? assertOnTable : callJestMatcher)(chain, name, args);
  return actual.then(byValue, promise && byValue);
}

/** A custom matcher of the same name, such as jest-extended's `toBeEmpty`, gets only the values that are no Table. */
function isTableMatcher({ actual, own }: Chain, name: string): boolean {
  return TABLE_MATCHER_NAMES.includes(name) && (isTable(actual) || !findCustomMatcher(name, own));
}

/** Heads a failure with the user's message, and points it at the assertion. */
function annotateFailure(thrown: unknown, message: string | undefined, caller: Error): unknown {
  if (!(thrown instanceof Error)) return thrown;
  const frames = (error: Error): string => error.stack?.replace(error.message, '').replace(/^.*/, '') ?? '';
  // An error of the user's own, from a stream or a callback, keeps its frames above the assertion's.
  const ours = thrown instanceof AssertionFailure || thrown instanceof UsageError || 'matcherResult' in thrown;
  const stack = `${ours ? '' : frames(thrown)}${frames(caller)}`;
  if (message && ours) {
    thrown.message = `${message}\n\n${thrown.message}`;
    if (thrown instanceof AssertionFailure && thrown.table)
      thrown.table.headline = `${message}\n\n${thrown.table.headline}`;
  }
  return Object.assign(thrown, { stack: `${thrown.name}: ${thrown.message}${stack}` });
}
