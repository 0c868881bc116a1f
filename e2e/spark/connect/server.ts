import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { killTree, spawnTethered } from '@datatest/system';
import { deltaJars } from '../../../packages/spark/src/jvm/jars.ts';
import { versionsOf } from '../../../packages/spark/src/jvm/versions.ts';
import { findPython } from '../../../packages/spark/src/python/find.ts';

export interface ConnectServer {
  port: number;
  address: string;
  /** Resolves once the server's log has this, from now on. */
  logs(pattern: RegExp): Promise<RegExpExecArray>;
  stop(): Promise<void>;
}

const SETTINGS = {
  'spark.connect.grpc.binding.address': '127.0.0.1',
  'spark.connect.grpc.binding.port': '0',
  'spark.driver.bindAddress': '127.0.0.1',
  'spark.driver.host': '127.0.0.1',
  'spark.ui.enabled': 'false',
  'spark.sql.shuffle.partitions': '2',
  'spark.databricks.delta.snapshotPartitions': '1',
  'spark.sql.extensions': 'io.delta.sql.DeltaSparkSessionExtension',
  'spark.sql.catalog.spark_catalog': 'org.apache.spark.sql.delta.catalog.DeltaCatalog',
};

/** Starts a real Spark Connect server with Delta, on loopback, from the PySpark of `datatest spark install`. */
export async function startConnectServer(settings: Record<string, string> = {}): Promise<ConnectServer> {
  const dir = mkdtempSync(join(tmpdir(), 'datatest-connect-'));
  const python = await findPython(undefined, dir, 'jvm');
  const home = python.moduleDir as string;
  const args = [
    ...['--class', 'org.apache.spark.sql.connect.service.SparkConnectServer', '--master', 'local[2]'],
    ...['--driver-class-path', (await deltaJars(versionsOf(python), () => {})).join(delimiter)],
    ...Object.entries({ ...SETTINGS, ...settings }).flatMap(([key, value]) => ['--conf', `${key}=${value}`]),
    'spark-internal',
  ];
  const env = {
    ...process.env,
    SPARK_HOME: home,
    SPARK_LOCAL_IP: '127.0.0.1',
    SPARK_LOCAL_DIRS: dir,
    PYSPARK_PYTHON: python.executable,
  };
  const child = spawnTethered(join(home, 'bin/spark-submit'), args, {
    cwd: dir,
    env,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const exited = once(child, 'exit');
  const log = child.stderr?.resume();
  const logs = (pattern: RegExp): Promise<RegExpExecArray> =>
    new Promise((resolve, reject) => {
      let text = '';
      const read = (chunk: Buffer): void => {
        text = text.slice(-4000) + chunk;
        const found = pattern.exec(text);
        if (!found) return;
        log?.off('data', read);
        resolve(found);
      };
      log?.on('data', read);
      void exited.then(() => reject(new Error(`The server ended before it logged ${pattern}:\n${text}`)));
    });
  const port = Number((await logs(/Spark Connect server started at: \S+:(\d+)\s/))[1]);
  const stop = async (): Promise<void> => {
    killTree(child);
    await exited;
    rmSync(dir, { recursive: true, force: true });
  };
  return { port, address: `sc://127.0.0.1:${port}`, logs, stop };
}
