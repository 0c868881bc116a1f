import { expect, test } from 'datatest/services';
import { createConnection } from 'mysql2/promise';

test.describe('a dump by mysqldump', () => {
  test.use({ services: { mysql: { setup: './samples/mysqldump.sql' } } });

  test('runs with its blobs, triggers, routines and views', async ({ mysql }) => {
    await mysql.run("INSERT INTO orders (note) VALUES ('é; 🦆'); CALL pay(2)");
    await expect(mysql.table('orders')).toEqualTable([
      { id: 1, note: "it's 🦆;\n", scan: new Uint8Array([0, 255, 39, 92, 195]), paid: false },
      { id: 2, note: 'É; 🦆', scan: null, paid: true },
    ]);
    await expect(mysql.table('unpaid')).toEqualTable([{ id: 1 }]);
  });
});

test.describe('a dump of MySQL 8, saved by PowerShell and gzipped', () => {
  test.use({ services: { mysql: { setup: './samples/utf16.sql.gz' } } });

  test('runs with its collation', async ({ mysql }) => {
    await expect(mysql.sql("SELECT name FROM t WHERE name LIKE 'E%'")).toEqualTable([{ name: 'é🦆' }]);
  });
});

test.describe('tables that setup made', () => {
  test.use({ services: { mysql: { setup: './scripts/shop.sql', tables: './shop/tables' } } });

  test('take fixture files as their own types, parents first', async ({ mysql }) => {
    await expect(mysql.table('accounts')).toEqualTable([
      { id: 0, zone: '007', balance: '12345678901234567890.123456789', opened: '2024-01-08T11:00:00.12Z' },
    ]);
    await expect(mysql.sql('SELECT zone FROM accounts JOIN zones z ON z.code = accounts.zone')).toHaveRowCount(1);
  });

  test('refuse what would be rounded or cut', async ({ mysql }) => {
    const append = (row: object) => mysql.append('accounts', [{ id: 1 }, { id: 2, ...row }]);
    await expect(append({ opened: '2024-01-08 11:00:00.1234' })).rejects.toThrow(
      'Row 2, column "opened": the value would be rounded',
    );
    await expect(append({ id: 1.5 })).rejects.toThrow('row 2, column "id": 1.5 does not fit INTEGER');
    await expect(append({ zone: 'too long' })).rejects.toThrow("too long for column 'zone' at row 2");
    await expect(append({ balanc: 1 })).rejects.toThrow('Did you mean "balance"?');
    await expect(mysql.table('accounts')).toHaveRowCount(1);
  });
});

test("reads MySQL's own types without loss", async ({ mysql }) => {
  await mysql.run(`SET sql_mode = '';
    CREATE TABLE t (wide DECIMAL(65,30), zero DATE, long_time TIME, flag TINYINT(1), bits BIT(64), y YEAR, e ENUM('a'), at TIMESTAMP(6));
    SET time_zone = '+02:00';
    INSERT INTO t VALUES (${'9'.repeat(35)}.${'1'.repeat(30)}, 0, '-838:59:59', 7, ~0, 2024, 'a', '2024-01-08 02:00:00.000001')`);
  expect(await mysql.table('t').rows()).toEqual([
    {
      wide: `${'9'.repeat(35)}.${'1'.repeat(30)}`,
      zero: '0000-00-00',
      long_time: '-838:59:59',
      flag: 7,
      bits: 2n ** 64n - 1n,
      y: 2024,
      e: 'a',
      at: '2024-01-08T00:00:00.000001Z',
    },
  ]);
  await mysql.run('CREATE TABLE copy (wide DECIMAL(65,30), bits BIT(64), at TIMESTAMP(6))');
  await mysql.append('copy', mysql.table('t').select('wide', 'bits', '"at"'));
  await expect(mysql.table('copy')).toEqualTable(mysql.table('t').select('wide', 'bits', '"at"'));
});

test('refuses what a float with a scale or a boolean would round', async ({ mysql }) => {
  await mysql.run('CREATE TABLE t (f FLOAT(7,2), d DOUBLE(10,2), flag BOOLEAN, clock TIME(6))');
  for (const row of [{ f: 1.239 }, { d: 1.005 }, { flag: 1.5 }])
    await expect(mysql.append('t', [row])).rejects.toThrow('would be rounded');
  const row = { f: 1.1, d: 0.07, flag: true, clock: '00:00:00.000001' };
  await mysql.append('t', [row]);
  await mysql.append('t', mysql.table('t'));
  await expect(mysql.table('t')).toEqualTable([row, row]);
});

test("takes Spark's timestamps into a DATETIME as UTC, and decimals into JSON", async ({ mysql, db }) => {
  await mysql.run('CREATE TABLE t (at DATETIME(6), doc JSON)');
  await mysql.append('t', db.sql(`SELECT TIMESTAMPTZ '2024-01-08 02:00:00.5+02' AS "at", {'n': 1.10} AS doc`));
  await mysql.append('t', []);
  await expect(mysql.table('t')).toEqualTable([{ at: '2024-01-08T00:00:00.5', doc: '{"n":1.10}' }]);
});

test("shows a column's new type after the pipeline has changed it", async ({ mysql }) => {
  await mysql.append('t', [{ tags: ['a'] }]);
  await expect(mysql.table('t')).toHaveSchema('tags VARCHAR[]');
  await mysql.run('ALTER TABLE t MODIFY tags BLOB');
  await expect(mysql.table('t')).toHaveSchema('tags BLOB');
});

test.describe('connections left open', () => {
  test.use({ services: { mysql: { setup: './scripts/shop.sql', teardown: './scripts/drop-shop.sql' } } });

  test('do not block the teardown of mysql', async ({ mysql }) => {
    const [inside, outside] = [await createConnection(mysql.url), await createConnection(mysql.env.MYSQL_URL)];
    await outside.query('USE information_schema');
    for (const [index, connection] of [inside, outside].entries()) {
      await connection.query('BEGIN');
      await connection.query(`INSERT INTO ${mysql.database}.accounts (id) VALUES (${index})`);
    }
    await expect(mysql.table('accounts')).toBeEmpty();
  });
});

test("reads a procedure's result, and keeps its session from later reads", async ({ mysql }) => {
  await mysql.run(`CREATE TABLE t (at TIMESTAMP NULL);
    CREATE PROCEDURE one() BEGIN SET time_zone = '+02:00'; SELECT 1 AS n; END;
    CREATE PROCEDURE empty_result() SELECT 1 AS n FROM t;
    CREATE PROCEDURE two() BEGIN SELECT 1; SELECT 2; END;
    CREATE PROCEDURE silent() DO 1;
    CREATE PROCEDURE forgets() BEGIN START TRANSACTION; INSERT INTO t VALUES (NOW()); SELECT * FROM t; END`);
  await expect(mysql.sql('CALL empty_result()')).toBeEmpty();
  await expect(mysql.sql('CALL two()').count()).rejects.toThrow('gives 2 result sets');
  await expect(mysql.sql('CALL silent()').count()).rejects.toThrow('gives no rows');
  await expect(mysql.sql('CALL forgets()').count()).rejects.toThrow('Does it lack a COMMIT?');
  await mysql.append('t', [{ at: '2024-01-08T00:00:00Z' }]);
  await expect(mysql.sql('call one()')).toEqualTable([{ n: 1 }]);
  await expect(mysql.table('t')).toEqualTable([{ at: '2024-01-08T00:00:00Z' }]);
});

test('never rounds a number in JSON', async ({ mysql, db }) => {
  const long = db.sql(
    `SELECT '{"n": 0.12345678901234567890123}'::JSON AS doc, [123456789012345678901234567890] AS list`,
  );
  await mysql.append('made', long);
  await expect(mysql.table('made')).toEqualTable(long);

  await mysql.run('CREATE TABLE given (doc JSON)');
  await mysql.append('given', [{ doc: '[1.50, 1e3, 18446744073709551615, "0.12345678901234567890123"]' }]);
  const [{ version }] = await mysql.sql('SELECT version() AS version').rows();
  const appended = mysql.append('given', long.select('doc'));
  if (!String(version).includes('MariaDB')) await expect(appended).rejects.toThrow('a number would be rounded');
  else await appended.then(() => expect(mysql.table('given')).toContainRows(long.select('doc')));
});
