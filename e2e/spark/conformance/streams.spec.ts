import { existsSync } from 'node:fs';
import { expect, test } from 'datatest/spark';

test('an availableNow query is awaited, and goes on from its checkpoint @jvm', async ({ spark }) => {
  const job = { source: 'events', target: 'shop.raw.copy', checkpoint: '/datatest-checkpoint', once: true };
  await spark.call('job.streaming:copy', job);
  await expect(spark.table('shop.raw.copy')).toHaveRowCount(2);
  await spark.append('events', [{ n: 3 }]);
  await spark.call('job.streaming:copy', job);
  await expect(spark.table('shop.raw.copy')).toEqualTable([{ n: 1 }, { n: 2 }, { n: 3 }]);
  expect(existsSync('/datatest-checkpoint')).toBe(false);
});

test('endless queries that feed each other catch up before each read @jvm', async ({ spark }) => {
  await spark.create('middle', [], 'n bigint');
  await spark.call('job.streaming:copy', { source: 'middle', target: 'last', checkpoint: 'dbfs:/second' });
  await spark.call('job.streaming:copy', {
    source: 'events',
    target: 'middle',
    checkpoint: '/Volumes/a/b/c',
    wait: true,
  });
  await spark.append('events', [{ n: 3 }]);
  await expect(spark.table('last')).toEqualTable([{ n: 1 }, { n: 2 }, { n: 3 }]);
});

test('a mock holds in foreachBatch @jvm', async ({ spark }) => {
  const rate = await spark.mock('job.api.rate', { returns: 1 });
  await spark.call('job.streaming:report_batches');
  expect(await rate.calls()).toEqual([[2]]);
});

test('Auto Loader reads as a file stream @jvm', async ({ spark }) => {
  const { displayed } = await spark.notebook('notebooks/ingest.py');
  expect(await displayed[0]?.rows()).toEqual([{ n: '1', total: 2.5 }]);
});

test("the session's checkpoint folder is the test's too, and reset() hides no failure @jvm", async ({ spark }) => {
  await spark.python(`
    import time
    spark.conf.set("spark.sql.streaming.checkpointLocation", "/datatest-checkpoints")
    rows = spark.readStream.format("rate-micro-batch").option("rowsPerBatch", 1).load()
    query = rows.writeStream.queryName("broken").foreachBatch(lambda *_: 1 / 0).start()
    while query.isActive:
        time.sleep(0.05)
  `);
  expect(existsSync(`${spark.dir}/dbfs/datatest-checkpoints/broken`)).toBe(true);
  await expect(spark.reset()).rejects.toThrow('The streaming query "broken" failed');
  // Waiting for it makes its failure the job's affair.
  await expect(spark.python('query.awaitTermination()')).rejects.toThrow('ZeroDivisionError');
});
