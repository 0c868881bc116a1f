// Loading a large fixture into a table, against DuckDB's own reader, which checks nothing.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { listFixtureFiles } from '@datatest/core/formats';
import { schemaOfResult, toStructType } from '@datatest/core/schema';
import { quoteText } from '@datatest/core/sql';
import { type Session, withScratch, withStandaloneSession } from '@datatest/core/table';
import { loadFixtureTable } from '../packages/core/src/metastore/load-fixture-tables.ts';
import { datatest, median, printFigure, race, workDir, writeProject } from './support/measure.ts';

const SIZES = (process.env.BENCH_ROWS ?? '100000,1000000').split(',').map(Number);
const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);
const READERS = { csv: 'read_csv', ndjson: 'read_json' };

const PARTS = `FILENAME_PATTERN 'part-0000{i}'`;
/** Each at the largest size, with its types inferred. */
const OTHER_FORMS: [name: string, file: string, copyOptions: string, reader: string][] = [
  ['csv with dates such as 1/31/2020', 'orders.csv', `DATEFORMAT '%-m/%-d/%Y'`, READERS.csv],
  ['a partitioned folder of csv parts', 'orders', `FORMAT csv, PARTITION_BY (paid), ${PARTS}`, READERS.csv],
  ['a folder of json parts', 'orders', `FORMAT json, PER_THREAD_OUTPUT, ${PARTS}`, READERS.ndjson],
];

/** The doubles have all their 16 or 17 digits, which is the most work for the check. */
const rowsSql = (rows: number): string =>
  `SELECT i AS id, (hash(i) % 1000)::INTEGER AS quantity, 'customer ' || hash(i) % 50000 AS name,
     hash(i) / 1e17 AS amount, DATE '2020-01-01' + (i % 1500)::INTEGER AS day, i % 3 = 0 AS paid FROM range(${rows}) t(i)`;

async function makeFolder({ connection }: Session, rows: number, format: string, withSchema: boolean): Promise<string> {
  const folder = join(workDir('load'), `${rows}-${format}${withSchema ? '-schema' : ''}`);
  if (existsSync(join(folder, `orders.${format}`))) return folder;
  mkdirSync(join(folder, 'schema'), { recursive: true });
  const schema = toStructType(schemaOfResult(await connection.run(rowsSql(0))));
  if (withSchema) writeFileSync(join(folder, 'schema/orders.json'), JSON.stringify(schema));
  await connection.run(`COPY (${rowsSql(rows)}) TO ${quoteText(join(folder, `orders.${format}`))}`);
  return folder;
}

async function secondsOf({ connection }: Session, rows: number, load: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await load();
  const seconds = (performance.now() - started) / 1000;
  const count = (await connection.runAndReadAll('SELECT count(*) FROM orders')).value(0, 0);
  if (Number(count) !== rows) throw new Error(`${count} rows were loaded, not ${rows}.`);
  await connection.run('DROP TABLE orders');
  return seconds;
}

/** `reader` gives DuckDB's own scan of the folder's one table. */
async function measure(
  session: Session,
  rows: number,
  folder: string,
  reader: (path: string) => string,
): Promise<string> {
  const [fixture] = listFixtureFiles(folder);
  if (!fixture) throw new Error('The fixture was not written.');
  const unchecked = `CREATE TABLE orders AS FROM ${reader(fixture.path)}`;
  const [ours, theirs]: [number[], number[]] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    theirs.push(await secondsOf(session, rows, () => session.connection.run(unchecked)));
    ours.push(
      await secondsOf(session, rows, () =>
        withScratch(session, (scratch) => loadFixtureTable(scratch, fixture, 'orders')),
      ),
    );
  }
  return `${median(ours).toFixed(2)} s, DuckDB ${median(theirs).toFixed(2)} s  ×${(median(ours) / median(theirs)).toFixed(2)}`;
}

console.log(`\nLoading a fixture of 6 columns, in one process, median of ${ROUNDS}`);
await withStandaloneSession({}, async (session) => {
  for (const format of ['csv', 'ndjson'] as const) {
    for (const withSchema of [true, false]) {
      for (const rows of SIZES) {
        const name = `${rows.toLocaleString('en')} rows of ${format}, ${withSchema ? 'with a schema' : 'types inferred'}`;
        const folder = await makeFolder(session, rows, format, withSchema);
        printFigure(name, await measure(session, rows, folder, (path) => `${READERS[format]}(${quoteText(path)})`));
      }
    }
  }
  const rows = SIZES.at(-1) ?? 0;
  for (const [index, [name, file, options, reader]] of OTHER_FORMS.entries()) {
    const folder = workDir(`load/${rows}-form-${index}`);
    const copy = `COPY (${rowsSql(rows)}) TO ${quoteText(join(folder, file))} (${options})`;
    if (!existsSync(join(folder, file))) await session.connection.run(copy);
    const scan = (path: string): string => `${reader}(${quoteText(file === 'orders' ? `${path}/**` : path)})`;
    printFigure(name, await measure(session, rows, folder, scan));
  }
});

// With start-up, and for datatest with writing the table to the files that all workers share.
const rows = SIZES.at(-1) ?? 0;
for (const [format, reader] of Object.entries(READERS)) {
  const folder = join(workDir('load'), `${rows}-${format}-schema`);
  const cwd = writeProject('load-run', {
    'load.test.ts': `import { expect, test } from 'datatest';
      test.use({ tables: ${JSON.stringify(folder)} });
      test('counts', ({ db }) => expect(db.table('orders')).toHaveRowCount(${rows}));`,
    'unchecked.mjs': `import { DuckDBInstance } from '@duckdb/node-api';
      const connection = await (await DuckDBInstance.create()).connect();
      await connection.run(${JSON.stringify(`CREATE TABLE orders AS FROM ${reader}(${quoteText(join(folder, `orders.${format}`))})`)});`,
  });
  race(`${rows.toLocaleString('en')} rows of ${format}, whole processes`, {
    "DuckDB's reader": { argv: [process.execPath, 'unchecked.mjs'], cwd },
    'datatest, one test': { argv: [...datatest, 'load.test.ts'], cwd },
  });
}
