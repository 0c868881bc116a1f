import { expect, test } from 'datatest/services';
import pg from 'pg';

test.describe('a dump by pg_dump', () => {
  test.use({ services: { postgres: { setup: './samples/pg_dump.sql' } } });

  test('runs with its COPY data, functions, owners and grants', async ({ postgres }) => {
    await postgres.run("INSERT INTO sales.orders (note) VALUES ('é; 🦆')");
    await postgres.append('sales.orders', [{ id: 7, note: 'x', status: 'paid' }]);
    await postgres.run("INSERT INTO sales.orders (note) VALUES ('')");
    await expect(postgres.table('sales.orders')).toEqualTable([
      { id: 1, note: "it's 🦆;\n\\.", status: 'paid' },
      { id: 2, note: 'É; 🦆', status: null },
      { id: 7, note: 'X', status: 'paid' },
      { id: 8, note: '', status: null },
    ]);
  });
});

test.describe('tables that setup made', () => {
  test.use({
    services: {
      postgres: { setup: './scripts/shop.sql', teardown: './scripts/drop-shop.sql', tables: './shop/tables' },
    },
  });

  test('take fixture files, parents first, and refuse rounding', async ({ postgres }) => {
    await expect(postgres.table('accounts')).toEqualTable([
      { id: 0, zone: '007', balance: '12345678901234567890.123456789', opened: '2024-01-08T11:00:00.12' },
    ]);
    await expect(postgres.append('accounts', [{ id: 1, balance: '0.0000000001' }])).rejects.toThrow('would be rounded');
    await expect(postgres.append('accounts', [{ id: 0 }])).rejects.toThrow('Key (id)=(0) already exists');
  });

  test('are torn down while a client with no error listener holds a lock', async ({ postgres }) => {
    const client = new pg.Client(postgres.url);
    await client.connect();
    await client.query('BEGIN; DELETE FROM accounts');
    await new pg.Pool({ connectionString: postgres.url }).query('SELECT 1');
    await expect(postgres.table('accounts')).toHaveRowCount(1);
  });
});

test("reads and writes PostgreSQL's own types without loss", async ({ postgres }) => {
  const columns = `(n numeric, ns numeric[], grid int[], nan numeric, never timestamptz, old date, ip inet, texts text[], js json[], f float8)`;
  await postgres.run(String.raw`CREATE TABLE t ${columns}; CREATE TABLE copy ${columns};
    INSERT INTO t VALUES (1.10, '{0.12345678901234567890123,NULL}', '{{1,2},{3,4}}', 'NaN', 'infinity', '0044-03-15 BC', '::1',
      ARRAY['NULL', NULL, '', 'a,"b\'], ARRAY['{"a": 1}'::json], '-Infinity')`);
  expect(await postgres.table('t').rows()).toEqual([
    {
      n: '1.10',
      ns: ['0.12345678901234567890123', null],
      grid: [
        [1, 2],
        [3, 4],
      ],
      nan: 'NaN',
      never: 'infinity',
      old: '0044-03-15 BC',
      ip: '::1',
      texts: ['NULL', null, '', 'a,"b\\'],
      js: ['{"a": 1}'],
      f: Number.NEGATIVE_INFINITY,
    },
  ]);
  await postgres.append('copy', postgres.table('t').select('* EXCLUDE (old)'));
  await expect(postgres.table('copy')).toEqualTable(postgres.table('t'), { ignoreColumns: ['old'] });
  await expect(postgres.sql('SELECT a.n, b.n FROM t a, copy b')).toEqualTable([{ n: '1.10', n_1: '1.10' }]);
});

test('refuses what the server would round or cut, also in an array', async ({ postgres }) => {
  await postgres.run(`CREATE TABLE t (hundreds numeric(5,-2), price money, span interval day to second(0),
    days date[], times timestamp[], reals real[], boxes box[])`);
  for (const row of [{ hundreds: 1230 }, { price: '1.005' }, { span: '1.5 seconds' }])
    await expect(postgres.append('t', [row])).rejects.toThrow('would be rounded');
  for (const row of [{ days: [['2024-01-08T10:00']] }, { times: ['2024-01-08T10:00+02:00'] }, { reals: [0.123456789] }])
    await expect(postgres.append('t', [row])).rejects.toThrow('does not fit');
  const row = { hundreds: '1200', days: [['2024-01-08']], reals: [[0.1], [null]], boxes: '{(1,1),(0,0);(3,3),(2,2)}' };
  await postgres.append('t', [row]);
  expect(await postgres.table('t').rows()).toMatchObject([row]);
});
