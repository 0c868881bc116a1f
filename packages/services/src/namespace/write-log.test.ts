import { expect, test } from 'vitest';
import { WriteLog } from './write-log.ts';

test.each([
  ['orders', 'UPDATE `orders` SET n = 1', 'orders'],
  ['SELECT * FROM raw.Orders o', 'insert into raw.orders(n) values (1)', 'raw.orders'],
  ['orders', 'DELETE note FROM orders WHERE id = 1', 'orders'],
  ['orders', 'TRUNCATE TABLE orders', 'orders'],
  ['orders', 'INSERT INTO copy SELECT * FROM orders', undefined],
  ['orders_old', 'DELETE FROM orders', undefined],
])('%s after %s', async (read, text, written) => {
  const log = new WriteLog();
  const before = log.watch(read);
  log.addStatement({ text, line: 1 });
  expect([await before(), await log.watch(read)()]).toEqual([written, undefined]);
});
