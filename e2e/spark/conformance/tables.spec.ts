import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'datatest/spark';
import { errorOf } from './errors.ts';

const vectorsOf = `spark.sql("DESCRIBE DETAIL events").first().properties["delta.enableDeletionVectors"]`;

test('fixtures are Delta tables with their schemas', async ({ spark }) => {
  const rows = [{ id: 1, at: '2024-01-08T11:00:00.000001Z', price: '1.10', tags: ['a'] }];
  expect(await spark.table('typed').rows()).toEqual(rows);
  expect(await spark.sql('SELECT * FROM typed').rows()).toEqual(rows);
  await expect(spark.table('typed')).toHaveSchema(
    `id int NOT NULL COMMENT 'the key', at timestamp, price decimal(10,2), tags array<string>`,
    { checkNullability: true, checkMetadata: true },
  );
});

test('fixtures have deletion vectors, which core reads after a MERGE @jvm', async ({ spark, db }) => {
  await spark.run(`MERGE INTO events e USING (SELECT explode(array(1L, 7L)) AS n) s ON e.n = s.n
                   WHEN MATCHED THEN DELETE WHEN NOT MATCHED THEN INSERT *`);
  const last = `spark.sql("DESCRIBE HISTORY events").first().operationMetrics["numTargetDeletionVectorsAdded"]`;
  expect(await spark.python(last)).toBe('1');
  const folder = await spark.python<string>(`spark.sql("DESCRIBE DETAIL events").first().location[len("file:"):]`);
  await expect(db.read(folder)).toEqualTable([{ n: 2 }, { n: 7 }]);
  await expect(spark.table('events')).toEqualTable(db.read(folder));
});

test("a fixture is read without Delta's jobs over its log only until it changes @jvm", async ({ spark }) => {
  await spark.python('before = spark.table("events")');
  const planOf = 'before.select("n")._jdf.queryExecution().executedPlan().toString()';
  expect(await spark.python(planOf)).toContain('SingleFileIndex');
  await spark.run('INSERT INTO events SELECT n + 2 FROM events');
  expect(await spark.python('spark.sql("DESCRIBE HISTORY events").first().isBlindAppend')).toBe(false);
  await expect(await spark.python('before')).toEqualTable([{ n: 1 }, { n: 2 }, { n: 3 }, { n: 4 }]);
  await expect(spark.sql('SELECT * FROM events VERSION AS OF 0 WHERE n > 1')).toEqualTable([{ n: 2 }]);
});

test.describe(() => {
  test.use({ spark: { deletionVectors: false, config: { 'spark.sql.ansi.enabled': false } } });

  test('options reach the fixtures and the session @jvm', async ({ spark }) => {
    expect(await spark.python(vectorsOf)).toBe('false');
    await expect(spark.sql('SELECT 1 / 0 AS x')).toEqualTable([{ x: null }]);
  });
});

test('tables are made, appended to, loaded and reset', async ({ spark, db }) => {
  await spark.create('new.made.items', [[1, ['a']]], 'id int, tags array<string>');
  await spark.append('new.made.items', [{ id: 2 }]);
  await expect(spark.table('new.made.items')).toEqualTable([
    { id: 1, tags: ['a'] },
    { id: 2, tags: null },
  ]);
  await expect(spark.append('new.made.items', [{ id: 1.5 }])).rejects.toThrow(/1\.5/);
  await spark.create('typed', db.sql('SELECT 5 AS five'));
  await spark.load('more');
  expect(await spark.sql('SELECT five, e.n + x.n AS n FROM typed, events e, extra x').rows()).toEqual([
    { five: 5, n: 105 },
  ]);
  await spark.reset();
  await expect(spark.table('events')).toEqualTable([{ n: 1 }, { n: 2 }]);
  await expect(spark.table('extra').count()).rejects.toThrow(/Fixture tables, from .*shop\.raw\.orders/s);
});

test('every type is exact, out of Spark and back in', async ({ spark }) => {
  const query = spark.sql(`SELECT 9007199254740993L AS big, 1Y AS tiny, 0.1F AS float, double('NaN') AS nan,
    12345678901234567890.123456789012345678BD AS exact, X'00ff' AS bytes, DATE'0001-01-01' AS day,
    TIMESTAMP'1500-01-01 00:00:00.000001' AS zoned, TIMESTAMP_NTZ'2024-01-08 11:00:00' AS plain,
    INTERVAL '1-2' YEAR TO MONTH AS months, INTERVAL '1 00:00:00.5' DAY TO SECOND AS span, NULL AS nothing,
    map(1, array(named_struct('a b', 'x'))) AS nested`);
  const rows = [
    {
      big: 9007199254740993n,
      tiny: 1,
      float: 0.1,
      nan: Number.NaN,
      exact: '12345678901234567890.123456789012345678',
      bytes: new Uint8Array([0, 255]),
      day: '0001-01-01',
      zoned: '1500-01-01T00:00:00.000001Z',
      plain: '2024-01-08T11:00:00',
      months: '1 year 2 months',
      span: '1 day 00:00:00.5',
      nothing: null,
      nested: new Map([[1, [{ 'a b': 'x' }]]]),
    },
  ];
  expect(await query.rows()).toEqual(rows);
  const back = await spark.call('job.orders:echo', { value: await query.freeze() });
  expect(await back.rows()).toEqual(rows);
  expect(await back.schema()).toEqual(await query.schema());
});

test('calendar intervals and variants are exact', async ({ spark }) => {
  test.skip((await spark.python<string>('spark.version')) < '4', 'PySpark has these types from version 4 on.');
  await expect(spark.sql('SELECT array(make_interval(1, 0, 0, 3, 0, 0, 1.5)) AS gaps')).toEqualTable([
    { gaps: ['1 year 3 days 00:00:01.5'] },
  ]);
  const variant = await spark.sql(`SELECT parse_json('{"a": [1, 2.50]}') AS v`).freeze();
  const text = await spark.python(`frame.selectExpr("to_json(v)").first()[0]`, { frame: variant });
  expect(text).toBe('{"a":[1,2.5]}');
});

test('matchers speak Spark, and compare across engines', async ({ spark, db }) => {
  const orders = spark.table('shop.raw.orders');
  await expect(orders).toEqualTable(db.read('tables/shop/raw/orders.csv'));
  await expect(orders).toBeUniqueOn('id');
  await expect(orders).toSatisfy('nvl(`total`, 0) > 0');
  await expect(orders).not.toSatisfy('customer RLIKE "^A"');
  await expect((await orders.freeze()).where('customer RLIKE "^L"').select('id')).toEqualTable([{ id: 2 }]);
  await expect(spark.sql('SELECT * FROM range(0, 50, 1, 3) ORDER BY id DESC').select('-id AS n')).toBeSortedBy('n');
  const differs = await errorOf(Promise.resolve(expect(orders).toHaveSchema('id int, customer string, total double')));
  expect(differs.message).toMatch(/id.*(int\b.*bigint|bigint.*\bint)/);
  await expect(spark.sql('SELECT 1 AS a, 2 AS a').rows()).rejects.toThrow('two columns named "a"');
});

test('statements take parameters, and an error in a file names its line', async ({ spark }) => {
  await expect(spark.sql('SELECT :a AS a', { a: "it's" })).toEqualTable([{ a: "it's" }]);
  await expect(spark.sql('SELECT ? + ? AS a', [1, 2])).toEqualTable([{ a: 3 }]);
  await expect(spark.run(`SELECT raise_error('run for real')`)).rejects.toThrow('run for real');
  expect(() => spark.sql('DELETE FROM events')).toThrow('use await spark.run()');
  const error = await errorOf(spark.runFile('scripts/steps.sql'));
  expect(error.message).toContain('no_such_column');
  expect(error.stack).toMatch(/steps\.sql:(4:1|5:8)/);
  await expect(spark.table('first')).toEqualTable([{ text: 'a;b' }]);
});

test('UPDATE and DELETE work in SQL, with time travel', async ({ spark }) => {
  await spark.run(`UPDATE shop.raw.orders SET total = 0 WHERE id = 1; DELETE FROM shop.raw.orders WHERE id = 2`);
  await expect(spark.table('shop.raw.orders')).toEqualTable(
    [
      { id: 1, total: 0 },
      { id: 3, total: 1.5 },
    ],
    { partial: true },
  );
  await expect(spark.sql('SELECT * FROM shop.raw.orders VERSION AS OF 0')).toHaveRowCount(3);
});

test('DeltaTable merges, updates and deletes, with a change feed @jvm', async ({ spark }) => {
  await spark.python(`
    from delta.tables import DeltaTable
    DeltaTable.create(spark).tableName("shop.raw.stock").addColumn("n", "long") \\
        .property("delta.enableChangeDataFeed", "true").execute()
    stock = DeltaTable.forName(spark, "shop.raw.stock")
    stock.alias("t").merge(spark.table("events").alias("s"), "t.n = s.n").whenNotMatchedInsertAll().execute()
    stock.update("n = 1", {"n": "10"})
    stock.delete("n = 2")
  `);
  await expect(spark.table('shop.raw.stock')).toEqualTable([{ n: 10 }]);
  await expect(spark.sql(`SELECT n, _change_type AS kind FROM table_changes('shop.raw.stock', 2)`)).toEqualTable([
    { n: 1, kind: 'update_preimage' },
    { n: 10, kind: 'update_postimage' },
    { n: 2, kind: 'delete' },
  ]);
});

test.describe(() => {
  test.use({ timeZone: 'Asia/Tokyo' });

  test('the time zone holds in Spark and in Python @jvm', async ({ spark }) => {
    const moment = await spark.python(
      `spark.sql("SELECT timestamp_seconds(0), hour(timestamp_seconds(0))").first()[:]`,
    );
    expect(moment).toEqual(['1970-01-01T09:00:00', 9]);
  });
});

test('a folder is loaded as it is now', async ({ spark }) => {
  const folder = join(spark.dir, 'generated');
  mkdirSync(folder);
  for (const id of [1, 2]) {
    writeFileSync(join(folder, 'made.csv'), `id\n${id}\n`);
    await spark.load(folder);
    await expect(spark.sql('SELECT * FROM made')).toEqualTable([{ id }]);
  }
});

test('a day-time interval is one length of time, however it is written', async ({ spark, db }) => {
  const spans = spark.sql('SELECT INTERVAL 30 HOURS AS lag, array(INTERVAL -36 HOURS) AS lags');
  await expect(spans).toEqualTable([{ lag: '30 hours', lags: ['-1 day -12 hours'] }]);
  await expect(spans).not.toEqualTable([{ lag: '6 hours', lags: ['-36 hours'] }]);
  await expect(spans).toEqualTable(db.sql('SELECT INTERVAL 30 HOURS AS lag, [-INTERVAL 36 HOURS] AS lags'), {
    checkTypes: false,
  });
  await expect(spans.select('lag')).toEqualTable(spark.rows([['PT30H']], 'lag interval hour'), { checkTypes: false });
});

test('a lazy table knows of a later write to a table that it reads', async ({ spark }) => {
  type Lazy = { source: { writtenSinceMade?(): Promise<string | undefined> } };
  await spark.run('CREATE VIEW recent AS SELECT * FROM events');
  const frame = await spark.python('spark.table("events")');
  const tables = {
    table: spark.table('events'),
    view: spark.sql('SELECT 1 AS one WHERE 3 IN (SELECT n FROM recent)'),
    frame,
    qualified: spark.table('shop.raw.orders'),
    frozen: await spark.table('events').freeze(),
    version: spark.sql('SELECT * FROM events VERSION AS OF 0'),
    other: spark.table('typed'),
  };
  await spark.run('INSERT INTO events VALUES (3)');
  await spark.create('shop.raw.orders', [{ id: 1 }]);
  const written: Record<string, string | undefined> = {};
  for (const [name, table] of Object.entries({
    ...tables,
    derived: tables.table.select('n'),
    later: spark.table('events'),
  })) {
    written[name] = await (table as unknown as Lazy).source.writtenSinceMade?.();
  }
  expect(written).toEqual({
    table: 'events',
    view: 'events',
    frame: 'events',
    derived: 'events',
    qualified: 'shop.raw.orders',
  });
});
