import { Client } from 'cassandra-driver';
import { expect, test } from 'datatest/services';

test.use({ services: { cassandra: { setup: './scripts/shop.cql' } } });

test("reads and writes Cassandra's own types without loss", async ({ cassandra }) => {
  const people = cassandra.table('people');
  const person = {
    id: 123456789012345678901234567890n,
    home: { city: "a;'b", Zip: 1 },
    pair: { _1: 1, _2: 'x' },
    tags: ['a', 'b'],
    prices: new Map([['1969-12-31', '0.10']]),
    amount: '1000',
    seen: '2024-01-08T10:00:00.123Z',
    at: '01:02:03.000000001',
    span: '1 month 2 days 00:00:00.000003',
    ip: '::1',
    point: [0.5, 1],
  };
  expect(await people.rows()).toEqual([person]);
  await cassandra.append('people', [{ ...person, id: 1 }]);
  await expect(people).toEqualTable([person, { ...person, id: 1 }]);
  await expect(cassandra.sql('SELECT home.city AS city FROM people WHERE id = 1')).toEqualTable([{ city: "a;'b" }]);
  await expect(cassandra.append('people', [{ id: 2, seen: '2024-01-08T10:00:00.0001Z' }])).rejects.toThrow(
    'would be rounded',
  );
  await expect(cassandra.append('people', [{ id: 2 }, { id: 2 }])).rejects.toThrow(
    'Rows 1 and 2 have the same primary key',
  );
});

test('keeps rows that have no key, and tells a pipeline where to connect', async ({ cassandra }) => {
  await cassandra.append('visits', [{ page: 'a' }, { page: 'a' }]);
  const { contactPoints, localDataCenter, keyspace } = cassandra;
  const client = new Client({ contactPoints, localDataCenter, keyspace });
  await client.execute("INSERT INTO visits (datatest_row, page) VALUES (uuid(), 'b')");
  await client.shutdown();
  await expect(cassandra.table('visits')).toEqualTable([{ page: 'a' }, { page: 'a' }, { page: 'b' }]);
});

test.describe('a frozen clock', () => {
  test.describe.configure({ mode: 'serial' });

  test('is not what rows are stamped with', async ({ cassandra, mock }) => {
    await mock.clock('2100-01-01T00:00:00Z');
    await cassandra.append('pages', [{ id: 1, title: 'old' }]);
    const stamped = cassandra.sql('SELECT writetime(title) AS stamp FROM pages');
    await expect(stamped).toSatisfy(`stamp < epoch_us(DATE '2099-01-01')`);
  });

  test("does not make the next test's rows outlive its pipeline's writes", async ({ cassandra }) => {
    await cassandra.append('pages', [{ id: 1, title: 'old' }]);
    const { contactPoints, localDataCenter, keyspace } = cassandra;
    const client = new Client({ contactPoints, localDataCenter, keyspace });
    await client.execute("UPDATE pages SET title = 'new' WHERE id = 1");
    await client.shutdown();
    await expect(cassandra.table('pages')).toEqualTable([{ id: 1, title: 'new' }]);
  });
});

test('loads NULLs without tombstones, and reads past those that it must write', async ({ cassandra, db }) => {
  const sparse = Array.from({ length: 22 }, (_, at) => `if(range % 100 = ${at}, range, NULL) AS c${at}`);
  const rows = db.sql(`SELECT range AS id, ${sparse} FROM range(6000)`);
  await cassandra.append('wide', rows);
  const { contactPoints, localDataCenter, keyspace } = cassandra;
  const client = new Client({ contactPoints, localDataCenter, keyspace });
  expect((await client.execute('SELECT * FROM wide').finally(() => client.shutdown())).rows).toHaveLength(5000);
  const replaced = rows.select('* REPLACE (NULL::BIGINT AS c0)');
  await cassandra.append('wide', replaced);
  await expect(cassandra.table('wide')).toEqualTable(replaced);
});

test('adds to counters', async ({ cassandra }) => {
  await cassandra.run(
    'CREATE TABLE hits (page text, day date, views counter, "Likes" counter, PRIMARY KEY (page, day))',
  );
  const first = { page: "it's", day: '2024-01-08', views: 9007199254740993n, Likes: null };
  const second = { page: 'b', day: '2024-01-09', views: 0, Likes: -2 };
  await cassandra.append('hits', [first, second]);
  await cassandra.append('hits', [second]);
  await expect(cassandra.table('hits')).toEqualTable([first, { ...second, Likes: -4 }]);
  await expect(cassandra.append('hits', [{ ...first, views: null }])).rejects.toThrow('no value for any counter');
});
