import { createHash } from 'node:crypto';
import type { Shard } from '@datatest/reporters';
import type { Timings } from './timings.ts';

/** Tests that must stay together. */
interface Sequence {
  testIds: readonly string[];
}

/**
 * This shard's sequences, in their order. Each machine works out the whole split by itself, so `sequences` must not
 * depend on the machine. Where it did, `planHash` differs, and the merge says so.
 */
export function selectShard<S extends Sequence>(
  sequences: readonly S[],
  shard: Shard,
  timings?: Timings,
): { sequences: S[]; planHash: string } {
  const shardOf = timings
    ? splitByTime(sequenceTimes(sequences, timings), shard.total)
    : splitByCount(sequences, shard.total);
  const placed = sequences.flatMap(({ testIds }, index) => testIds.map((id) => `${id} ${shardOf[index]}`));
  return {
    sequences: sequences.filter((_, index) => shardOf[index] === shard.current - 1),
    planHash: createHash('sha256')
      .update([shard.total, ...placed.sort()].join('\n'))
      .digest('hex')
      .slice(0, 16),
  };
}

/** As in Playwright: equal runs of tests, which keeps files together. A sequence goes where its first test falls. */
function splitByCount(sequences: readonly Sequence[], shards: number): number[] {
  const total = sequences.reduce((sum, { testIds }) => sum + testIds.length, 0);
  const endOf = (shard: number): number =>
    (shard + 1) * Math.floor(total / shards) + Math.min(shard + 1, total % shards);
  let shard = 0;
  let before = 0;
  return sequences.map(({ testIds }) => {
    while (shard < shards - 1 && before >= endOf(shard)) shard++;
    before += testIds.length;
    return shard;
  });
}

/** Gives each sequence in turn, longest first, to the shard with the least work. The result is within 4/3 of the best. */
function splitByTime(times: readonly number[], shards: number): number[] {
  const loads = times.slice(0, shards).map(() => 0);
  const shardOf = times.map(() => 0);
  for (const [index, time] of [...times.entries()].sort(([, a], [, b]) => b - a)) {
    const least = Math.min(...loads);
    const shard = loads.indexOf(least);
    shardOf[index] = shard;
    loads[shard] = least + time;
  }
  return shardOf;
}

/** Each test counts as at least one millisecond, so that instant tests spread out too. */
function sequenceTimes(sequences: readonly Sequence[], timings: Timings): number[] {
  // A time of 0 is a skipped test's, and says nothing of how long a new test may take.
  const known = sequences
    .flatMap(({ testIds }) => testIds.flatMap((id) => timings.get(id) || []))
    .sort((a, b) => a - b);
  const middle = (known.length - 1) / 2;
  const median = ((known[Math.floor(middle)] ?? 1) + (known[Math.ceil(middle)] ?? 1)) / 2;
  const timeOf = (id: string): number => Math.max(1, Math.round(timings.get(id) ?? median));
  return sequences.map(({ testIds }) => testIds.reduce((sum, id) => sum + timeOf(id), 0));
}
