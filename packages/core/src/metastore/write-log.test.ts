import { join } from 'node:path';
import type { LazyTable, Table } from '@datatest/core/table';
import { DuckDBInstance } from '@duckdb/node-api';
import { afterAll, expect, test } from 'vitest';
import { createDb } from './database.ts';
import type { TestMetastore } from './test-metastore.ts';
import { sampleMetastore } from './testing/sample-metastore.ts';

const worker = sampleMetastore();
afterAll(worker.remove);

type Db = ReturnType<typeof createDb>;

const SET_UP = `CREATE TABLE other (id BIGINT); CREATE VIEW v AS FROM orders; CREATE VIEW w AS FROM v JOIN other USING (id);
  CREATE VIEW shop.raw.near AS FROM orders; PREPARE wipe AS DELETE FROM orders`;
const WRITE = 'UPDATE orders SET id = 0';

async function writtenAfter(
  make: (db: Db) => Table | Promise<Table>,
  write: (db: Db, metastore: TestMetastore) => Promise<unknown>,
): Promise<string | undefined> {
  const metastore = await worker.open();
  try {
    const db = createDb(metastore);
    await db.run(SET_UP);
    const table = (await make(db)) as LazyTable;
    await write(db, metastore);
    return await table.source.writtenSinceMade?.();
  } finally {
    await metastore.end();
  }
}

test.each([
  ['SELECT * FROM "Orders"', WRITE, 'Orders'],
  ['FROM other, main.default.orders', WRITE, 'orders'],
  ['FROM w', WRITE, 'orders'],
  ['FROM w', 'CREATE OR REPLACE VIEW v AS FROM other', 'v'],
  ['WITH orders AS (FROM orders) FROM orders', WRITE, 'orders'],
  [`FROM query_table('orders')`, WRITE, 'orders'],
  ['FROM orders', 'EXECUTE wipe', 'orders'],
  ['FROM orders', 'ALTER TABLE orders RENAME TO old; ALTER TABLE other RENAME TO orders', 'orders'],
  ['FROM shop.raw.near', 'USE shop.raw; TRUNCATE orders; USE main', 'shop.raw.orders'],
  ['FROM shop.raw.near', WRITE, undefined],
  ['FROM orders', 'DELETE FROM shop.raw.orders; INSERT INTO other FROM orders', undefined],
  ['FROM orders', `COMMENT ON TABLE orders IS 'DELETE FROM orders'`, undefined],
  ['SELECT 1 AS orders FROM (VALUES (1)) orders(id)', WRITE, undefined],
  ['WITH orders AS (SELECT 1) FROM orders', WRITE, undefined],
])('%s, and then %s', async (query, sql, written) => {
  expect(
    await writtenAfter(
      (db) => db.sql(query),
      (db) => db.run(sql),
    ),
  ).toBe(written);
});

test.each<[string, (db: Db) => Promise<unknown>]>([
  ['create', (db) => db.create('orders', [{ id: 1 }])],
  ['append', (db) => db.append('orders', [{ id: 1 }])],
  ['another connection', async (db) => (await db.connect()).run('DELETE FROM orders WHERE id = $1', [1])],
  ['an appender', async (db) => (await db.connection.createAppender('orders')).closeSync()],
])('a derived table knows of a write by %s', async (_, write) => {
  expect(await writtenAfter((db) => db.table('orders').where('id > 0').select('id'), write)).toBe('orders');
});

test('a write is found through a macro', async () => {
  const make = (db: Db): Promise<Table> => db.run('CREATE MACRO m() AS TABLE FROM v').then(() => db.sql('FROM m()'));
  expect(await writtenAfter(make, (db) => db.run(WRITE))).toBe('orders');
});

test('a reset changes what was written before the table was made', async () => {
  const make = (db: Db): Promise<Table> => db.run(WRITE).then(() => db.table('orders'));
  expect(await writtenAfter(make, async () => {})).toBeUndefined();
  expect(await writtenAfter(make, (db) => db.reset())).toBe('orders');
});

test.each([
  [WRITE, 'orders'],
  ['INSERT INTO other VALUES (1)', undefined],
])('another program runs %s', async (sql, written) => {
  const runProgram = (_: Db, metastore: TestMetastore): Promise<void> =>
    metastore.lendFiles(async () => {
      const instance = await DuckDBInstance.create(join(metastore.dir, 'main_catalog.duckdb'));
      const connection = await instance.connect();
      await connection.run(sql);
      connection.closeSync();
      instance.closeSync();
    });
  expect(await writtenAfter((db) => db.table('v'), runProgram)).toBe(written);
});
