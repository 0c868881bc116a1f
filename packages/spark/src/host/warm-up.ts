import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '@datatest/system';
import { Connection, RequestFailed } from './connection.ts';
import { claimHost } from './launch.ts';
import { type SparkHost, stopHost } from './registry.ts';

/** What most jobs do, so that the code for it is loaded and compiled before a test needs it. */
const TYPICAL_JOB = `
from pyspark.sql import functions as F
spark.sql("CREATE CATALOG shop")
rows = spark.range(0, 9, 1, 1).selectExpr("id", "string(id % 3) AS name", "id * 1.5 AS total", "now() AS at")
rows.write.format("delta").option("delta.enableDeletionVectors", "true").saveAsTable("shop.default.a")
a = spark.table("shop.default.a")
totals = a.join(a.select("id"), "id").groupBy("name").agg(F.sum("total").alias("total"))
totals.write.format("delta").mode("overwrite").saveAsTable("shop.default.b")
spark.sql("""MERGE INTO shop.default.a a USING shop.default.b b ON a.name = b.name
             WHEN MATCHED THEN UPDATE SET total = 0""")
spark.createDataFrame([(1, "a")], "id long, name string").orderBy("id").write.parquet("parquet")
`;

/** Runs a typical job on a host, and then `finalCode`, after which the host need not live. */
export async function warmUp(host: SparkHost, finalCode?: string): Promise<void> {
  let claim: Connection | undefined;
  const test = async (connection: Connection): Promise<void> => {
    const root = join(host.folder, 'tmp/warm-up');
    mkdirSync(root, { recursive: true });
    const options = { root, warehouse: root, working_dir: root, python_path: [], time_zone: 'UTC', config: {} };
    const env = process.env as Record<string, string>;
    await connection.request('begin', { options, env, own_folders: [], debug: false });
    await connection.request('python', { code: TYPICAL_JOB, variables: {} });
    if (finalCode) await connection.request('python', { code: finalCode, variables: {} });
    else await connection.request('end', {});
  };
  try {
    if ((await claimHost(host, (connection) => (claim = connection))) !== 'ready') return;
    // Only a JVM gets quicker with use.
    if (!host.description.startsWith('jvm')) return;
    const connection = new Connection(host.folder);
    await connection.within(600_000, test(connection)).finally(() => connection.close());
  } catch (error) {
    stopHost(host);
    throw error instanceof RequestFailed
      ? new UsageError(`Spark started, but cannot run a job:\n${error.message}`)
      : error;
  } finally {
    claim?.close();
  }
}
