import { rmSync, writeFileSync } from 'node:fs';
import { sep } from 'node:path';
import { describeFixtureTables, type TestMetastore } from '@datatest/core/metastore';
import { type RunningTest, runningTest, workerContext } from '@datatest/runner';
import { UsageError } from '@datatest/system';
import type { EngineSetup } from '../engine.ts';
import { mergeOptions, pythonPathOf } from '../options.ts';
import { prepareHost } from '../prepare.ts';
import { HIDDEN, secretsOf, withoutSecrets } from '../remote/address.ts';
import { ScratchSchema } from '../remote/scratch-schema.ts';
import { type TableStore, Warehouse } from '../tables/warehouse.ts';
import type { Spark, SparkOptions } from '../types.ts';
import { createSpark } from './api.ts';
import { SparkHostClient } from './host-client.ts';

interface SparkSession {
  client: SparkHostClient;
  warehouse: TableStore;
  options: SparkOptions;
  description: string;
}

const MISSING_TABLE = /TABLE_OR_VIEW_NOT_FOUND|SCHEMA_NOT_FOUND|DELTA_MISSING_DELTA_TABLE|DELTA_TABLE_NOT_FOUND/;

/** A host's spec is prepared once for each worker, run and set of options. */
const prepared = new Map<string, Promise<EngineSetup>>();
/** Under `metastoreScope: 'file'`, a session lasts as long as its metastore. */
const sharedSessions = new WeakMap<TestMetastore, SparkSession>();

/** Lends Spark to the running test while `use` runs. */
export async function useSpark(
  metastore: TestMetastore,
  shared: boolean,
  use: (spark: Spark) => Promise<void>,
): Promise<void> {
  const test = runningTest('spark');
  const options = mergeOptions(test.settings('spark'));
  for (const secret of options.remote ? secretsOf(options.remote) : []) workerContext().hideSecret(secret, HIDDEN);
  const session =
    sharedSessions.get(metastore) ?? (await test.offTheClock(() => openSession(metastore, options, test)));
  metastore.usedBy.add('program');
  const { client, warehouse } = session;
  if (shared && !sharedSessions.has(metastore)) {
    sharedSessions.set(metastore, session);
    test.onFileEnd(() => end(client, test));
  }
  if (JSON.stringify(options) !== JSON.stringify(session.options)) {
    throw new UsageError(`Tests that share a metastore under metastoreScope: 'file' must have the same spark option.`);
  }
  if (!test.info.annotations.some(({ type }) => type === 'engine')) {
    test.info.annotations.push({ type: 'engine', description: session.description });
  }
  const unbind = bindToTest(client, test);
  await use(createSpark(metastore, client, warehouse));
  try {
    await unbind();
    if (test.info.status !== 'passed' && test.info.status !== 'skipped') await attachDiagnostics(session, test);
    if (shared) await client.request('pause', {}).catch(() => client.end());
  } finally {
    if (!shared) await end(client, test);
  }
}

async function end(client: SparkHostClient, test: RunningTest): Promise<void> {
  const restartReason = await client.end();
  if (restartReason) test.observer.warn(`Spark had to be restarted after "${test.info.title}": ${restartReason}.`);
}

async function openSession(metastore: TestMetastore, options: SparkOptions, test: RunningTest): Promise<SparkSession> {
  const { rootDir } = test.info.config;
  const { remote } = options;
  // Python's reads are followed, but not those of the engine or of native libraries.
  test.dataInputsUnknown();
  const warehouse = new (remote ? ScratchSchema : Warehouse)(metastore, options.deletionVectors ?? true);
  const pythonPath = pythonPathOf(options, rootDir);
  const key = JSON.stringify([workerContext().cacheDir, options]);
  const setup = prepared.get(key) ?? prepareHost(options, rootDir, test.observer.progress);
  prepared.set(key, setup);
  const { spec, sessionConfig } = await setup;
  const folders = { root: metastore.dir, warehouse: warehouse.dir, working_dir: rootDir, python_path: pythonPath };
  const catalogs = metastore.fixtures.tables.flatMap(({ nameParts }) => nameParts.slice(0, -2));
  const slow = setTimeout(() => test.observer.progress('Starting Spark'), 1000);
  const opening = SparkHostClient.open({
    spec,
    begin: {
      options: { ...folders, time_zone: metastore.timeZone, config: sessionConfig, catalogs, remote },
      // On a cluster, every checkpoint stays where the job puts it.
      own_folders: [remote ? '' : test.info.outputDir],
    },
    explain: (message) => explain(withoutSecrets(message, remote), warehouse, metastore),
    onFileRead(path) {
      const isInput = path.endsWith('.py') || [rootDir, ...pythonPath].some((folder) => path.startsWith(folder + sep));
      if (isInput && !path.startsWith(workerContext().runDir)) metastore.observer.fileUsed(path);
    },
  });
  // The fixtures are written while Spark starts.
  await Promise.allSettled([opening, warehouse.prepare()]);
  clearTimeout(slow);
  test.observer.progress(undefined);
  const client = await opening;
  try {
    await warehouse.load(client, metastore.fixtures);
  } catch (error) {
    await client.end();
    throw error;
  }
  return { client, warehouse, options, description: spec.description };
}

/** Cancels Spark's work when the test times out, and awaits its streams before each read and at the test's end. */
function bindToTest(client: SparkHostClient, test: RunningTest): () => Promise<void> {
  let active = true;
  let waiting = 0;
  let failure: Error | undefined;
  const cancel = (): void => client.cancel();
  const settle = async (): Promise<void> => {
    if (!active) return;
    waiting++;
    await client.request('settle', {}).then(
      () => waiting--,
      (error: Error) => {
        waiting--;
        // A failed stream fails each wait, and is reported once.
        if (failure?.message !== error.message) failure = error;
        throw failure;
      },
    );
  };
  if (test.signal.aborted) cancel();
  test.signal.addEventListener('abort', cancel);
  test.onSettle(settle);
  test.explainTimeout(() => (waiting > 0 ? 'A Spark streaming query had neither ended nor caught up.' : undefined));
  return async () => {
    // A hook may have started a stream after the test's body.
    if (test.info.status === 'passed') await settle().catch((error) => test.addError(error));
    active = false;
    test.signal.removeEventListener('abort', cancel);
  };
}

async function attachDiagnostics({ client, warehouse, options }: SparkSession, test: RunningTest): Promise<void> {
  // Spark's stacks and log may quote a redacted value.
  if (test.redacted) return;
  // They are attached as files, so that the terminal prints only their names. The error has what matters.
  const attach = async (name: string, text: string): Promise<void> => {
    const path = test.info.outputPath(`${name}.txt`);
    writeFileSync(path, withoutSecrets(text, options.remote));
    await test.info.attach(name, { path, contentType: 'text/plain' }).finally(() => rmSync(path));
  };
  const stacks = client.stacks.splice(0);
  if (stacks.length > 0) await attach('jvm-stack', stacks.join('\n\n'));
  const log = client.log();
  if (log || !client.isUsable) await attach('spark-log', log || 'Spark logged nothing during this test.');
  if (client.isUsable && test.info.expectedStatus === 'passed') await warehouse.keep(client);
}

function explain(message: string, warehouse: TableStore, metastore: TestMetastore): string {
  if (!MISSING_TABLE.test(message)) return message;
  const hint = message.includes('SCHEMA_NOT_FOUND') ? `\nTo make a schema: await spark.run('CREATE SCHEMA ...')` : '';
  return `${message}\n\n${describeFixtureTables(warehouse.sets, metastore.baseDir)}${hint}`;
}
