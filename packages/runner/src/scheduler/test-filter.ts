import type { Shard } from '@datatest/reporters';
import type { Project } from '../config/resolve.ts';
import { type PlannedTest, serialGroupOf, toSequences } from './planned-test.ts';
import { focus, matchesGrep } from './selection.ts';
import { selectShard } from './shard.ts';
import type { Timings } from './timings.ts';

/** The dependencies and teardowns of some projects. */
export type SupportFor = (projects: Iterable<Project>) => Project[];

type Predicate = (test: PlannedTest) => boolean;

/** Narrows all tests down to those of a run. Supporting projects are never narrowed: they join whole, or not at all. */
export class TestFilter {
  private tests: PlannedTest[] = [];

  constructor(
    private readonly all: readonly PlannedTest[],
    private readonly supportFor: SupportFor,
  ) {}

  get isEmpty(): boolean {
    return this.tests.length === 0;
  }

  /** This must be the first step. */
  keepMatching(matches: Predicate): void {
    const matching = this.all.filter(matches);
    const support = this.supportFor(projectsOf(matching));
    this.tests = matching.filter(({ project }) => !support.includes(project));
  }

  keepFocused(): void {
    this.tests = focus(this.tests);
  }

  /** Gives the hash of the split into shards. */
  keepShard(shard: Shard, timings: Timings | undefined): string {
    // Each shard runs the supporting tests for itself, and a merge must show every one of those runs.
    for (const { entry } of this.supporting(projectsOf(this.tests))) entry.id += `-shard${shard.current}`;
    const all = toSequences(this.tests).map((tests) => ({ tests, testIds: tests.map(({ entry }) => entry.id) }));
    const { sequences, planHash } = selectShard(all, shard, timings);
    const own = new Set(sequences.flatMap((sequence) => sequence.tests));
    this.tests = this.tests.filter((test) => own.has(test));
    return planHash;
  }

  /** Keeps the tests picked, with those whose state they share. */
  keepSerialGroupsWith(picks: Predicate): void {
    const serialKey = (test: PlannedTest): string =>
      serialGroupOf(test) ? [test.project.name, test.file, serialGroupOf(test)].join('\0') : test.entry.id;
    const picked = new Set(this.tests.filter(this.orThroughSupport(picks)).map(serialKey));
    this.tests = this.tests.filter((test) => picked.has(serialKey(test)));
  }

  /** Keeps the tests picked, with those that run in order with them. */
  keepSequencesWith(picks: Predicate): void {
    const isPicked = this.orThroughSupport(picks);
    this.tests = toSequences(this.tests).flatMap((tests) => (tests.some(isPicked) ? tests : []));
  }

  /** Gives the tests that are left and their supporting tests, in the original order. */
  withSupport(): readonly PlannedTest[] {
    if (this.tests.length === this.all.length) return this.all;
    const chosen = new Set([...this.tests, ...this.supporting(projectsOf(this.tests))]);
    return this.all.filter((test) => chosen.has(test));
  }

  /** A supporting test runs only for the tests that need it, so picking it picks them. */
  private orThroughSupport(picks: Predicate): Predicate {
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
