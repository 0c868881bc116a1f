import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createProject } from '../harness/project.ts';

const DIRTY = `[
  (db) => db.run('DELETE FROM orders; INSERT INTO shop.raw.items VALUES (9, NULL)'),
  (db) => db.run('DROP TABLE orders; CREATE TABLE extra AS SELECT 1; ALTER TABLE shop.raw.items ADD x INT; CREATE VIEW v AS SELECT 1'),
  (db) => db.run('UPDATE orders SET total = 0; CHECKPOINT'),
  (db) => db.run('CREATE SCHEMA s; DROP SCHEMA shop.raw CASCADE'),
  (db) => db.create('other.s.t', [{ a: 1 }]),
  (db) => db.run('DETACH shop'),
  (db) => db.run('USE shop.raw'),
  (db) => db.run("CREATE MACRO upper(x) AS 'hijacked'; CREATE TYPE mood AS ENUM ('ok')"),
  (db) => db.run("CREATE SEQUENCE seq; SELECT nextval('seq')"),
  (db) => db.run('CREATE TEMP TABLE orders AS SELECT 1; CREATE TEMP MACRO m() AS 1; SET VARIABLE v = 1'),
  (db) => db.run("SET GLOBAL default_null_order = 'nulls_first'; SET GLOBAL TimeZone = 'Asia/Tokyo'; SET integer_division = true"),
  (db) => db.run("CREATE PERSISTENT SECRET s (TYPE http, BEARER_TOKEN 'x')"),
  (db) => db.run("ATTACH ':memory:' AS mem; ATTACH '" + db.dir + "/side.db' AS side"),
  (db) => db.run('BEGIN; DELETE FROM orders'),
  (db) => db.run('BEGIN; DELETE FROM orders; FROM nope').catch(() => {}),
  async (db) => (await db.connect()).run('BEGIN; UPDATE orders SET total = 1'),
  async (db) => { const other = await db.connect(); kept.push(await other.stream('FROM orders, range(1e6::INT)')); other.closeSync(); },
  async (db) => kept.push(await db.connection.prepare('DELETE FROM orders'), await db.connection.stream('FROM orders, range(1e6::INT)')),
  async (db) => { const appender = await db.connection.createAppender('orders'); appender.appendBigInt(5n); appender.appendDouble(1); appender.endRow(); kept.push(appender); },
  async (db) => { (await db.connect()).run('SELECT sum(hash(range)) FROM range(1e18::BIGINT)').catch(() => {}); },
  (db) => db.connection.registerScalarFunction(DuckDBScalarFunction.create({ name: 'mine', returnType: INTEGER, mainFunction() {} })),
  (db) => db.connection.closeSync(),
  (db) => { mkdirSync(db.dir + '/out'); writeFileSync(db.dir + '/out/f', 'x'); chmodSync(db.dir + '/out', 0o500); },
  (db) => rmSync(db.dir, { recursive: true }),
  (db) => db.run('CREATE TABLE big AS FROM range(500000)'),
  (db) => db.run('CREATE TABLE a AS FROM orders; CREATE VIEW shop.raw.b AS FROM a; INSERT INTO a FROM orders'),
  (db) => db.run('CREATE OR REPLACE TABLE Orders AS SELECT 1'),
  async (db) => { const appender = await db.connection.createAppender('orders'); appender.appendBigInt(5n); appender.appendDouble(1); appender.endRow(); appender.closeSync(); },
  (db) => db.load('more'),
  (db) => rmSync(db.dir + '/shop.duckdb'),
]`;

test('100 tests on several workers each see clean fixtures, whatever the one before did', async () => {
  const project = createProject({
    'tables/orders.csv': 'id,total\n1,9.5\n2,4.0\n',
    'tables/shop/raw/items.ndjson': '{"id": 1, "name": "mug"}\n',
    'more/orders.csv': 'id\n3\n',
    'a.test.ts': `import { test, expect } from 'datatest';
      import { DuckDBScalarFunction, INTEGER } from '@duckdb/node-api';
      import { appendFileSync, chmodSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
      import { dirname } from 'node:path';
      const kept = [];
      const dirty = ${DIRTY};
      for (let n = 0; n < 100; n++) test('test ' + n, async ({ db }) => {
        // To ask for db.dir rules out the fast reset, so most tests find the directory by SQL.
        const [{ dir }] = await db.sql("SELECT parse_dirpath(path) AS dir FROM duckdb_databases() WHERE database_name = 'shop'").rows();
        appendFileSync('dirs.txt', dirname(dir) + '\\n');
        await expect(db.table('orders')).toEqualTable([{ id: 1, total: 9.5 }, { id: 2, total: 4 }]);
        await expect(db.table('shop.raw.items')).toEqualTable([{ id: 1, name: 'mug' }]);
        expect(readdirSync(dir).sort()).toEqual(['main_catalog.duckdb', 'shop.duckdb']);
        await expect(db.sql(\`SELECT
          (SELECT list_sort(list(database_name)) FROM duckdb_databases() WHERE NOT internal) AS catalogs,
          (SELECT count(*) FROM duckdb_schemas() WHERE schema_name = 's') + (SELECT count(*) FROM duckdb_views() WHERE NOT internal)
            + (SELECT count(*) FROM duckdb_sequences()) + (SELECT count(*) FROM duckdb_secrets()) + (SELECT count(*) FROM duckdb_variables())
            + (SELECT count(*) FROM duckdb_types() WHERE NOT internal)
            + (SELECT count(*) FROM duckdb_functions() WHERE function_name IN ('mine', 'm')) AS strays,
          (SELECT count(*) FROM duckdb_tables()) AS tables, upper('a') AS upper, 1 / 2 AS half,
          current_setting('default_null_order') AS nulls, current_setting('TimeZone') AS zone\`),
        ).toEqualTable([{ catalogs: ['main_catalog', 'shop'], strays: 0, tables: 2, upper: 'A', half: 0.5, nulls: 'NULLS_LAST', zone: 'UTC' }]);
        await dirty[n % dirty.length](db);
      });`,
  });
  const { report } = await project.runJson(['-j', '3']);
  expect(report.tests.flatMap((entry: { attempts: { errors: object[] }[] }) => entry.attempts[0]?.errors)).toEqual([]);
  expect([report.errors, report.stats.passed]).toEqual([[], 100]);
  const dirs = [...new Set(project.read('dirs.txt').trim().split('\n'))];
  expect(dirs).toHaveLength(3);
  expect(dirs.filter(existsSync)).toEqual([]);
});
