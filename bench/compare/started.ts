// The comparison alone, as in a suite whose Spark session or DuckDB is already there.
import { compareTables, settingsOf } from '@datatest/core/compare';
import { fileSource } from '@datatest/core/formats';
import { type Session, withScratch, withStandaloneSession } from '@datatest/core/table';
import { renderDiff } from '../../packages/reporters/src/terminal/diff/render-diff.ts';
import { printTimes, roundsOr } from '../support/measure.ts';
import { SPARK_PEERS, type Started, startSparkPeer, type Verdict } from './peers.ts';
import type { Files } from './tables.ts';

export interface Case {
  title: string;
  files: Files;
  verdict: Verdict;
}

/** Each comparer first compares the files of the first case untimed, which starts it and warms it up. */
export async function raceStarted(cases: readonly [Case, ...Case[]], rounds: number): Promise<void> {
  const peers = await Promise.all(SPARK_PEERS.map(async (name) => [name, await startSparkPeer(name)] as const));
  await withStandaloneSession({}, async (session) => {
    const comparers = [['datatest', ours(session)] as const, ...peers];
    for (const [, comparer] of comparers) await comparer.compare(cases[0].files);
    for (const one of cases) {
      const entries = comparers.map(([name, comparer]) => ({ name, comparer, times: [] as number[] }));
      for (let round = 0; round < roundsOr(rounds); round++) {
        for (const { name, comparer, times } of entries) times.push(await timed(name, comparer, one));
      }
      printTimes(`${one.title}, the comparison alone`, entries);
    }
  }).finally(() => {
    for (const [, peer] of peers) peer.stop();
  });
}

async function timed(name: string, comparer: Started, { files, verdict }: Case): Promise<number> {
  const started = performance.now();
  const given = await comparer.compare(files);
  if (given !== verdict) throw new Error(`${name} found ${files.join(' and ')} ${given}.`);
  return (performance.now() - started) / 1000;
}

function ours(session: Session): Started {
  return {
    async compare([actual, expected]) {
      const sources = { actual: fileSource(actual), expected: fileSource(expected) };
      const { diff } = await withScratch(session, (scratch) => compareTables(scratch, sources, settingsOf()));
      // The peers build their messages too.
      if (diff) renderDiff(diff, { width: 120, colors: false });
      return diff ? 'different' : 'equal';
    },
  };
}
