import { setTimeout as sleep } from 'node:timers/promises';
import { type Batch, expect, test } from 'datatest';
import { copyTo, gate, rows, valuesOf } from './support.ts';

test('gives the rows that are there and those appended, in order and in batches', async ({ db, streams }) => {
  const seen: unknown[] = [];
  const query = streams.start({
    source: 'main.default.Events',
    batchSize: 2,
    foreachBatch: async (batch, { id }) => seen.push([id, ...(await batch.rows()).map(({ n }) => n)]),
  });
  await db.append('events', rows(3, 3));
  await query.processAllAvailable();
  expect(seen).toEqual([
    [0, 1, 2],
    [1, 3],
    [2, 3, 3],
  ]);
  expect(query.progress).toEqual({ batches: 3, rows: 5 });
  expect(await query.awaitTermination(1)).toBe(false);
  await query.stop();
  expect(await query.awaitTermination()).toBe(true);
});

test('sees each way to add rows, on any connection', async ({ db, streams }) => {
  streams.start({ source: 'events', foreachBatch: copyTo('out') });
  const other = await db.connect();
  await other.run('BEGIN; INSERT INTO events VALUES (5)');
  await db.run('INSERT INTO events VALUES (4)');
  expect(await valuesOf(db, 'out')).toEqual([1, 2, 3, 4]);
  await other.run('END');
  expect(await valuesOf(db, 'out')).toEqual([1, 2, 3, 4, 5]);
  await other.run('BEGIN; DELETE FROM events; INSERT INTO events VALUES (0); ROLLBACK');
  const appender = await other.createAppender('events');
  appender.appendBigInt(6n);
  appender.endRow();
  appender.closeSync();
  const prepared = await other.prepare('INSERT INTO events VALUES (7)');
  await streams.idle();
  await prepared.start().getResult();
  expect(await valuesOf(db, 'out')).toEqual([1, 2, 3, 4, 5, 6, 7]);
});

test('sees rows that come with a whole database', async ({ db, streams }) => {
  await db.run(
    "ATTACH ':memory:' AS a; ATTACH ':memory:' AS b; CREATE TABLE a.t AS SELECT 1 n; CREATE TABLE b.t (n INT)",
  );
  const query = streams.start({ source: 'b.main.t', foreachBatch() {} });
  await streams.idle();
  await db.run('COPY FROM DATABASE a TO b (DATA)');
  await streams.idle();
  expect(query.progress.rows).toBe(1);
});

test('wakes with nobody waiting', async ({ db, streams }) => {
  const { opened, open } = gate();
  streams.start({ source: 'events', foreachBatch: (_, { id }) => id === 1 && open() });
  await streams.idle();
  await db.append('events', rows(4));
  await opened;
});

test('waits through a chain that was started from its end', async ({ db, streams }) => {
  streams.start({ source: 'silver', foreachBatch: copyTo('gold') });
  streams.start({ source: 'bronze', batchSize: 2, foreachBatch: (batch) => db.append('silver', batch) });
  streams.start({
    source: 'events',
    batchSize: 1,
    foreachBatch: (...args) => sleep(5).then(() => copyTo('bronze')(...args)),
  });
  await db.append('events', rows(4));
  await expect(db.table('gold')).toEqualTable(rows(1, 2, 3, 4), { checkRowOrder: true });
});

test('a handler reads tables, its own writes included, without waiting for itself', async ({ db, streams }) => {
  const counts: number[] = [];
  const outside = await db.connect();
  let kept: Batch | undefined;
  streams.start({
    source: 'events',
    batchSize: 2,
    async foreachBatch(batch) {
      kept = batch;
      await db.append('out', batch);
      await streams.idle();
      await expect(batch).toBeUniqueOn('n');
      await outside.run(`FROM ${batch.name}`);
      counts.push(await db.table('out').count());
    },
  });
  await streams.idle();
  expect(counts).toEqual([2, 3]);
  await expect(kept?.rows()).rejects.toThrow('freeze()');
});

test.each(['out', 'shop.gold.out'])(
  'a restart after a failure loses and repeats no row of %s',
  async ({ db, streams }, out) => {
    await db.create(out, [], 'n BIGINT');
    const ids: number[] = [];
    const start = (failAt: number) =>
      streams.start({
        source: 'events',
        batchSize: 2,
        checkpoint: `it's/${out}`,
        async foreachBatch(batch, { id, connection }) {
          ids.push(id);
          await connection.run(`BEGIN; CREATE TEMP TABLE t AS FROM ${batch.name}`);
          await connection.run(`WITH c AS (FROM t) INSERT INTO ${out} FROM c; DROP TABLE t; COMMIT`);
          if (id === failAt) throw new Error('halfway');
        },
      });
    await expect(start(1).awaitTermination()).rejects.toThrow('halfway');
    expect(await valuesOf(db, out)).toEqual([1, 2]);
    await db.append('events', rows(3));
    await expect(start(2).processAllAvailable()).rejects.toThrow('halfway');
    await db.append('events', rows(4));
    const last = start(-1);
    expect(await valuesOf(db, out)).toEqual([1, 2, 3, 3, 4]);
    expect([ids, last.progress]).toEqual([[0, 1, 1, 2, 2, 3], { batches: 2, rows: 2 }]);
    const holders = db.sql(`SELECT database_name FROM duckdb_tables() WHERE schema_name LIKE 'datatest_checkpoint%'`);
    await expect(holders).toEqualTable([{ database_name: out === 'out' ? 'main_catalog' : 'shop' }]);
  },
);

test('a batch may make the catalog that it writes', async ({ db, streams }) => {
  streams.start({ source: 'events', checkpoint: 'c', foreachBatch: (batch) => db.append('new.gold.out', batch) });
  expect(await valuesOf(db, 'new.gold.out')).toEqual([1, 2, 3]);
});

test("a handler's assertion may outlast the test's body", async ({ streams }) => {
  const { opened, open } = gate();
  streams.start({ source: 'events', foreachBatch: (batch) => Promise.all([expect(batch).toHaveRowCount(3), open()]) });
  await opened;
});

test('availableNow ends after the rows that were there', async ({ db, streams }) => {
  const options = { source: 'events', checkpoint: 'c', trigger: 'availableNow', foreachBatch: copyTo('out') } as const;
  const first = streams.start(options);
  await db.append('events', rows(4));
  await first.awaitTermination();
  expect(await valuesOf(db, 'out')).toEqual([1, 2, 3]);
  await streams.start(options).awaitTermination();
  await streams.start(options).awaitTermination();
  expect(await valuesOf(db, 'out')).toEqual([1, 2, 3, 4]);
  await db.reset();
  streams.start(options);
  expect(await valuesOf(db, 'out')).toEqual([1, 2, 3]);
});

test('stop lets the batch under way commit, also from the handler', async ({ db, streams }) => {
  const query = streams.start({
    source: 'events',
    batchSize: 1,
    foreachBatch: (batch) => query.stop().then(() => db.append('out', batch)),
  });
  expect(await valuesOf(db, 'out')).toEqual([1]);
});

test.each(
  [
    ['UPDATE events SET n = 9 WHERE n = 2'],
    ['UPDATE events SET n = 4 - n'],
    ['DELETE FROM events WHERE n = 1'],
    ['TRUNCATE events'],
    ['DELETE FROM events WHERE n = 3; INSERT INTO events VALUES (3)'],
    ['CREATE OR REPLACE TABLE events AS FROM events'],
    ['DROP TABLE events'],
    ['ALTER TABLE events ADD COLUMN m INT'],
    ['MERGE INTO events USING (SELECT 1 k) ON n = k WHEN MATCHED THEN UPDATE SET n = 0'],
    ['INSERT INTO events VALUES (4)', 'DELETE FROM events WHERE n = 4'],
    ['INSERT INTO events VALUES (4)', 'UPDATE events SET n = 5 WHERE n = 4'],
    ['BEGIN', 'UPDATE events SET n = 0', 'COMMIT'],
  ].map((statements) => ({ statements, title: statements.join(', then ') })),
)('refuses a source after $title', async ({ db, streams }, { statements }) => {
  const query = streams.start({ source: 'events', foreachBatch() {} });
  const other = await db.connect();
  for (const sql of statements) await other.run(sql);
  await expect(query.awaitTermination()).rejects.toThrow('a stream can only follow appends');
});

test('notices a change of nested values that hash alike, made while it was stopped', async ({ db, streams }) => {
  await db.run(`CREATE TABLE nested AS SELECT [1, 2] a, [3] b, 'x' AS rowid`);
  const options = { source: 'nested', checkpoint: 'c', trigger: 'availableNow', foreachBatch() {} } as const;
  await streams.start(options).awaitTermination();
  await db.run('UPDATE nested SET a = [1], b = [2, 3]');
  await expect(streams.start(options).awaitTermination()).rejects.toThrow('updated or deleted');
});

test('follows a large table through its compaction, with its order', async ({ db, streams }) => {
  await db.run(`SET threads = 4; SET preserve_insertion_order = false;
    CREATE TABLE big AS SELECT range n, 'r' AS rowid FROM range(400000) ORDER BY n; DELETE FROM big WHERE n < 130000`);
  const spans: unknown[] = [];
  streams.start({
    source: 'big',
    batchSize: 150000,
    foreachBatch: async (batch) => spans.push(...(await batch.select('min(n) a', 'max(n) b', 'count(*) c').rows())),
  });
  await streams.idle();
  await db.run('CHECKPOINT');
  await db.append('big', rows(-1));
  await streams.idle();
  expect(spans).toEqual([
    { a: 130000, b: 279999, c: 150000 },
    { a: 280000, b: 399999, c: 120000 },
    { a: -1, b: -1, c: 1 },
  ]);
});

test('follows a Delta folder, through a failure and a chain', async ({ db, streams }) => {
  const [source, middle] = [`${db.dir}/source`, `${db.dir}/middle`];
  await db.rows(rows(1, 2, 3)).writeTo(source);
  const start = (failAt: number) =>
    streams.start({
      source,
      batchSize: 2,
      checkpoint: 'delta',
      foreachBatch: (batch, { id }) =>
        id === failAt ? Promise.reject(new Error('halfway')) : batch.writeTo(middle, { mode: 'append' }),
    });
  await expect(start(1).awaitTermination()).rejects.toThrow('halfway');
  streams.start({ source: middle, foreachBatch: copyTo('out') });
  const query = start(-1);
  await db.rows(rows(3)).writeTo(source, { mode: 'append' });
  expect(await valuesOf(db, 'out')).toEqual([1, 2, 3, 3]);
  await db.rows(rows(0)).writeTo(source, { mode: 'overwrite' });
  await expect(query.awaitTermination()).rejects.toThrow('a stream can only follow appends');
});

test('goes on after another program has had the metastore', async ({ db, streams }) => {
  streams.start({ source: 'events', checkpoint: 'c', foreachBatch: copyTo('out') });
  const script = `require('@duckdb/node-api').DuckDBInstance.create(process.env.DATATEST_DATABASE)
    .then((instance) => instance.connect()).then((connection) => connection.run(process.argv[1]))`;
  await db.exec(process.execPath, ['-e', script, 'INSERT INTO events SELECT count(*) + 1 FROM out']);
  expect(await valuesOf(db, 'out')).toEqual([1, 2, 3, 4]);
  await streams.track(db.exec(process.execPath, ['-e', script, 'UPDATE events SET n = 0']));
  await expect(streams.idle()).rejects.toThrow('updated or deleted');
});

test('refuses misuse', async ({ db, streams }) => {
  const foreachBatch = (): void => {};
  const failureOf = (options: object) =>
    streams.start({ source: 'events', foreachBatch, ...options }).processAllAvailable();
  expect(() => failureOf({ batchsize: 1 })).toThrow('Did you mean "batchSize"?');
  expect(() => failureOf({ batchSize: 0 })).toThrow('1 or more');
  expect(() => failureOf({ source: undefined })).toThrow('options.source');
  await db.run('CREATE VIEW v AS FROM events; CREATE TABLE other AS FROM events');
  await expect(failureOf({ source: 'v' })).rejects.toThrow('it is a view');
  await expect(failureOf({ source: './nowhere' })).rejects.toThrow('not a Delta table');
  await expect(failureOf({ foreachBatch: () => db.run('ROLLBACK') })).rejects.toThrow('throw to undo it');
  await expect(failureOf({ foreachBatch: () => db.run(`SELECT error('x')`).catch(() => {}) })).rejects.toThrow(
    'undid the batch',
  );
  await expect(failureOf({ foreachBatch: () => db.reset() })).rejects.toThrow('inside a stream');
  const first = streams.start({ source: 'events', checkpoint: 'c', foreachBatch });
  expect(() => failureOf({ checkpoint: 'C' })).toThrow('still running');
  await first.processAllAvailable();
  await first.stop();
  await expect(failureOf({ source: 'other', checkpoint: 'c' })).rejects.toThrow('another source');
});
