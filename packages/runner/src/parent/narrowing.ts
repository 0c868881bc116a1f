import type { Shard } from '@datatest/reporters/events';
import type { Project } from '../config/resolve.ts';
import { chainOf, groupTests, type PlannedTest } from './plan.ts';
import { focus, matchesGrep } from './selection.ts';
import { shardGroups } from './shard.ts';
import type { Timings } from './timings.ts';

/** The dependencies and teardowns of some projects. */
export type SupportFor = (projects: Iterable<Project>) => Project[];

type Picks = (test: PlannedTest) => boolean;

/** Narrows all tests down to those of a run. Supporting projects are never narrowed: they join whole, or not at all. */
export class Narrowing {
  private tests: PlannedTest[] = [];

  constructor(
    private readonly all: readonly PlannedTest[],
    private readonly supportFor: SupportFor,
  ) {}

  get isEmpty(): boolean {
    return this.tests.length === 0;
  }

  /** The first step. */
  toMatching(matches: Picks): void {
    const matching = this.all.filter(matches);
    const support = this.supportFor(projectsOf(matching));
    this.tests = matching.filter(({ project }) => !support.includes(project));
  }

  toFocused(): void {
    this.tests = focus(this.tests);
  }

  /** Gives the hash of the split. */
  toShard(shard: Shard, timings: Timings | undefined): string {
    // Each shard runs these for itself, and a merge must show every one of those runs.
    for (const { entry } of this.supporting(projectsOf(this.tests))) entry.id += `-shard${shard.current}`;
    const all = groupTests(this.tests).map((tests) => ({ tests, testIds: tests.map(({ entry }) => entry.id) }));
    const { groups, planHash } = shardGroups(all, shard, timings);
    const own = new Set(groups.flatMap((group) => group.tests));
    this.tests = this.tests.filter((test) => own.has(test));
    return planHash;
  }

  /** Keeps the tests picked, with those whose state they share. */
  toChainsWith(picks: Picks): void {
    const chainKey = (test: PlannedTest): string =>
      chainOf(test) ? [test.project.name, test.file, chainOf(test)].join('\0') : test.entry.id;
    const chains = new Set(this.tests.filter(this.orThroughSupport(picks)).map(chainKey));
    this.tests = this.tests.filter((test) => chains.has(chainKey(test)));
  }

  /** Keeps the tests picked, with those that run in order with them. */
  toGroupsWith(picks: Picks): void {
    const isPicked = this.orThroughSupport(picks);
    this.tests = groupTests(this.tests).flatMap((tests) => (tests.some(isPicked) ? tests : []));
  }

  /** The last step. The tests come in their first order. */
  withSupport(): readonly PlannedTest[] {
    if (this.tests.length === this.all.length) return this.all;
    const chosen = new Set([...this.tests, ...this.supporting(projectsOf(this.tests))]);
    return this.all.filter((test) => chosen.has(test));
  }

  /** A supporting test runs only for the tests that need it, so picking it picks them. */
  private orThroughSupport(picks: Picks): Picks {
    const picked = [...projectsOf(this.tests)].filter((project) => this.supporting([project]).some(picks));
    return (test) => picked.includes(test.project) || picks(test);
  }

  private supporting(projects: Iterable<Project>): PlannedTest[] {
    const support = this.supportFor(projects);
    return this.all.filter((test) => support.includes(test.project) && matchesGrep(test, {}));
  }
}

function projectsOf(tests: readonly PlannedTest[]): Set<Project> {
  return new Set(tests.map(({ project }) => project));
}
