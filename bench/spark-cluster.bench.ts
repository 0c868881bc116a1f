// BENCH_ROWS sets the larger size.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { startConnectServer } from '../e2e/spark/connect/server.ts';
import { installSpark } from './spark/runs.ts';
import { datatest, printFigure, writeProject } from './support/measure.ts';

const ROWS = Number(process.env.BENCH_ROWS ?? 10_000_000);
const SIZES = [Math.ceil(ROWS / 100), ROWS];

// Each case reports the peaks of resident memory so far, of the test's process and of the Python client.
const TESTS = `import { expect, test } from 'datatest/spark';

const rows = Number(process.env.ROWS);
const table = (price: string) => \`USING parquet AS SELECT id, hash(id, 1) % 1000 AS quantity, 'name_' || hash(id, 2) % 100000 AS name,
  \${price} AS price, date_add(DATE'2020-01-01', hash(id, 4) % 1500) AS day, id % 2 = 0 AS active FROM range(\${rows})\`;
const price = 'hash(id, 3) / 100';
const cases = { equal: price, 'ten cells changed': \`\${price} + int(id < 10)\`, 'every row changed': \`\${price} + 1\` };

test('compares', async ({ spark }) => {
  await spark.run(\`CREATE TABLE expected \${table(price)}\`);
  for (const [index, [name, value]] of Object.entries(cases).entries()) {
    await spark.run(\`CREATE TABLE actual\${index} \${table(value)}\`);
    const assertion = expect(spark.table(\`actual\${index}\`));
    const started = performance.now();
    await (name === 'equal' ? assertion : assertion.not).toEqualTable(spark.table('expected'), { key: 'id' });
    const seconds = ((performance.now() - started) / 1000).toFixed(1);
    const python = await spark.python<number>(
      'import resource, sys; resource.getrusage(0).ru_maxrss / (1024 if sys.platform == "darwin" else 1)',
    );
    const peaks = [process.resourceUsage().maxRSS, python].map((peak) => Math.round(peak / 1024));
    console.log(\`figure \${name}: \${seconds} s, at most \${peaks[0]} MiB in Node and \${peaks[1]} MiB in Python\`);
  }
});
`;

for (const engine of ['jvm', 'sail']) installSpark(engine);
const server = await startConnectServer({ 'spark.driver.memory': '4g', 'spark.sql.shuffle.partitions': '8' });
try {
  const cwd = writeProject('spark-cluster', {
    'datatest.config.ts': `export default { timeout: 0, use: { spark: { remote: '${server.address}' } } };`,
    'compare.test.ts': TESTS,
  });
  for (const rows of SIZES) {
    const [program = '', ...args] = datatest;
    // Not a blocking call: the server stalls unless its log is read.
    const { stdout } = await promisify(execFile)(program, args, { cwd, env: { ...process.env, ROWS: String(rows) } });
    console.log(`\nTwo tables of ${rows.toLocaleString('en')} rows on a Spark Connect server (one run)`);
    for (const [, name = '', figure = ''] of stdout.matchAll(/figure (.+?): (.+)/g)) printFigure(name, figure);
  }
} finally {
  await server.stop();
}
