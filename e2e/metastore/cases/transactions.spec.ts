import { type Db, expect, test } from 'datatest';

const UNCOMMITTED = 'BEGIN; DELETE FROM orders WHERE id = 1';
const readOrders = (db: Db): Promise<void> => expect(db.table('orders')).toHaveRowCount(1);

test('lost: read by a matcher', async ({ db }) => {
  await db.run(UNCOMMITTED);
  await readOrders(db);
});

test('lost: read as rows, through a view', async ({ db }) => {
  await db.run(`CREATE VIEW v AS FROM orders; start /* now */ transaction; UPDATE main.default.orders SET total = 0`);
  expect(await db.sql('FROM v WHERE id = $1', [1]).select('total').rows()).toEqual([{ total: 0 }]);
});

test('lost: written by prepared statements', async ({ db }) => {
  await (await db.connection.prepare('BEGIN')).run();
  await (await db.connection.prepare('DELETE FROM orders WHERE id = 1')).run();
  await readOrders(db);
  await db.connection.prepare('COMMIT');
});

test('lost: written by an appender', async ({ db }) => {
  await db.run('CREATE OR REPLACE TABLE orders (id INTEGER); BEGIN');
  const appender = await db.connection.createAppender('orders');
  appender.appendInteger(1);
  appender.endRow();
  appender.closeSync();
  await readOrders(db);
});

test('lost: the second of two transactions', async ({ db }) => {
  await db.run('BEGIN; CREATE TABLE other (id INTEGER); COMMIT');
  await db.run(UNCOMMITTED);
  await readOrders(db);
});

test('lost: aborted afterwards', async ({ db }) => {
  await db.run(UNCOMMITTED);
  await readOrders(db);
  await expect(db.run(`SELECT error('no'); COMMIT`)).rejects.toThrow('no');
});

for (const ending of ['COMMIT', 'ROLLBACK']) {
  test(`aborted, and ended with ${ending}`, async ({ db }) => {
    await db.run(UNCOMMITTED);
    await readOrders(db);
    await expect(db.run(`SELECT error('no')`)).rejects.toThrow('no');
    await db.run(ending);
  });
}

test('lost: closed afterwards', async ({ db }) => {
  await db.run(UNCOMMITTED);
  await readOrders(db);
  db.connection.closeSync();
});

for (const ending of ['COMMIT', 'ROLLBACK', 'end', 'COMMIT; BEGIN; FROM orders']) {
  test(`a transaction that ends with ${ending}`, async ({ db }) => {
    await db.run(UNCOMMITTED);
    await readOrders(db);
    await db.run(ending);
  });
}

test('a transaction that a pending result commits', async ({ db }) => {
  await db.run(UNCOMMITTED);
  await readOrders(db);
  await db.connection.startThenReadAll('COMMIT');
});

test('a transaction that a reset undoes', async ({ db }) => {
  await db.run(UNCOMMITTED);
  await readOrders(db);
  await db.reset();
});

test('a transaction that writes only temporary tables', async ({ db }) => {
  await db.run('BEGIN; CREATE TEMP TABLE t (id INTEGER); INSERT INTO t VALUES (1)');
  await expect(db.table('t')).toEqualTable(db.rows([{ id: 1 }]));
});

test('unread: another table', async ({ db }) => {
  await db.run('BEGIN; DELETE FROM shop.raw.orders');
  await expect(db.table('orders')).toHaveRowCount(2);
});

test('unread: another connection', async ({ db }) => {
  await (await db.connect()).run(UNCOMMITTED);
  await expect(db.table('orders')).toHaveRowCount(2);
});

test.describe(() => {
  test.afterEach(({ db }) => db.run('ROLLBACK'));
  test('a transaction that a hook rolls back', async ({ db }) => {
    await db.run(UNCOMMITTED);
    await readOrders(db);
  });
});
