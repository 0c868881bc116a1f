import { describe, expect, test } from 'vitest';
import { settingsFrom } from './jvm/settings.ts';
import { versionsOf } from './jvm/versions.ts';
import { mergeOptions } from './options.ts';

test('layers merge key by key, each with paths from its own folder', () => {
  const merged = mergeOptions([
    {
      dir: '/root',
      value: { python: 'env/bin/python', config: { a: 1, b: 1 }, jars: ['a.jar'], deletionVectors: false },
    },
    { dir: '/root/tests', value: { python: undefined, config: { b: 2 }, jars: ['b.jar'], pythonPath: '../lib' } },
  ]);
  expect(merged).toEqual({
    python: '/root/env/bin/python',
    pythonPath: ['/root/lib'],
    config: { a: 1, b: 2 },
    jars: ['/root/a.jar', '/root/tests/b.jar'],
    packages: [],
    deletionVectors: false,
  });
});

describe('settings', () => {
  test("the user's extensions, packages and Java options are added to ours", () => {
    const settings = settingsFrom(
      {
        packages: ['a:b:1'],
        config: {
          'spark.sql.extensions': 'my.Extension',
          'spark.jars.packages': 'c:d:2, e:f:3',
          'spark.driver.extraJavaOptions': '-Da="b c" -Dd=e',
          'spark.sql.shuffle.partitions': 4,
        },
      },
      '4.2',
    );
    expect(settings.atStart['spark.sql.extensions']).toMatch(/^my\.Extension,io\.delta\..*,.*datatest\.Extension$/);
    expect(settings).toMatchObject({
      packages: ['a:b:1', 'c:d:2', 'e:f:3'],
      javaOptions: ['-Da=b c', '-Dd=e'],
      session: { 'spark.sql.shuffle.partitions': '4' },
    });
  });

  test("only Spark 3.5 is kept from its vectorized reader, which refuses DuckDB's pages", () => {
    const reader = (version: string) => settingsFrom({}, version).atStart['spark.sql.parquet.enableVectorizedReader'];
    expect(['3.5', '4.0', '4.2'].map(reader)).toEqual(['false', undefined, undefined]);
  });

  test.each([
    ['spark.sql.warehouse.dir', '/data'],
    ['spark.master', 'yarn'],
    ['spark.driver.bindAddress', '0.0.0.0'],
    ['spark.python.worker.reuse', 'true'],
  ])('%s=%s is refused, not dropped', (key, value) => {
    expect(() => settingsFrom({ config: { [key]: value } }, '4.2')).toThrow(`cannot set "${key}"`);
  });
});

describe('pairs', () => {
  const pair = (pyspark, delta, requires = []) =>
    versionsOf({
      executable: 'python',
      packages: { pyspark: { version: pyspark }, 'delta-spark': { version: delta, requires } },
    });

  test.each([
    ['4.2.0', '4.4.1', 'io.delta:delta-spark_4.2_2.13:4.4.1'],
    ['4.0.5', '4.0.1', 'io.delta:delta-spark_2.13:4.0.1'],
    ['3.5.10', '3.3.3', 'io.delta:delta-spark_2.12:3.3.3'],
  ])('PySpark %s with Delta %s', (pyspark, delta, coordinates) => {
    expect(pair(pyspark, delta).deltaCoordinates).toBe(coordinates);
  });

  test('Delta 4.0 allows any later PySpark, and works with none', () => {
    expect(() => pair('4.2.0', '4.0.1', ['pyspark (>=4.0.0)'])).toThrow('do not fit');
  });

  test("a PySpark past Delta's own bound is refused", () => {
    expect(() => pair('4.3.0', '4.4.1', ['pyspark<=4.2.0,>=4.0.1'])).toThrow('do not fit');
  });
});
