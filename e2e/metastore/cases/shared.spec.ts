import { expect, test } from 'datatest';

test.use({ metastoreScope: 'file' });

test('a shared transaction may stay open for the next test', async ({ db }) => {
  await db.run('BEGIN; DELETE FROM orders');
  await expect(db.table('orders')).toBeEmpty();
});

test('lost: at the end of a file', ({ db }) => expect(db.table('orders')).toBeEmpty());
