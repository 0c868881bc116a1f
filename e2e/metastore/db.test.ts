import { beforeAll, describe, expect, test } from 'vitest';
import { createProject, type JsonRunResult, Project } from '../harness/project.ts';

const head = `import { test, expect } from 'datatest';\n`;

const PASSING: Record<string, string> = {
  'Unity Catalog names': `
    await db.connection.run("CREATE TABLE main.sales.copy AS SELECT id, 'main.sales.orders' AS s, [1] AS l FROM main.sales.orders -- main.x.y");
    await expect(db.table('sales.copy')).toEqualTable([{ id: 7, s: 'main.sales.orders', l: [1] }]);
    await expect(db.table('main.default.orders')).toHaveRowCount(2);
    await expect(db.sql('SELECT main.s.a FROM (SELECT {a: 1} s) main')).toEqualTable([{ a: 1 }]);
    const prepared = await db.connection.prepare('FROM shop.default.items');
    expect((await prepared.runAndReadAll()).currentRowCount).toBe(1);
    const appender = await db.connection.createAppender('orders', 'sales', 'main');
    appender.appendBigInt(8n); appender.endRow(); appender.closeSync();
    expect(await db.table('main.sales.orders').count()).toBe(2);`,
  'the default catalog after RESET': `await db.run('USE shop; RESET search_path; FROM orders');`,
  "the test's own DETACH, which saves": `
    await db.run("DELETE FROM shop.default.items; DETACH shop; ATTACH '" + db.dir + "/shop.duckdb' AS shop");
    await expect(db.table('shop.default.items')).toBeEmpty();`,
  'count, whatever macros the test has made': `await db.run('CREATE MACRO count_star() AS 0'); expect(await db.table('orders').count()).toBe(2);`,
  'a real DuckDBConnection': `expect(db.connection).toBeInstanceOf(require('@duckdb/node-api').DuckDBConnection);`,
  'create and append': `
    await db.create('orders', [[1, 'a']], 'id INTEGER NOT NULL, s VARCHAR');
    await db.append('orders', [{ s: 'b', id: 2 }]);
    await db.create('new.deep.t', db.table('orders').where('id = 2'));
    await db.append('new.deep.t', db.table('new.deep.t'));
    expect(await db.table('new.deep.t').rows()).toEqual([{ id: 2, s: 'b' }, { id: 2, s: 'b' }]);
    await expect(db.append('orders', [{ id: 1.5 }])).rejects.toThrow('1.5');
    expect((await db.table('orders').schema()).fields[0]).toMatchObject({ type: 'integer', nullable: false });`,
  parameters: `
    await db.run('DELETE FROM orders WHERE id = $id', { id: 1 });
    expect(await db.sql('SELECT id FROM orders WHERE id > $1;', [0]).rows()).toEqual([{ id: 2 }]);`,
  'freeze, which outlives a rollback and a reset': `
    await db.run('BEGIN; DELETE FROM orders WHERE id = 1');
    const frozen = await db.table('orders').freeze();
    await db.run('ROLLBACK');
    await db.reset();
    await expect(frozen).toEqualTable([{ id: 2, total: 4 }]);`,
  'load and reset': `
    const { connection } = db;
    await db.load('./more');
    await db.run('CREATE TEMP TABLE t AS SELECT 1; USE shop; BEGIN; DELETE FROM items');
    expect(await db.table('main.default.orders').rows()).toEqual([{ id: 3 }]);
    await db.reset();
    await connection.run('FROM orders');
    await expect(db.sql('SELECT table_name FROM duckdb_tables()').where("table_name NOT LIKE 'datatest%'")).toHaveRowCount(3);
    await expect(db.table('orders')).toHaveRowCount(2);`,
  'a pipeline that closes its connection': `
    await db.run('DELETE FROM orders WHERE id = 1; BEGIN; DELETE FROM orders');
    db.connection.closeSync();
    await expect(db.table('orders')).toHaveRowCount(1);`,
};

describe('db', () => {
  let project: Project;
  let result: JsonRunResult;
  beforeAll(async () => {
    project = new Project({
      'tables/orders.csv': 'id,total\n1,9.5\n2,4.0\n',
      'tables/main/sales/orders.csv': 'id\n7\n',
      'tables/shop/default/items.csv': 'id\n1\n',
      'more/orders.csv': 'id\n3\n',
      'broken/t.ndjson': '{"n": 1}\n{"n": 1.5}\n',
      'broken/schema/t.json': '{"type": "struct", "fields": [{"name": "n", "type": "integer"}]}',
      'a.test.ts': `${head}${Object.entries(PASSING)
        .map(([title, body]) => `test(${JSON.stringify(title)}, async ({ db }) => { ${body} });`)
        .join('\n')}
        test('missing', ({ db }) => db.connection.run('FROM ordrs'));
        test('missing rows', async ({ db }) => { await db.table('ordrs').rows(); });
        test('same query', ({ db }) => expect(db.table('main.default.orders')).toEqualTable(db.sql('select * from Orders')));
        test('kept', async ({ db }) => { await db.run('BEGIN; CREATE TABLE main.sales.out AS SELECT 41 n'); await expect(db.table('sales.out')).toBeEmpty(); });
        test.describe(() => {
          test.use({ tables: ['./tables', './more'], timeZone: 'Asia/Tokyo' });
          test('layers', async ({ db }) => {
            expect(await db.sql("SELECT o.id, hour('2024-01-01 00:00:00Z'::TIMESTAMPTZ) h FROM orders o, shop.default.items").rows()).toEqual([{ id: 3, h: 9 }]);
          });
        });
        test.describe(() => { test.use({ tables: './broken' }); test('broken', ({ db }) => {}); test('broken, unused', () => {}); });
        test.describe(() => { test.use({ timeZone: 'Mars/Base' }); test('zone', ({ db }) => {}); });`,
    });
    result = await project.runJson();
    return () => project.remove();
  });

  test.each([...Object.keys(PASSING), 'layers', 'broken, unused'])('%s', (title) => {
    expect([result.errorOf(title), result.statuses[title]]).toEqual([undefined, 'passed']);
  });

  test("a missing table's error lists the fixtures, at the user's line", () => {
    const { message, stack } = result.errorOf('missing');
    expect(message).toContain('Fixture tables, from tables: main.sales.orders, orders, shop.default.items');
    expect(stack).toContain('a.test.ts:');
    expect(result.errorOf('missing rows').stack).toContain('a.test.ts:');
  });

  test('misuse and bad fixtures are errors that name the cause', () => {
    expect(result.errorOf('same query').message).toContain('freeze()');
    expect(result.errorOf('broken').message).toMatch(/t\.ndjson[^]*2[^]*1\.5/);
    expect(result.errorOf('zone').message).toContain('timeZone');
  });

  test("a failed test's metastore is kept, and query opens it", async () => {
    const { stdout } = await project.run(['query', 'test-results/a-kept', 'from main.sales.out', '--format', 'csv']);
    expect(stdout).toBe('n\n41\n');
    expect(project.has('test-results/a-layers')).toBe(false);
  });
});

test(`with metastoreScope 'file', a file's tests share one metastore in order`, async () => {
  const file = `${head}test.use({ metastoreScope: 'file' });
    test.beforeAll(({ db }) => db.run('CREATE TABLE log (n INT)'));
    for (let n = 0; n < 6; n++) test('step ' + n, async ({ db }) => {
      expect(await db.table('log').count()).toBe(n);
      await db.append('log', [{ n }]);
      expect(n).not.toBe(2);
    });`;
  const project = createProject({ 'a.test.ts': file, 'b.test.ts': file, 'c.test.ts': file });
  expect((await project.runJson(['-j', '2'])).report.stats).toMatchObject({ passed: 15, failed: 3 });
  expect(
    (await project.run(['query', 'test-results/b-step-2', 'select count(*) n from log', '--format', 'csv'])).stdout,
  ).toBe('n\n3\n');
});

test('a fixture is parsed once in a run, whatever the number of workers', async () => {
  const project = createProject({
    'tables/t.csv': 'n\n1\n',
    // Once any test runs, the file is unreadable. Parsing it again would fail.
    'a.test.ts': `${head}import { writeFileSync } from 'node:fs';
      for (let n = 0; n < 8; n++) test('t' + n, async ({ db }) => {
        writeFileSync('tables/t.csv', 'n\\n1,2,3\\n');
        await expect(db.table('t')).toEqualTable([{ n: 1 }]);
        if (n === 0) process.exit();
      });`,
  });
  const { report } = await project.runJson(['-j', '3']);
  expect(report.stats).toMatchObject({ passed: 7, failed: 1 });
  expect(JSON.stringify(report)).toContain('tables has changed since this run first read it');
});
