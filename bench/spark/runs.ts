import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { userRepository } from '../../packages/system/src/maven/repository.ts';
import { pythonWith } from '../../scripts/python-env.ts';
import { datatest, median, printFigure, timeProcess, workDir, writeProject } from '../support/measure.ts';
import { PYSPARKDT_FILES, TESTS } from './job.ts';

/** In seconds. */
export interface Timing {
  whole: number;
  /** The median of the tests after the first, each with its set-up and clean-up. */
  later: number;
}

/** Quick once it is there. It also records the classes from which a JVM of this build starts faster. */
export function installSpark(engine: string): void {
  timeProcess({ argv: [...datatest, 'spark', 'install', '--engine', engine], cwd: writeProject('spark-install', {}) });
}

export function timeDatatest(cwd: string, args: readonly string[] = []): Timing {
  const argv = [...datatest, '--workers', '1', '--reporter', 'json', ...args];
  const { seconds, stdout } = timeProcess({ argv, cwd });
  const tests: { attempts: [{ durationMs: number }] }[] = JSON.parse(stdout).tests;
  return { whole: seconds, later: median(tests.slice(1).map(({ attempts }) => attempts[0].durationMs / 1000)) };
}

/** Gives a function that times one run. Only its address, its UI and its repository differ from pysparkdt's defaults. */
export async function pysparkdtRunner(): Promise<(settings?: Record<string, string>) => Timing> {
  const python = await pythonWith('pysparkdt', ['pysparkdt==1.3.0', 'pyspark==4.0.5', 'delta-spark==4.0.1', 'pytest']);
  const resolver = `<ibiblio name="only" m2compatible="true" root="${userRepository().url}"/>`;
  const cwd = writeProject('spark-pysparkdt', {
    ...PYSPARKDT_FILES,
    'ivy.xml': `<ivysettings><settings defaultResolver="only"/><resolvers>${resolver}</resolvers></ivysettings>`,
  });
  const environment = (settings: Record<string, string>): Record<string, string> => {
    const ours = { 'spark.ui.enabled': 'false', 'spark.jars.ivySettings': 'ivy.xml', 'spark.jars.ivy': workDir('ivy') };
    const flags = Object.entries({ ...ours, ...settings }).map(([key, value]) => `--conf '${key}=${value}'`);
    return {
      SPARK_LOCAL_IP: '127.0.0.1',
      PYSPARK_PYTHON: python,
      PYSPARK_SUBMIT_ARGS: `${flags.join(' ')} pyspark-shell`,
    };
  };
  // Its jars are fetched before anything is timed.
  const start = 'from pysparkdt import spark_base; next(spark_base("unused"))';
  timeProcess({ argv: [python, '-c', start], cwd, env: environment({}) });
  return (settings = {}) => {
    const argv = [python, '-m', 'pytest', '-q', '-p', 'no:cacheprovider', '--junitxml', 'times.xml'];
    const { seconds } = timeProcess({ argv, cwd, env: environment(settings) });
    const times = readFileSync(join(cwd, 'times.xml'), 'utf8').matchAll(/<testcase [^>]*time="([\d.]+)"/g);
    return { whole: seconds, later: median([...times].slice(1).map((found) => Number(found[1]))) };
  };
}

/** Runs each in turn, round after round, and prints the medians and how many times faster than the first each is. */
export function raceTimings(runs: Record<string, () => Timing>, rounds: number): void {
  const entries = Object.entries(runs).map(([name, run]) => ({ name, run, timings: [] as Timing[] }));
  const count = Number(process.env.BENCH_ROUNDS ?? rounds);
  for (let round = 0; round < count; round++) for (const { run, timings } of entries) timings.push(run());
  for (const [figure, title] of [
    ['whole', `A whole run of ${TESTS} tests`],
    ['later', 'Each test after the first'],
  ] as const) {
    console.log(`\n${title} (median of ${count})`);
    const medians = entries.map(({ timings }) => median(timings.map((timing) => timing[figure])));
    for (const [index, { name }] of entries.entries()) {
      const seconds = medians[index] as number;
      printFigure(name, `${seconds.toFixed(3)} s  ${((medians[0] as number) / seconds).toFixed(1)} times as fast`);
    }
  }
}
