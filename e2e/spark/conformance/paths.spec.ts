import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'datatest/spark';

const UP = '/..'.repeat(20);

test('no Databricks path leads out of spark.dir', async ({ spark }, info) => {
  const outside = info.outputPath('outside');
  mkdirSync(outside);
  const writes = [
    `rows.write.parquet("dbfs:${UP}${outside}/0")`,
    `rows.write.format("parquet").save("/Volumes${UP}${outside}/1")`,
    `rows.write.format("parquet").option("path", "/Volumes/a/../..${outside}/2").save()`,
    `rows.write.json("file:/dbfs/..${outside}/3")`,
    `spark.sql("CREATE TABLE t USING parquet LOCATION '/Volumes/..${outside}/4' AS SELECT 1 AS n")`,
    `dbutils.fs.put("/Volumes${UP}${outside}/5", "")`,
  ];
  await spark.python(`rows = spark.range(1)\n${writes.join('\n')}`);
  expect(readdirSync(join(spark.dir, 'dbfs', outside)).sort()).toEqual(['0', '1', '2', '3', '4', '5']);
  expect(await spark.python(`spark.read.parquet("/Volumes/..${outside}/1").count()`)).toBe(1);

  // The JVM takes these for plain names. Sail would decode them, and so they are refused there.
  const encoded = await spark.python(`rows.write.parquet("dbfs:${'/%2e%2E'.repeat(20)}${outside}/6")`).then(
    () => existsSync(join(spark.dir, 'dbfs/%2e%2E')),
    (error: Error) => error.message.includes('inside spark.dir'),
  );
  expect(encoded).toBe(true);
  expect(readdirSync(outside)).toEqual([]);
});
