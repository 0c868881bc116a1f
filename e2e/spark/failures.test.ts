import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { survivors } from '../harness/processes.ts';
import { type JsonRunResult, Project } from '../harness/project.ts';
import { LONG, lacksSpark } from './support.ts';

const JOB = `import os
import time


def jvm_of(spark):
    return spark._jvm.ProcessHandle.current().pid()


def broken_batch(batch, number):
    raise KeyError("no such rate")


def start_broken_stream(spark):
    spark.readStream.format("rate-micro-batch").option("rowsPerBatch", 1).load() \\
        .writeStream.queryName("rates").foreachBatch(broken_batch).start()


def endless_task(spark):
    def spin(rows):
        with open("worker.pid", "w") as file:
            file.write(str(os.getpid()))
        while True:
            time.sleep(0.05)

    spark.sparkContext.parallelize([1], 1).foreachPartition(spin)


def talk(spark):
    print("from the driver")
    spark.sparkContext.parallelize([1], 1).foreach(lambda _: print("from a worker"))
    breakpoint()
`;

const TESTS = `import { appendFileSync, existsSync } from 'node:fs';
import { expect, test } from 'datatest/spark';

test.describe.configure({ mode: 'default' });
let jvm: number;
test.beforeEach(async ({ spark }, { title }) => {
  jvm = await spark.call('job:jvm_of');
  appendFileSync('jvms', JSON.stringify([title, jvm]) + '\\n');
});

test('prints', ({ spark }) => spark.call('job:talk'));
test('differs', async ({ spark }) => {
  await spark.create('shop.gold.out', [{ n: 1 }]);
  await expect(spark.table('shop.gold.out')).toEqualTable([{ n: 2 }]);
});
test('snapshot', ({ spark }) => expect(spark.sql('SELECT 1.50 AS price')).toMatchTableSnapshot('price'));
test('bad SQL', ({ spark }) => spark.run('SELECT * FROM shop.raw.ordres'));
test('not awaited', async ({ spark }) => void spark.python('1'));
test('broken stream', ({ spark }) => spark.call('job:start_broken_stream'));
test('endless task', async ({ spark }) => {
  const job = spark.call('job:endless_task');
  await expect.poll(() => existsSync('worker.pid'), { timeout: 120_000 }).toBe(true);
  test.setTimeout(1);
  await job;
});
test('endless loop', async ({ spark }) => {
  const job = spark.python('while True: pass');
  setTimeout(() => test.setTimeout(1), 300);
  await job;
});
test('dead JVM', async ({ spark }) => {
  process.kill(jvm, 'SIGKILL');
  await spark.run('SELECT 1');
});
test('stuck JVM', async ({ spark }) => {
  process.kill(jvm, 'SIGSTOP');
  setTimeout(() => test.setTimeout(1), 300);
  await spark.run('SELECT 1');
});
test('last', async ({ spark }) => expect(await spark.python('spark.version')).toMatch(/^\\d/));
`;

describe.skipIf(lacksSpark())('when things go wrong', () => {
  const project = new Project({
    'job.py': JOB,
    'a.test.ts': TESTS,
    'tables/shop/raw/orders.csv': 'id\n1\n',
    'datatest.config.ts': 'export default { timeout: 300_000 };',
  });
  let run: JsonRunResult;
  let jvms: Record<string, number>;
  const attemptOf = (title: string) => run.report.tests.find((entry) => entry.titlePath.at(-1) === title).attempts[0];
  const attachmentsOf = (title: string) => attemptOf(title).attachments.map(({ name }) => name);

  beforeAll(async () => {
    run = await project.runJson(['--workers', '1', '--update-snapshots', '--reporter', 'json,list']);
    jvms = Object.fromEntries(
      project
        .read('jvms')
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
    );
  }, LONG.timeout);
  afterAll(() => project.remove());

  test("a job's output is the test's, and breakpoint() does not wait", () => {
    expect(run.statuses.prints).toBe('passed');
    expect(JSON.stringify(attemptOf('prints'))).toMatch(/from the driver.*from a worker/);
  });

  test('a difference has its diff, and the kept metastore has what Spark wrote', async () => {
    expect(run.errorOf('differs').diff.rows).toMatchObject({ changed: 1 });
    const [, folder, sql] = /Inspect: npx datatest query (\S+) "(.*)"/.exec(run.output) ?? [];
    const query = await project.run(['query', folder, sql, '--format', 'csv']);
    expect(query.stdout).toBe('n\n1\n');
  });

  test('a snapshot is written from a Spark table', () => {
    expect(project.read('a.test.ts-snapshots/price.ndjson')).toContain('1.50');
  });

  test("a missing table has the user's name, the fixtures, and the JVM's stack attached", () => {
    const { message } = run.errorOf('bad SQL');
    expect(message).toMatch(/TABLE_OR_VIEW_NOT_FOUND.*`shop`\.`raw`\.`ordres`.*Fixture tables.*shop\.raw\.orders/s);
    expect(message).not.toContain('org.apache');
    expect(attachmentsOf('bad SQL')).toContain('jvm-stack');
  });

  test('a call that is not awaited fails its test', () => {
    expect(run.errorOf('not awaited').message).toContain('spark.python() was not awaited');
  });

  test('a failed stream fails its test once, though nothing reads it', () => {
    expect(attemptOf('broken stream').errors).toHaveLength(1);
    expect(run.errorOf('broken stream').message).toBe(`The streaming query "rates" failed.\nKeyError: 'no such rate'`);
    expect(run.errorOf('broken stream').stack).toMatch(/at broken_batch \(.*job\.py:10:5\)/);
  });

  test('a timeout cancels the job, and failures keep the JVM', () => {
    expect([attemptOf('endless task').status, attemptOf('endless loop').status]).toEqual(['timedOut', 'timedOut']);
    expect(jvms['dead JVM']).toBe(jvms.prints);
  });

  test('a dead or stuck JVM fails one test, with its log, and is replaced', () => {
    expect(attemptOf('dead JVM').errors).toHaveLength(1);
    expect(run.errorOf('dead JVM').message).toContain('The JVM was killed by signal 9');
    expect(attemptOf('stuck JVM').status).toBe('timedOut');
    for (const title of ['dead JVM', 'stuck JVM']) expect(attachmentsOf(title)).toContain('spark-log');
    expect(new Set([jvms['dead JVM'], jvms['stuck JVM'], jvms.last]).size).toBe(3);
    expect(run.statuses.last).toBe('passed');
  });

  test('no process outlives the run', async () => {
    const started = [...Object.values(jvms), Number(project.read('worker.pid'))];
    await expect.poll(() => survivors(started), { timeout: 20_000 }).toEqual([]);
  });
});
