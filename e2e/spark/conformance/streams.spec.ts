import { existsSync, readdirSync } from 'node:fs';
import { resolve } from 'node:path';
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

test('the RocksDB state store commits @jvm', async ({ spark }) => {
  await spark.python(`
    provider = "org.apache.spark.sql.execution.streaming.state.RocksDBStateStoreProvider"
    spark.conf.set("spark.sql.streaming.stateStore.providerClass", provider)
    counts = spark.readStream.table("events").groupBy().count().writeStream.outputMode("complete")
    counts.format("memory").queryName("counts").start(checkpointLocation="/Volumes/a/b/c")
  `);
  await expect(spark.table('counts')).toEqualTable([{ count: 2 }]);
});

test("the JVM's root cause shows through foreachBatch and the job's own errors @jvm", async ({ spark }) => {
  await spark.python(`
    def fail(*_):
        java = spark._jvm.java
        inner = java.lang.RuntimeException("Exception thrown in awaitResult", java.io.IOException("the disk is full"))
        java.util.concurrent.CompletableFuture.failedFuture(inner).join()
  `);
  const inBatch = 'spark.readStream.table("events").writeStream.foreachBatch(fail).start().awaitTermination()';
  await expect(spark.python(inBatch)).rejects.toThrow('Caused by IOException: the disk is full');
  const wrapped = `
    try:
        try:
            fail()
        except Exception as error:
            raise KeyError("step") from error
    except KeyError as error:
        raise ValueError("job") from error`;
  await expect(spark.python(wrapped)).rejects.toThrow(/ValueError: job.*KeyError.*IOException: the disk is full/s);
});

test.describe('a sink on a real path', () => {
  test.describe.configure({ mode: 'default' });
  const stream = 'spark.readStream.table("events").writeStream.trigger(availableNow=True)';
  const idempotent = `lambda rows, batch: rows.write.options(txnAppId="job", txnVersion=batch).mode("append").save(sink)`;
  const jobs = {
    files: `${stream}.format("parquet").start(sink, checkpointLocation="/Volumes/a/files")`,
    delta: `${stream}.format("delta").option("path", sink).start(checkpointLocation="/Volumes/a/delta")`,
    batches: `${stream}.foreachBatch(${idempotent}).start(checkpointLocation="/Volumes/a/batches")`,
  };
  const sinkOf = (name: string): string => resolve(import.meta.dirname, 'sinks', name);

  test('takes the rows of the first test, in which a query can start again @jvm', async ({ spark }) => {
    for (const [name, job] of [...Object.entries(jobs), ['files', jobs.files] as const]) {
      await spark.python(`${job}.awaitTermination()`, { sink: sinkOf(name) });
    }
    expect(await spark.python('spark.read.parquet(sink).count()')).toBe(2);
  });

  test('is refused in the next, and left as it is @jvm', async ({ spark }) => {
    await spark.python(stream);
    const before = readdirSync(sinkOf(''), { recursive: true });
    for (const [name, job] of Object.entries(jobs)) {
      await expect(spark.python(`${job}.awaitTermination()`, { sink: sinkOf(name) })).rejects.toThrow(
        `${sinkOf(name)} holds the output of an earlier test or run`,
      );
    }
    expect(readdirSync(sinkOf(''), { recursive: true })).toEqual(before);
  });
});
