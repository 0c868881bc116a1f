import fc from 'fast-check';
import { expect, test } from 'vitest';
import { selectShard } from './shard.ts';
import type { Timings } from './timings.ts';

const sum = (numbers: number[]) => numbers.reduce((a, b) => a + b, 0);
const sequencesOf = (sizes: number[]) =>
  sizes.map((size, sequence) => ({ testIds: Array.from({ length: size }, (_, test) => `${sequence}.${test}`) }));

function split(sequences: { testIds: string[] }[], total: number, timings?: Timings) {
  const shards = Array.from({ length: total }, (_, index) =>
    selectShard(sequences, { current: index + 1, total }, timings),
  );
  expect(new Set(shards.map(({ planHash }) => planHash)).size).toBe(1);
  return shards.map((shard) => shard.sequences.flatMap(({ testIds }) => testIds));
}

function slowest(times: number[], total: number) {
  const timings = new Map(times.map((time, index) => [`${index}.0`, time]));
  const shards = split(sequencesOf(times.map(() => 1)), total, timings);
  return Math.max(...shards.map((ids) => sum(ids.map((id) => timings.get(id) as number))));
}

function bestByBruteForce([time, ...rest]: number[], loads: number[]): number {
  if (time === undefined) return Math.max(...loads);
  const choices = [...new Set(loads)].map((load) => loads.with(loads.indexOf(load), load + time));
  return Math.min(...choices.map((plan) => bestByBruteForce(rest, plan)));
}

test('each test is in exactly one shard, and a sequence stays together', () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 5 }), { maxLength: 25 });
  const times = fc.option(fc.array(fc.nat(5000)), { nil: undefined });
  const property = fc.property(sizes, fc.integer({ min: 1, max: 8 }), times, (sizes, total, times) => {
    const sequences = sequencesOf(sizes);
    const shards = split(sequences, total, times && new Map(times.map((time, index) => [`${index}.0`, time])));
    expect(shards.flat().sort()).toEqual(sequences.flatMap(({ testIds }) => testIds).sort());
    for (const { testIds } of sequences)
      expect(shards.filter((ids) => testIds.some((id) => ids.includes(id)))).toHaveLength(1);
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test('without timings, shards are runs of equal length', () => {
  expect(split(sequencesOf([1, 1, 1, 1, 1]), 3)).toEqual([['0.0', '1.0'], ['2.0', '3.0'], ['4.0']]);
  expect(split(sequencesOf([1, 1]), 3)).toEqual([['0.0'], ['1.0'], []]);
});

test('the longest test is placed first, and each goes to the shard with the least work', () => {
  expect(slowest([100, 100, 100, 100, 400], 2)).toBe(400);
  expect(slowest([300, 300, 200, 200, 200], 2)).toBe(700);
});

test("the slowest shard is within Graham's bound of what brute force finds", () => {
  const times = fc.array(fc.integer({ min: 100, max: 999 }), { minLength: 5, maxLength: 9 });
  const property = fc.property(times, fc.integer({ min: 2, max: 4 }), (times, total) => {
    const best = bestByBruteForce(times, Array(total).fill(0));
    expect(slowest(times, total) * 3 * total).toBeLessThanOrEqual(best * (4 * total - 1));
  });
  fc.assert(property, { seed: 2, numRuns: 100 });
});

test('it is within 1% of an even split on 20,000 skewed tests', () => {
  const times = Array.from({ length: 20_000 }, (_, index) => Math.ceil(60_000 / (1 + ((index * 7919) % 20_000))));
  expect(slowest(times, 4)).toBeLessThanOrEqual((sum(times) / 4) * 1.01);
});

test('a new test counts as the median of those that ran', () => {
  const timings = new Map(Object.entries({ '0.0': 400, '1.0': 100, '2.0': 100, gone: 9000, 'gone too': 9000 }));
  expect(split(sequencesOf([1, 1, 1, 1, 1]), 2, timings)).toEqual([['0.0'], ['1.0', '2.0', '3.0', '4.0']]);
});

test('the plan hash tells other tests and other splits apart', () => {
  const hash = (sizes: number[], timings?: Timings) =>
    selectShard(sequencesOf(sizes), { current: 1, total: 2 }, timings).planHash;
  const skewed = new Map(Object.entries({ '0.0': 900, '1.0': 1, '2.0': 1 }));
  expect(new Set([hash([1, 1, 1]), hash([1, 1, 2]), hash([1, 1, 1], skewed)]).size).toBe(3);
});
