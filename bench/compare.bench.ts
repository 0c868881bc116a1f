// `datatest diff` on Parquet files, beside polars.testing, diffly, datacompy, chispa and pyspark.testing. The last two
// need Java. BENCH_ONLY=equal,spark picks sections, and BENCH_SCALE=0.01 is a quick trial on that share of the rows.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { polarsPeer, SPARK_PEERS, sparkPeer } from './compare/peers.ts';
import { raceStarted } from './compare/started.ts';
import {
  base,
  changedFiles,
  dir,
  equalFiles,
  file,
  MILLION,
  SCALE,
  tenChanged,
  variant,
  wide,
} from './compare/tables.ts';
import { type Command, datatest, printFigure, race, timeProcess } from './support/measure.ts';

// It prints the peak of resident memory as the process ends.
const PEAK = `process.on('exit', () => console.log('peak', process.resourceUsage().maxRSS));`;

function diff(actual: string, expected: string, exitCode = 0, ...flags: string[]): Command {
  return { argv: [...datatest, 'diff', actual, expected, ...flags], cwd: dir, exitCode };
}

const NO_ID = '* EXCLUDE (id, price)';
const NOISY = '* REPLACE (price * (1 + 1e-12) AS price)';

async function hardCases(...flags: string[]): Promise<Record<string, Command>> {
  const [expected, keyless] = [await base(10), await variant('keyless', NO_ID)];
  const few = 'quantity % 50 AS quantity, day, active';
  const rounded = '* EXCLUDE (id) REPLACE (round(price, -3) * FACTOR AS price)';
  return {
    'no unique column, equal': diff(await variant('keyless-again', NO_ID), keyless, 0, ...flags),
    'no unique column, ten cells changed': diff(
      await variant('keyless-changed', tenChanged(10 * MILLION, NO_ID)),
      keyless,
      1,
      ...flags,
    ),
    'every row repeated many times, equal': diff(
      await variant('repeats-again', few),
      await variant('repeats', few),
      0,
      ...flags,
    ),
    'a tolerance, every float off': diff(await variant('noisy', NOISY), expected, 0, '--rtol', '1e-9', ...flags),
    'a tolerance and no unique column': diff(
      await variant('rounded-noisy', rounded.replace('FACTOR', '(1 + 1e-12)')),
      await variant('rounded', rounded.replace('FACTOR', '1')),
      0,
      '--rtol',
      '1e-9',
      ...flags,
    ),
    'every row different': diff(
      await variant('all-changed', '* REPLACE (quantity + 1 AS quantity)'),
      expected,
      1,
      ...flags,
    ),
  };
}

const SECTIONS: Record<string, () => Promise<unknown>> = {
  async equal() {
    const files = await equalFiles(10);
    const commands = {
      'datatest, no key': diff(...files),
      'polars.testing': await polarsPeer('polars.testing', files, 'equal'),
      'datacompy, with the key': await polarsPeer('datacompy', files, 'equal'),
    };
    race('10M rows × 6 columns, equal', commands, 3);
  },
  async changed() {
    const files = await changedFiles(10);
    const says = `10 changed, ${(10 * MILLION - 10).toLocaleString('en-US')} equal`;
    const commands = {
      'datatest, no key': { ...diff(...files, 1), says },
      'diffly, with the key': await polarsPeer('diffly', files, 'different'),
      'datacompy, with the key': await polarsPeer('datacompy', files, 'different'),
    };
    race('10M rows × 6 columns, ten cells changed', commands, 3);
  },
  // These peers collect both tables as Python objects, so they get fewer rows.
  async spark() {
    const cases = [
      { title: '100,000 rows × 6 columns, equal', files: await equalFiles(0.1), verdict: 'equal' },
      { title: '100,000 rows × 6 columns, ten cells changed', files: await changedFiles(0.1), verdict: 'different' },
    ] as const;
    for (const { title, files, verdict } of cases) {
      const commands: Record<string, Command> = { datatest: diff(...files, verdict === 'equal' ? 0 : 1) };
      for (const peer of SPARK_PEERS) commands[peer] = await sparkPeer(peer, files, verdict);
      race(`${title}, whole processes`, commands, 1);
    }
    await raceStarted(cases, 1);
  },
  async hard() {
    race('10M rows, harder cases', await hardCases(), 1);
  },
  async wide() {
    const rows = wide(MILLION / 5);
    const expected = await file('wide', rows);
    const off = await file('wide-changed', rows, `* REPLACE (if(id % ${MILLION / 50} = 7, c300 + 1, c300) AS c300)`);
    race(
      '200,000 rows × 400 columns',
      { equal: diff(await file('wide-again', rows), expected), 'ten cells changed': diff(off, expected, 1) },
      3,
    );
  },
  async growth() {
    const commands: Record<string, Command> = {};
    for (const millions of [1, 3, 10]) commands[`${millions}M rows`] = diff(...(await changedFiles(millions)), 1);
    race('Growth, ten cells changed', commands, 3);
  },
  async memory() {
    const limit = ['--memory-limit', '1GB'];
    const commands = {
      equal: diff(...(await equalFiles(10)), 0, ...limit),
      'ten cells changed': diff(...(await changedFiles(10)), 1, ...limit),
      ...(await hardCases(...limit)),
    };
    writeFileSync(join(dir, 'peak.cjs'), PEAK);
    console.log('\n10M rows with --memory-limit 1GB');
    for (const [name, command] of Object.entries(commands)) {
      const { seconds, stdout } = timeProcess({ ...command, env: { NODE_OPTIONS: '--require ./peak.cjs' } });
      printFigure(
        name,
        `${seconds.toFixed(2)} s, ${Math.round(Number(/peak (\d+)/.exec(stdout)?.[1]) / 1024)} MiB resident at most`,
      );
    }
  },
};

for (const name of process.env.BENCH_ONLY?.split(',') ?? Object.keys(SECTIONS)) {
  const section = SECTIONS[name];
  if (!section) throw new Error(`BENCH_ONLY takes: ${Object.keys(SECTIONS).join(', ')}.`);
  if (SCALE !== 1) console.log(`\nAt ${SCALE} of the stated size:`);
  await section();
}
