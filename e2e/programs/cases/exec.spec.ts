import { mkdirSync, writeFileSync } from 'node:fs';
import { type Db, type ExecOptions, type ExecResult, expect, test } from 'datatest';

const node = (db: Db, script: string, options?: ExecOptions): Promise<ExecResult> =>
  db.exec(process.execPath, ['-e', script], options);

/** Runs SQL on a file of the metastore from another process, and then does `last`. */
const sqlIn = (db: Db, file: string, sql: string, last = ''): Promise<ExecResult> =>
  node(
    db,
    `require('@duckdb/node-api').DuckDBInstance.create(${file}).then((instance) => instance.connect())
      .then((connection) => connection.run(${JSON.stringify(sql)})).then(() => { ${last} })`,
  );

const MAIN = 'process.env.DATATEST_DATABASE';
const catalog = (name: string): string => `process.env.DATATEST_METASTORE + '/${name}.duckdb'`;

/** Starts a grandchild in a session of its own, prints both ids and hangs. */
const FAMILY = `const { pid } = require('child_process').spawn('sleep', ['600'], { detached: true });
  console.log('pids', process.pid, pid); require('fs').writeFileSync('started', ''); setInterval(() => {}, 1000)`;

test('hands every catalog over and takes it back, with the connection as it was', async ({ db }) => {
  const { connection } = db;
  await db.run('INSERT INTO t VALUES (3); CREATE TEMP TABLE mine AS SELECT 1 AS n');
  const prepared = await connection.prepare('SELECT count(*)::INTEGER FROM t');
  await prepared.run();
  await (await connection.stream('FROM t, range(1000000)')).fetchChunk();
  await Promise.all([
    sqlIn(db, MAIN, 'INSERT INTO t SELECT sum(n) FROM t'),
    sqlIn(db, catalog('shop'), 'UPDATE raw.items SET n = 8'),
    sqlIn(db, catalog('made'), 'CREATE TABLE x AS SELECT 9 AS n'),
  ]);
  expect(db.connection).toBe(connection);
  expect((await prepared.runAndReadAll()).getRows()).toEqual([[4]]);
  const all = db.sql(
    'SELECT max(n) AS n FROM t UNION ALL FROM shop.raw.items UNION ALL FROM made.default.x UNION ALL FROM mine',
  );
  await expect(all).toEqualTable([{ n: 6 }, { n: 8 }, { n: 9 }, { n: 1 }]);
});

test('reads what a killed program left in its log, and hands that on', async ({ db }) => {
  const killed = sqlIn(db, MAIN, 'INSERT INTO t VALUES (3)', `process.kill(process.pid, 'SIGKILL')`);
  await expect(killed).rejects.toThrow('was ended by SIGKILL');
  await db.run('INSERT INTO t VALUES (4)');
  await sqlIn(db, MAIN, 'INSERT INTO t SELECT sum(n) FROM t');
  await expect(db.table('t')).toEqualTable([1, 2, 3, 4, 10].map((n) => ({ n })));
});

test('leaves nothing to the next test', async ({ db }) => {
  await expect(db.table('t')).toHaveRowCount(2);
  await expect(db.table('shop.raw.items')).toEqualTable([{ n: 7 }]);
  await expect(db.run('FROM made.x')).rejects.toThrow('does not exist');
});

test('passes arguments, input and variables with no shell', async ({ db }, info) => {
  const script = `console.log(JSON.stringify([process.argv[1], require('fs').readFileSync(0, 'utf8'), process.env.A, process.env.HOME, process.cwd()]));
    console.error('noted')`;
  const options = { input: 'in', env: { A: 'b', HOME: undefined }, cwd: 'tables' };
  const { stdout, stderr } = await db.exec(process.execPath, ['-e', script, '$(id); *'], options);
  expect([JSON.parse(stdout), stderr]).toEqual([
    ['$(id); *', 'in', 'b', null, `${import.meta.dirname}/tables`],
    'noted\n',
  ]);
  expect(String(info.attachments[0]?.body)).toContain('noted');
});

test('says what is wrong, and keeps the metastore usable', async ({ db }) => {
  await expect(node(db, `console.log('why\\nKeyError: 1'); process.exit(3)`, { cwd: 'tables' })).rejects.toThrow(
    /^.* exited with code 3. KeyError: 1\nIt ran in tables \(the option cwd\). Its output:\n\n {2}why/,
  );
  await expect(db.exec('dbt run')).rejects.toThrow('There is no shell');
  mkdirSync(`${db.dir}/venv/bin`, { recursive: true });
  writeFileSync(`${db.dir}/venv/bin/rare-tool`, '');
  await expect(db.exec('rare-tool', [], { cwd: db.dir })).rejects.toThrow(/venv has it: .*venv\/bin\/rare-tool'/);
  await expect(db.exec('dbt', 'run' as never)).rejects.toThrow('must be a list');
  await expect(node(db, `require('fs').writeFileSync(${catalog('bad')}, 'x'.repeat(20000))`)).rejects.toThrow(
    'bad.duckdb cannot be opened',
  );
  const other = await db.connect();
  await other.run('BEGIN; DELETE FROM t');
  await expect(node(db, '')).rejects.toThrow('A transaction is open');
  await expect(db.table('t')).toHaveRowCount(2);
});

test("a program's own timeout", ({ db }) => node(db, 'setInterval(() => {}, 1000)', { timeout: 50 }));

test('a missing await', ({ db }) => void node(db, 'setInterval(() => {}, 1000)'));

test("the test's timeout", async ({ db }, info) => {
  const running = node(db, FAMILY);
  await expect.poll(() => require('node:fs').existsSync(`${import.meta.dirname}/started`), { timeout: 0 }).toBe(true);
  await new Promise(setImmediate);
  info.setTimeout(1);
  await running;
});

test('a program that is not installed', ({ db }) => db.exec('no-such-program'));

test('a program that fails', ({ db }) => node(db, 'process.exit(1)'));
