import { expect, test } from 'datatest';

test('append names the table and every column that needs a value', async ({ db }) => {
  await db.run('CREATE TABLE t (a INTEGER NOT NULL, b TEXT NOT NULL, c DATE NOT NULL, d INTEGER NOT NULL DEFAULT 1)');
  const message = /^Cannot append to t: .*"b".*\nEach row needs a value for "a", "b", "c"\.$/;
  await expect(db.append('t', [{ a: 1 }])).rejects.toThrow(message);
  await expect(db.append('t', db.sql('SELECT 1 AS a'))).rejects.toThrow(message);
});

test('append refuses a view', async ({ db }) => {
  await db.run('CREATE VIEW v AS FROM orders');
  await expect(db.append('v', [{ id: 3 }])).rejects.toThrow('Cannot append to v: it is a view.');
});

test('an error explains a column that is text for want of values', async ({ db }) => {
  const hint = /sum\(VARCHAR\)[^]*There is no value but NULL in "note"\. [^"]*$/;
  await expect(db.run('CREATE TABLE t AS SELECT sum(note) FROM orders')).rejects.toThrow(hint);
  await expect(db.sql('SELECT sum(note) FROM orders WHERE id > $1', [0]).rows()).rejects.toThrow(hint);
  await expect(db.table('orders').select('sum(note)').rows()).rejects.toThrow(hint);
  await expect(
    db
      .rows([{ note: null }])
      .select('sum(note)')
      .rows(),
  ).rejects.toThrow(hint);
  await db.append('orders', [{ note: 'text' }]);
  await expect(db.run('SELECT sum(note) FROM orders')).rejects.not.toThrow('no value but NULL');
});

test('an await is missing in forEach', ({ db }) => {
  [1, 2].forEach(async () => {
    await db.connection.run('SELECT sum(hash(range)) FROM range(1e18::BIGINT)');
  });
});
