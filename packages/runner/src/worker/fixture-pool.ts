import type { Location } from '@datatest/reporters';
import { flag, isObject, messageOf, milliseconds, object, oneOf, text, unknownName } from '@datatest/system';
import { errorAt } from '../api/call-site.ts';
import { destructuredNames } from '../api/parameters.ts';
import { type FixtureLayer, type Runnable, type Suite, suitesOf, type TestCase } from '../api/suite.ts';
import type { FixtureOptions } from '../api/test-type.ts';
import { OPTION_VALIDATORS } from '../config/check.ts';
import { findPlugin, pluginNames } from '../plugin.ts';

export type Scope = 'test' | 'file' | 'worker';

export interface Fixture extends FixtureOptions<Scope> {
  name: string;
  scope: Scope;
  /** A set-up function, or else the value itself. */
  source: unknown;
  needs: readonly string[];
  location: Location;
  /** The earlier fixture of this name, which it gets if it names itself. */
  overridden?: Fixture;
}

const LIFETIME = { test: 0, file: 1, worker: 2 };
const OPTION_KEYS = {
  scope: oneOf('test', 'file', 'worker'),
  auto: flag,
  option: flag,
  timeout: milliseconds,
  title: text,
  box: flag,
};

/** The fixtures that one test can name: those of its `test`, under the config's `use` and its suites' `test.use`. */
export class FixturePool {
  readonly fixtures = new Map<string, Fixture>();

  constructor(layers: readonly FixtureLayer[], configured: Record<string, unknown>, uses: readonly FixtureLayer[]) {
    for (const { definitions, location } of layers) {
      for (const [name, definition] of Object.entries(definitions)) {
        const { option } = this.register(name, definition, location);
        if (option && hasOptions(definition) && Object.hasOwn(configured, name))
          this.register(name, configured[name], location);
      }
    }
    const beforeUses = new Map(this.fixtures);
    for (const { definitions, location } of uses) {
      for (const [name, definition] of Object.entries(definitions)) {
        if (pluginNames().includes(name)) continue;
        const original = beforeUses.get(name);
        if (!original)
          throw errorAt(
            location,
            `test.use(): ${unknownName('option or fixture', name, [...this.names(), ...pluginNames()])}`,
          );
        if (definition === undefined) this.fixtures.set(name, original);
        else this.register(name, definition, location);
      }
    }
    const checked = new Set<Fixture>();
    for (const fixture of this.fixtures.values()) this.check(fixture, [], checked);
  }

  /** The fixture that `name` means to `asker`, or to a test or a hook. */
  resolve(name: string, location: Location, asker?: Fixture): Fixture {
    const fixture = asker?.name === name ? asker.overridden : this.fixtures.get(name);
    if (fixture) return fixture;
    if (asker?.name === name)
      throw errorAt(location, `The fixture "${name}" needs itself, and overrides none of that name.`);
    const plugin = findPlugin(({ fixtures }) => fixtures.includes(name));
    throw errorAt(
      location,
      plugin
        ? `For the fixture "${name}", import test from 'datatest/${plugin.name}'.`
        : unknownName('fixture', name, this.names()),
    );
  }

  /** The fixtures that these would set up, at any depth. */
  reach(runnables: readonly Pick<Runnable, 'needs' | 'location'>[]): Set<Fixture> {
    const reached = new Set(
      runnables.flatMap(({ needs, location }) => needs.map((name) => this.resolve(name, location))),
    );
    for (const fixture of this.fixtures.values()) if (fixture.auto) reached.add(fixture);
    for (const fixture of reached)
      for (const name of fixture.needs) reached.add(this.resolve(name, fixture.location, fixture));
    return reached;
  }

  private names(): string[] {
    return [...this.fixtures.keys()].filter((name) => !name.startsWith('_'));
  }

  private register(name: string, definition: unknown, location: Location): Fixture {
    const [source, options] = hasOptions(definition) ? definition : [definition, {}];
    const overridden = this.fixtures.get(name);
    try {
      object(OPTION_KEYS)(options, `The fixture "${name}"`);
      const isBuiltInOption = overridden?.option && Object.hasOwn(OPTION_VALIDATORS, name);
      if (isBuiltInOption && typeof source !== 'function') object(OPTION_VALIDATORS)({ [name]: source }, '');
    } catch (error) {
      throw errorAt(location, messageOf(error));
    }
    if (overridden && options.scope && options.scope !== overridden.scope) {
      throw errorAt(
        location,
        `The fixture "${name}" has the scope '${overridden.scope}', which an override cannot change.`,
      );
    }
    const needs = typeof source === 'function' ? destructuredNames(source as () => void, location) : [];
    const inherited = { scope: overridden?.scope ?? 'test', auto: overridden?.auto, option: overridden?.option };
    const fixture: Fixture = { ...inherited, ...options, name, source, needs, location, overridden };
    this.fixtures.set(name, fixture);
    return fixture;
  }

  private check(fixture: Fixture, path: Fixture[], checked: Set<Fixture>): void {
    if (checked.has(fixture)) return;
    if (path.includes(fixture)) {
      const cycle = [...path.slice(path.indexOf(fixture)), fixture].map(({ name }) => `"${name}"`).join(' → ');
      throw errorAt(fixture.location, `These fixtures need each other in a cycle: ${cycle}.`);
    }
    for (const name of fixture.needs) {
      const needed = this.resolve(name, fixture.location, fixture);
      if (LIFETIME[needed.scope] < LIFETIME[fixture.scope]) {
        const message = `The ${fixture.scope} fixture "${fixture.name}" cannot use the ${needed.scope} fixture "${name}", which ends sooner.`;
        throw errorAt(fixture.location, message);
      }
      this.check(needed, [...path, fixture], checked);
    }
    checked.add(fixture);
  }
}

/** Whether a definition is `[source, options]`, as opposed to a value that happens to be a list. */
function hasOptions(definition: unknown): definition is [unknown, FixtureOptions<Scope>] {
  if (!Array.isArray(definition) || definition.length !== 2 || !isObject(definition[1])) return false;
  return (
    typeof definition[0] === 'function' || Object.keys(definition[1]).some((key) => Object.hasOwn(OPTION_KEYS, key))
  );
}

const pools = new WeakMap<object, WeakMap<object, WeakMap<object, FixturePool>>>();

/** A test's pool under one project's `use`. Tests with the same `test` and the same `test.use` calls share one. */
export function poolOf(test: TestCase, configured: Record<string, unknown>): FixturePool {
  const suites = suitesOf(test);
  const innermostUse: Suite | object = suites.findLast((suite) => suite.uses.length > 0) ?? pools;
  const byFixtures = cached(pools, configured, () => new WeakMap());
  const bySuite = cached(byFixtures, test.fixtures, () => new WeakMap());
  const uses = (): FixtureLayer[] => suites.flatMap((suite) => suite.uses);
  return cached(bySuite, innermostUse, () => new FixturePool(test.fixtures, configured, uses()));
}

function cached<Value>(map: WeakMap<object, Value>, key: object, make: () => Value): Value {
  if (!map.has(key)) map.set(key, make());
  return map.get(key) as Value;
}
