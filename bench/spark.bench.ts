// BENCH_PEERS=0 leaves out pysparkdt, which takes minutes,
// BENCH_SPARK_ENGINE=jvm or sail leaves out the other, and BENCH_SPARK_TESTS sets how many tests a run has.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DATATEST_FILES, JOB, ndjson } from './spark/job.ts';
import { installSpark, pysparkdtRunner, raceTimings, timeDatatest } from './spark/runs.ts';
import { datatest, median, printFigure, timeProcess, writeProject } from './support/measure.ts';

const EDITS = 5;
const UNTOUCHED = 100;
const TUNED = { 'spark.sql.shuffle.partitions': '2', 'spark.databricks.delta.snapshotPartitions': '2' };

const engines = ['jvm', 'sail'].filter((engine) => (process.env.BENCH_SPARK_ENGINE ?? engine) === engine);
const projects = engines.flatMap((engine) =>
  [false, true].map((warm) => ({
    name: `datatest, ${engine}, ${warm ? 'after spark up' : 'cold'}`,
    warm,
    cwd: writeProject(`spark-${engine}-${warm ? 'warm' : 'cold'}`, {
      ...DATATEST_FILES,
      'datatest.config.ts': `export default { timeout: 300_000, use: { spark: { engine: '${engine}' } } };`,
    }),
  })),
);
for (const engine of engines) installSpark(engine);
const warmProjects = projects.filter(({ warm }) => warm);
const peer = process.env.BENCH_PEERS === '0' ? undefined : await pysparkdtRunner();

try {
  for (const { cwd } of warmProjects) timeProcess({ argv: [...datatest, 'spark', 'up'], cwd });
  raceTimings(
    {
      ...(peer && { pysparkdt: () => peer(), 'pysparkdt, 2 partitions': () => peer(TUNED) }),
      ...Object.fromEntries(projects.map(({ name, cwd }) => [name, () => timeDatatest(cwd)])),
    },
    3,
  );
  console.log(`\nFrom an edit to the result of one test (median of ${EDITS})`);
  for (const { name, cwd } of warmProjects) printFigure(name, `${editToResult(cwd).toFixed(2)} s`);
  console.log(`\nEach test after the first, with ${UNTOUCHED} more fixture tables that none touches (one run)`);
  for (const { name, cwd } of warmProjects) printFigure(name, `${withUntouchedTables(cwd).toFixed(3)} s`);
} finally {
  for (const { cwd } of warmProjects) timeProcess({ argv: [...datatest, 'spark', 'down'], cwd });
}

function editToResult(cwd: string): number {
  const times = Array.from({ length: EDITS }, (_, edit) => {
    writeFileSync(join(cwd, 'job.py'), `${JOB}# edit ${edit}\n`);
    return timeDatatest(cwd, ['--grep', 'revenue 0']).whole;
  });
  return median(times);
}

function withUntouchedTables(cwd: string): number {
  for (let n = 0; n < UNTOUCHED; n++) writeFileSync(join(cwd, `tables/unused_${n}.ndjson`), ndjson([{ id: n }]));
  return timeDatatest(cwd).later;
}
