// A test's metastore ends in one of three resets: dropping what was added, attaching the files anew, or a new instance.
// Whichever is chosen, the next test must see what the first test on a new instance saw.
import { readdirSync } from 'node:fs';
import { DuckDBScalarFunction, INTEGER } from '@duckdb/node-api';
import fc from 'fast-check';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { createDb } from './database.ts';
import { Instance } from './instance.ts';
import { ResetPlanner } from './reset-planner.ts';
import type { TestMetastore } from './test-metastore.ts';
import { sampleMetastore } from './testing/sample-metastore.ts';

afterEach(() => void vi.restoreAllMocks());

/** In a template, `$t` is any table's name, `$n` a new name, and `$x` one of the decoys. */
// biome-ignore format: a list of statements
const ADDING = [
  'FROM $t', 'WITH a AS (FROM $t) SELECT count(*) FROM a', '( VALUES (1) )', 'SELECT setseed(0.5)',
  'CREATE TABLE $n (id BIGINT PRIMARY KEY)', 'CREATE OR REPLACE TABLE $t AS SELECT 5 AS id',
  'CREATE TABLE IF NOT EXISTS $t AS FROM orders', 'CREATE TEMP TABLE $t AS SELECT 6 AS id',
  'CREATE OR REPLACE VIEW $t AS SELECT 7 AS id', 'CREATE TEMPORARY VIEW $n AS FROM orders',
  'CREATE TABLE $n AS PIVOT orders ON id', `CREATE TABLE $n (e ENUM('a'), c INT CHECK (c > 0))`,
  'INSERT INTO $t VALUES (8)', 'INSERT INTO $t BY NAME FROM orders', 'DROP TABLE IF EXISTS $t',
];

// biome-ignore format: a list of statements
const CHANGING_CATALOGS = [
  'UPDATE $t SET id = 9', 'DELETE FROM $t', 'TRUNCATE $t', 'INSERT OR IGNORE INTO $t VALUES (3)',
  'MERGE INTO $t USING (SELECT 1 AS k) ON id = k WHEN MATCHED THEN DELETE',
  'WITH a AS (SELECT $x) DELETE FROM $t', 'WITH a AS (SELECT $x) INSERT INTO $t VALUES (4)',
  'WITH a AS (SELECT $x) UPDATE $t SET id = 0', 'WITH a AS (DELETE FROM $t RETURNING id) FROM a',
  'WITH a AS (TRUNCATE $t) SELECT 1', `COPY (SELECT 3 AS id) TO '$dir/rows.csv'; COPY $t FROM '$dir/rows.csv'`,
  'ALTER TABLE $t ADD extra INT', 'ALTER TABLE $t RENAME TO renamed', 'ALTER TABLE $t ALTER id SET NOT NULL',
  'DROP TABLE $t CASCADE', 'DROP VIEW $t', 'CREATE UNIQUE INDEX i ON $t (id)', 'CREATE TABLE $n AS FROM range(300000)',
  'CREATE SCHEMA extra', 'DROP SCHEMA shop.raw CASCADE', `CREATE MACRO upper(x) AS 'other'`,
  'CREATE TEMP MACRO m() AS TABLE FROM orders', `CREATE SEQUENCE s; SELECT nextval('s')`, 'CREATE TEMP SEQUENCE s',
  `CREATE TYPE mood AS ENUM ('ok')`, `COMMENT ON TABLE $t IS 'note'`, `COMMENT ON COLUMN $t.id IS 'note'`,
  `COMMENT ON VIEW system.main.sqlite_master IS 'note'`, 'DROP VIEW information_schema.tables',
  'USE shop.raw', 'USE CATALOG shop', 'BEGIN', 'BEGIN; DELETE FROM $t', 'COMMIT', 'ROLLBACK', `SELECT error('no')`,
  'FROM checkpoint()', 'FROM force_checkpoint()',
];

// biome-ignore format: a list of statements
const CHANGING_INSTANCE = [
  `SET GLOBAL default_null_order = 'nulls_first'`, `SET default_order = 'desc'`, `SET GLOBAL TimeZone = 'Asia/Tokyo'`,
  `SET search_path = 'shop.raw'`, 'SET threads = 2', 'RESET force_compression', 'PRAGMA enable_checkpoint_on_shutdown',
  'SET lock_configuration = true', 'SET VARIABLE v = 1', 'PREPARE p AS DELETE FROM $t; EXECUTE p',
  `CREATE SECRET s (TYPE http, BEARER_TOKEN 'x')`, `CREATE PERSISTENT SECRET p (TYPE http, BEARER_TOKEN 'x')`,
  `ATTACH ':memory:' AS memo`, `ATTACH '$dir/side.duckdb' AS side; CREATE TABLE side.t (id INT)`, 'DETACH shop',
  'ALTER DATABASE shop SET ALIAS TO store', 'CHECKPOINT', 'FORCE CHECKPOINT shop', 'ANALYZE', 'VACUUM $t',
  'EXPLAIN ANALYZE DELETE FROM $t', 'CALL enable_logging()', 'FROM enable_logging()', `EXPORT DATABASE '$dir/out'`,
];

const NEW_NAMES = ['a', 'b', '"a b"', 'shop.raw.a', 'shop.a', 'main.default.b', 'café', 'sqlite_master', '"a;b"'];
const FIXTURE_NAMES = ['orders', '"ORDERS"', 'main.default.orders', 'main . orders', 'shop.raw.orders', `'orders'`];
/** Text that looks like the end of a statement or the start of a comment. */
const DECOYS = ['1', `';'`, `';--'`, `'; SELECT '`, `$$;--$$`, `e'\\';--'`, `1 AS ";--"`, '1 /*;--*/'];
const GAPS = ['\n', '\t', '\r\n', '\u00a0', '\u200b', ' /* ; */ ', '/**/', ' -- ;\n', ' /* /* ; */ -- */ '];

function fill(template: string, table: string, name: string, decoy: string): string {
  return template.replace(/\$[tnx]\b/g, (hole) => ({ $t: table, $n: name })[hole] ?? decoy);
}

const sqlFrom = (templates: string[]): fc.Arbitrary<string> =>
  fc
    .record({
      template: fc.constantFrom(...templates),
      table: fc.constantFrom(...NEW_NAMES.slice(0, 4), ...FIXTURE_NAMES),
      name: fc.constantFrom(...NEW_NAMES),
      decoy: fc.constantFrom(...DECOYS),
      gap: fc.option(fc.record({ at: fc.nat(4), text: fc.constantFrom(...GAPS) }), { freq: 2 }),
      isLower: fc.boolean(),
      ending: fc.constantFrom('', '\n', ';', ' -- end'),
    })
    .map(({ template, table, name, decoy, gap, isLower, ending }) => {
      const words = (isLower ? template.toLowerCase() : template).split(' ');
      const spaced = words.map((word, at) => (at === gap?.at ? gap.text : ' ') + word).join('');
      return fill(spaced, table, name, decoy) + ending;
    });

const anySql = fc.oneof(
  { weight: 5, arbitrary: sqlFrom(ADDING) },
  { weight: 4, arbitrary: sqlFrom(CHANGING_CATALOGS) },
  { weight: 1, arbitrary: sqlFrom(CHANGING_INSTANCE) },
);

/** Each way to reach DuckDB. Those that take no SQL ignore it. */
const CALLS = {
  run: (metastore, sql) => metastore.userConnection.run(sql),
  runWithParameters: (metastore, sql) => metastore.userConnection.run(`${sql}\n; SELECT $1`, [1]),
  runElsewhere: async (metastore, sql) => (await metastore.connect()).user.run(sql),
  stream: (metastore, sql) => metastore.userConnection.stream(sql),
  start: (metastore, sql) => metastore.userConnection.startThenReadAll(sql),
  prepare: async (metastore, sql) => (await metastore.userConnection.prepare(sql)).run(),
  runAndClose: (metastore, sql) =>
    metastore.userConnection.run(sql).finally(() => metastore.userConnection.closeSync()),
  async leaveAppender(metastore) {
    const appender = await metastore.userConnection.createAppender('orders');
    appender.appendBigInt(5n);
    appender.endRow();
    appender.flushSync();
  },
  async registerFunction(metastore) {
    const mine = DuckDBScalarFunction.create({ name: 'mine', returnType: INTEGER, mainFunction() {} });
    metastore.userConnection.registerScalarFunction(mine);
  },
  createTable: (metastore) => createDb(metastore).create('a', [{ id: 1 }]),
  createCatalog: (metastore) => createDb(metastore).create('other.s.t', [{ id: 1 }]),
  append: (metastore) => createDb(metastore).append('orders', [{ id: 3 }]),
  reset: (metastore) => metastore.reset(),
} satisfies Record<string, (metastore: TestMetastore, sql: string) => Promise<unknown>>;

type Step = { call: keyof typeof CALLS; sql: string };

const step: fc.Arbitrary<Step> = fc.record({
  call: fc.oneof(
    { weight: 3, arbitrary: fc.constant('run' as const) },
    { weight: 1, arbitrary: fc.constantFrom(...(Object.keys(CALLS) as Step['call'][])) },
  ),
  sql: fc.oneof(
    { weight: 4, arbitrary: anySql },
    { weight: 1, arbitrary: fc.tuple(anySql, anySql).map((two) => two.join('\n;')) },
  ),
});

/** Half of the programs only add, as few of the others would get the fastest reset. */
const program: fc.Arbitrary<Step[]> = fc.oneof(
  fc.array(sqlFrom(ADDING).map(toRun), { minLength: 1, maxLength: 2 }),
  fc.array(step, { minLength: 1, maxLength: 3 }),
);

function toRun(sql: string): Step {
  return { call: 'run', sql };
}

const STATE = [
  'SELECT current_database(), current_schema()',
  'SELECT database_name, readonly, comment FROM duckdb_databases()',
  'SELECT database_name, schema_name, comment FROM duckdb_schemas()',
  'SELECT database_name, sql, comment FROM duckdb_tables()',
  'SELECT database_name, schema_name, view_name, comment FROM duckdb_views()',
  'SELECT sql FROM duckdb_indexes() UNION ALL SELECT sql FROM duckdb_sequences()',
  'SELECT type_name FROM duckdb_types() WHERE NOT internal',
  `SELECT function_name FROM duckdb_functions() WHERE NOT internal OR function_name = 'mine'`,
  `SELECT name, value FROM duckdb_settings() WHERE value NOT LIKE '%engine-%'`,
  'SELECT name FROM duckdb_variables() UNION ALL SELECT name FROM duckdb_prepared_statements()',
  'SELECT name FROM duckdb_secrets()',
  ...['orders', 'shop.raw.orders'].flatMap((table) => [`SELECT rowid, * FROM ${table}`, `DESCRIBE ${table}`]),
  `SELECT comment FROM duckdb_columns() WHERE table_name = 'orders'`,
];

/** It reads on DuckDB's own connection, as the metastore would take these queries for the test's. */
async function stateOf(metastore: TestMetastore, instance: Instance): Promise<unknown> {
  const connection = await instance.connect();
  const state: Record<string, unknown> = { files: readdirSync(metastore.dir).sort() };
  for (const sql of STATE)
    state[sql] = await connection.runAndReadAll(sql).then((result) => result.getRows().map(String).sort(), String);
  // A transaction that was left open would conflict with this one.
  state.write = await connection.run('BEGIN; DELETE FROM orders; ROLLBACK').then(() => 'done', String);
  connection.closeSync();
  return state;
}

/** Checks the property, and counts the resets of each kind. */
async function checkResets(parameters: fc.Parameters<[Step[]]>): Promise<Record<string, number>> {
  const worker = sampleMetastore();
  onTestFinished(worker.remove);
  const [connect, attach] = [vi.spyOn(Instance.prototype, 'connect'), vi.spyOn(Instance.prototype, 'attach')];
  const instance = (): Instance => connect.mock.contexts.at(-1) as Instance;
  let metastore = await worker.open();
  onTestFinished(() => metastore.end());
  const fresh = await stateOf(metastore, instance());
  const resets = { dropped: 0, attached: 0, restarted: 0 };
  const property = fc.asyncProperty(program, async (steps) => {
    for (const { call, sql } of steps) {
      await metastore.ready();
      // A statement that fails is as good a case as any.
      await CALLS[call](metastore, sql.replaceAll('$dir', metastore.dir)).catch(() => {});
    }
    const [lastInstance, attachments] = [instance(), attach.mock.calls.length];
    await metastore.end();
    metastore = await worker.open();
    resets[
      instance() !== lastInstance ? 'restarted' : attach.mock.calls.length > attachments ? 'attached' : 'dropped'
    ]++;
    expect(await stateOf(metastore, instance())).toEqual(fresh);
  });
  // A failure spoils the metastore for the cases that shrinking would try.
  await fc.assert(property, { seed: 17, endOnFailure: true, ...parameters });
  return resets;
}

test('after any statements, the next test sees what a new instance does', async () => {
  // Chance alone would not try every statement.
  const examples = [
    ...[...ADDING, ...CHANGING_CATALOGS, ...CHANGING_INSTANCE].map((template) => fill(template, 'orders', 'a', '1')),
    ...DECOYS.map((decoy) => `WITH a AS (SELECT ${decoy}) DELETE FROM orders\n`),
  ].map((sql): [Step[]] => [[toRun(sql)]]);
  const resets = await checkResets({ examples, numRuns: examples.length + 100 });
  expect(Math.min(...Object.values(resets))).toBeGreaterThanOrEqual(10);
});

test.each([
  ['changes to the fixture tables', { targets: [], kind: 'query' as const }],
  ['changes to the instance', { altersInstance: false }],
])('the property fails for a reset that overlooks %s', async (_, overlooked) => {
  const { record } = ResetPlanner.prototype;
  vi.spyOn(ResetPlanner.prototype, 'record').mockImplementation(function (this: ResetPlanner, statements) {
    record.call(
      this,
      statements.map((statement) => ({ ...statement, ...overlooked })),
    );
  });
  await expect(checkResets({ numRuns: 300 })).rejects.toThrow('Property failed');
});
