import { expect, test } from 'datatest/spark';
import { errorOf } from './errors.ts';

test('a job gets the session however it asks, and cannot stop it', async ({ spark }) => {
  expect(await spark.call('job.orders:with_own_session')).toBe(2);
  await expect(await spark.call('job.orders:doubled', { frame: spark.table('events') })).toEqualTable([
    { n: 2 },
    { n: 4 },
  ]);
});

test('plain data goes to Python and back', async ({ spark }) => {
  const value = {
    texts: ['é😀', ''],
    numbers: [1.5, 2n ** 70n, Number.NaN, Number.NEGATIVE_INFINITY, -0],
    bytes: new Uint8Array([1]),
    map: new Map([[1, null]]),
    $: 'no tag',
  };
  expect(await spark.call('job.orders:echo', { value })).toEqual(value);
  const own = await spark.python(`import decimal; [decimal.Decimal("1.10"), at, at.date()]`, { at: new Date(1500) });
  expect(own).toEqual(['1.10', '1970-01-01T00:00:01.5Z', '1970-01-01']);
  await expect(spark.call('job.orders:echo', { value: () => 1 })).rejects.toThrow(
    'kwargs.value cannot be given to Python',
  );
});

test('a column function is tested as with chispa', async ({ spark }) => {
  const people = spark.rows(
    [
      ['jo&&se', 'jose'],
      [null, null],
    ],
    'name string, expected string',
  );
  const cleaned = await spark.python(
    `from pyspark.sql import functions as F
people.withColumn("clean", F.regexp_replace("name", r"[^\\w]", ""))`,
    { people },
  );
  await expect(cleaned).toHaveEqualColumns('clean', 'expected');
  await expect(cleaned).not.toHaveEqualColumns('name', 'expected');
  expect(await spark.python('people.count()', { people: spark.rows([], 'id int') })).toBe(0);
});

test('a script runs as __main__, and its exit code counts', async ({ spark }) => {
  await spark.script('scripts/main.py', ['hello', 0]);
  await expect(spark.table('args')).toEqualTable([{ first: 'hello' }]);
  await spark.run('DROP VIEW args');
  await expect(spark.script('scripts/main.py', ['again', 3])).rejects.toThrow('SystemExit: 3');
});

test("a failure shows the user's own frames", async ({ spark }) => {
  const onDriver = await errorOf(spark.call('job.orders:fail'));
  expect(onDriver.message).toBe('ValueError: no orders today');
  expect(onDriver.stack).toMatch(/^.*\n {4}at fail \(.*job\/orders\.py:33:5\)\n.*python\.spec\.ts/s);
  const inUdf = await errorOf(spark.call('job.orders:fail_in_udf'));
  expect(inUdf.message).toMatch(/ZeroDivisionError: [^\n]*zero$/);
  expect(inUdf.stack).toMatch(/at fail_in_udf \(.*orders\.py:41:5\)/);
  const inSpark = await errorOf(spark.call('job.orders:totals', { source: 'events', target: 'out' }));
  expect(inSpark.message).toMatch(/^AnalysisException: .*(customer|total)/);
  expect(inSpark.stack).toMatch(/at totals \(.*orders\.py:9:5\)/);
});

test('a wrong target or argument is named', async ({ spark }) => {
  await expect(spark.call('job.orders:totls')).rejects.toThrow('job.orders has no "totls". Did you mean "totals"?');
  await expect(spark.call('jbo.orders:totals')).rejects.toThrow(/No Python module named "jbo".*spark\.pythonPath/s);
  await expect(spark.call('job.ordres:totals')).rejects.toThrow('job has no "ordres". Did you mean "orders"?');
  await expect(spark.python('import not_installed')).rejects.toThrow(/'not_installed'\n.*python -m pip install/);
  await expect(spark.call('job.orders:echo', { valeu: 1 })).rejects.toThrow(
    'echo(value) cannot be called with (valeu)',
  );
  await expect(spark.script('nowhere.py')).rejects.toThrow('There is no file nowhere.py');
});

test("a pandas DataFrame keeps its index's named levels", async ({ spark }) => {
  await spark.python('import pandas; sales = pandas.DataFrame({"shop": ["a", "a"], "n": [1, 2]})');
  await expect(await spark.python('sales.groupby("shop").sum()')).toEqualTable([{ shop: 'a', n: 3 }]);
  for (const frame of ['sales', 'sales.set_index("shop", append=True)', 'sales.set_index("shop", drop=False)']) {
    await expect(await spark.python(`${frame}.tail(1)`)).toEqualTable([{ shop: 'a', n: 2 }]);
  }
  const times = await spark.python('pandas.to_datetime(["2024-01-08 11:00:00.000000001"]).values');
  expect(times).toEqual(['2024-01-08T11:00:00.000000001']);
});
