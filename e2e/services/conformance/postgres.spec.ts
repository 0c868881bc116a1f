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

test('moves each sequence that a default calls past the loaded keys', async ({ postgres }) => {
  await postgres.run(`CREATE SCHEMA "It's"; CREATE SEQUENCE "It's".shared; CREATE SEQUENCE down INCREMENT -1;
    CREATE SEQUENCE codes MAXVALUE 99; CREATE SEQUENCE keys; CREATE SEQUENCE labels;
    CREATE DOMAIN key AS bigint DEFAULT nextval('keys');
    CREATE TABLE a (id int DEFAULT nextval('"It''s".shared'), down numeric(9,0) DEFAULT nextval('down'::text),
      code text DEFAULT nextval('codes')::varchar(9), k key, own int GENERATED ALWAYS AS IDENTITY,
      label int DEFAULT nextval('labels') + 1000);
    CREATE TABLE b (id int DEFAULT nextval('"It''s".shared'))`);
  await postgres.append('a', [
    { id: 40, down: -5, code: '7', k: 20, own: 3, label: 500 },
    { id: 1, down: -1, code: '1000', k: 1, own: 1, label: 1 },
    { id: 2, down: -2, code: 'x', k: 2, own: 2, label: 2 },
  ]);
  await postgres.append('b', [{ id: 9 }]);
  await expect(postgres.sql('INSERT INTO a DEFAULT VALUES RETURNING *')).toEqualTable([
    { id: 41, down: -6, code: '8', k: 21, own: 4, label: 1001 },
  ]);
});

test('reads a type through its modifiers, domains and arrays', async ({ postgres }) => {
  await postgres.run(`CREATE DOMAIN price AS numeric(6,2); CREATE DOMAIN fee AS price; CREATE DOMAIN fees AS fee[];
    CREATE DOMAIN wait AS interval hour to minute;
    CREATE TABLE t (a interval day to second, b interval year to month[], c interval second(3), d wait, e wait[],
      f fee, g fee[], h fees, i timestamptz(3)[], j time(2), k varchar(3)[])`);
  await postgres.append('t', [{ a: '1 day 02:03:04', b: ['14 months'], g: ['1.50'] }, { a: '1 2:03:04' }]);
  await expect(postgres.table('t')).toHaveSchema(`a INTERVAL, b INTERVAL[], c INTERVAL, d INTERVAL, e INTERVAL[],
    f DECIMAL(6,2), g DECIMAL(6,2)[], h DECIMAL(6,2)[], i TIMESTAMPTZ[], j TIME, k VARCHAR[]`);
  await expect(postgres.table('t')).toSatisfy(`a = INTERVAL '1 day 02:03:04'`);
  await expect(postgres.append('t', [{ g: ['1.505'] }])).rejects.toThrow('would be rounded');
});

test('keeps what a query does to its session from later reads and writes', async ({ postgres }) => {
  await expect(postgres.sql("SELECT set_config('search_path', 'nowhere', false)")).toHaveRowCount(1);
  await expect(postgres.sql('BEGIN').count()).rejects.toThrow('gives no rows');
  await postgres.append('t', [{ id: 1 }]);
  const client = new pg.Client(postgres.url);
  await client.connect();
  expect((await client.query('SELECT id::int FROM public.t')).rows).toEqual([{ id: 1 }]);
  await client.end();
});
