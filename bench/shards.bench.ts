// How near the slowest shard comes to the best possible, with timings and without, and what the split costs.

import type { Timings } from '@datatest/runner';
import { selectShard } from '../packages/runner/src/scheduler/shard.ts';
import { printFigure } from './support/measure.ts';

const SUITES = 50;

/** Pareto-distributed times from 20 ms to 5 minutes, the same on every run. */
function skewedSuite(tests: number, seed: number): Timings {
  let state = seed * 7919;
  const random = (): number => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  return new Map(
    Array.from({ length: tests }, (_, index) => [`${index}`, Math.min(300_000, Math.round(20 / random()))]),
  );
}

/** The slowest shard over a bound that no split can beat, and the milliseconds that one shard's planning took. */
function measure(times: Timings, total: number, timings: Timings | undefined): { ratio: number; planMs: number } {
  const sequences = [...times].map(([id, time]) => ({ testIds: [id], time }));
  const sum = (some: typeof sequences): number => some.reduce((all, { time }) => all + time, 0);
  const started = performance.now();
  const loads = Array.from({ length: total }, (_, index) =>
    sum(selectShard(sequences, { current: index + 1, total }, timings).sequences),
  );
  const planMs = (performance.now() - started) / total;
  return { ratio: Math.max(...loads) / Math.max(sum(sequences) / total, ...times.values()), planMs };
}

for (const [tests, total] of [
  [40, 3],
  [200, 4],
  [2000, 8],
  [20_000, 8],
] as const) {
  const suites = Array.from({ length: tests > 2000 ? 5 : SUITES }, (_, seed) => skewedSuite(tests, seed + 1));
  console.log(`\n${tests} tests in ${total} shards: the worst of ${suites.length} suites, against the lower bound`);
  for (const timed of [true, false]) {
    const runs = suites.map((times) => measure(times, total, timed ? times : undefined));
    const worst = (key: 'ratio' | 'planMs'): number => Math.max(...runs.map((run) => run[key]));
    printFigure(
      timed ? 'with --timings' : 'by count',
      `×${worst('ratio').toFixed(3)}  (split in ${worst('planMs').toFixed(0)} ms)`,
    );
  }
}
