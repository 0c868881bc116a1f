import { once } from 'node:events';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { checkPage } from '../harness/docs.ts';
import { descendantsOf, survivors } from '../harness/processes.ts';
import { createProject, repoRoot } from '../harness/project.ts';
import { type ConnectServer, startConnectServer } from './connect/server.ts';
import { lacksSail } from './connect/support.ts';
import { failuresOf, LONG, lacksSpark } from './support.ts';

const TOKEN = 'not/a-real+token';
const QUICK_FOR_SMALL_TABLES = {
  'spark.driver.extraJavaOptions':
    '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:ReservedCodeCacheSize=256m -XX:MetaspaceSize=512m -Xmn400m',
  'spark.sql.codegen.wholeStage': 'false',
  'spark.sql.codegen.cache.maxEntries': '1000',
  'spark.sql.ui.explainMode': 'simple',
  'spark.databricks.delta.allFilesInCrc.enabled': 'false',
};

/** A way to the server that a test can cut. */
async function relayTo(port: number): Promise<{ port: number; cut(): void }> {
  const sockets: Socket[] = [];
  const relay = createServer((near) => {
    const far = connect(port, '127.0.0.1');
    for (const socket of [near, far]) sockets.push(socket.on('error', () => {}));
    near.pipe(far).pipe(near);
  }).listen(0, '127.0.0.1');
  await once(relay, 'listening');
  const cut = (): void => {
    relay.close();
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(cut);
  return { port: (relay.address() as AddressInfo).port, cut };
}

describe.skipIf(lacksSpark() || lacksSail())('on a Spark Connect server', LONG, () => {
  let server: ConnectServer;
  beforeAll(async () => {
    server = await startConnectServer(QUICK_FOR_SMALL_TABLES);
  }, LONG.timeout);
  afterAll(() => server?.stop());

  test('verdicts are the same as here, and tests keep to their scratch schemas', async () => {
    const project = createProject();
    cpSync(join(repoRoot, 'e2e/spark/cluster'), project.dir, { recursive: true });
    cpSync(join(repoRoot, 'packages/core/src/compare/testing/conformance.ts'), project.path('conformance.ts'));
    const run = await project.runJson(['--workers', '2'], { env: { CLUSTER: server.address } });
    expect(failuresOf(run)).toEqual([]);
    expect(run.report.stats.passed).toBe(15);
    expect(run.output).not.toContain('had to be restarted');
  });

  test('a timeout interrupts the query, a lost connection fails, and the token shows nowhere', async () => {
    const relay = await relayTo(server.port);
    // PySpark sends a token without TLS only to the name localhost.
    const address = `sc://localhost:${relay.port}/;token=${encodeURIComponent(TOKEN)}`;
    const project = createProject({
      'a.test.ts': `import { existsSync } from 'node:fs';
        import { expect, test } from 'datatest/spark';
        test.use({ spark: { remote: process.env.CLUSTER } });
        test('leaks', ({ spark }) => spark.python('print(spark.client.token); spark.sql(f"FROM \`{spark.client.token}\`").count()'));
        test('slow', async ({ spark }) => {
          const endless = expect(spark.sql('SELECT max(hash(id)) FROM range(0, 1000000000000000, 1, 7)')).not.toBeEmpty();
          await expect.poll(() => existsSync('running'), { timeout: 300_000 }).toBe(true);
          test.setTimeout(1);
          await endless;
        });
        test('cut off', async ({ spark }) => {
          console.log('connected');
          await expect.poll(() => existsSync('cut'), { timeout: 300_000 }).toBe(true);
          await expect(spark.sql('SELECT 1 AS n')).not.toEqualTable(spark.sql('SELECT 2 AS n'));
        });`,
    });
    void server.logs(/Submitting 7 missing tasks/).then(() => project.write({ running: '' }));
    const interrupted = server.logs(/Job \d+ cancelled|TaskKilled/);
    const cli = project.start(['--workers', '1', '--timeout', '300000', '--reporter', 'list,blob'], {
      env: { CLUSTER: address },
    });
    await cli.waitFor('connected');
    await interrupted;
    relay.cut();
    project.write({ cut: '' });
    const { output } = await cli.done;
    expect(output).toContain('3 failed');
    expect(output).toContain('`***` cannot be found');
    expect(output).toContain(`The connection to sc://localhost:${relay.port} failed or was lost`);
    expect(output).toMatch(/scratch schema \S+datatest_\w+ is still on the cluster/);
    const written = readdirSync(project.path('test-results'), { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => readFileSync(join(entry.parentPath, entry.name), 'utf8'));
    expect([output, ...written].filter((text) => text.includes('a-real'))).toEqual([]);
  });

  test("a killed run's host drops its scratch schema, and then ends", async () => {
    const project = createProject({
      'a.test.ts': `import { readFileSync } from 'node:fs';
        import { expect, test } from 'datatest/spark';
        test.use({ spark: { remote: '${server.address}' } });
        test('hangs', ({ spark }) => spark.python(\`
          import pathlib, time
          pathlib.Path("schema").write_text(spark.catalog.currentDatabase())
          print("made")
          time.sleep(600)\`));
        test('looks', ({ spark }) => expect.poll(
          () => spark.python('spark.catalog.databaseExists(name)', { name: readFileSync('schema', 'utf8') }),
          { timeout: 60_000 }).toBe(false));`,
    });
    const cli = project.start(['--grep', 'hangs', '--timeout', '0', '--reporter', 'list']);
    await cli.waitFor('made');
    const started = descendantsOf(cli.child.pid as number);
    cli.child.kill('SIGKILL');
    expect(failuresOf(await project.runJson(['--grep', 'looks', '--timeout', '0']))).toEqual([]);
    await expect.poll(() => survivors(started), { timeout: 60_000 }).toEqual([]);
  });

  test('datatest diff compares two tables there', async () => {
    const project = createProject({
      'a.test.ts': `import { test } from 'datatest/spark';
        test.use({ spark: { remote: '${server.address}' } });
        test('makes views', ({ spark }) => spark.run(\`CREATE VIEW default.one AS SELECT id, id AS n FROM range(5);
          CREATE VIEW default.two AS SELECT id, nullif(id, 3) AS n FROM range(5)\`));`,
    });
    expect((await project.run(['--timeout', '300000'])).exitCode).toBe(0);
    const diff = (...args: string[]) =>
      project.run(['diff', '--remote', server.address, 'spark_catalog.default.one', ...args]);
    const [differs, agrees, missing] = await Promise.all([
      diff('default.two', '--json'),
      diff('default.two', '--ignore-columns', 'n'),
      diff('default.three'),
    ]);
    expect(JSON.parse(differs.stdout).rows).toMatchObject({ matched: 4, changed: 1 });
    expect([differs, agrees, missing].map(({ exitCode }) => exitCode)).toEqual([1, 0, 2]);
    expect(missing.stderr).toContain('TABLE_OR_VIEW_NOT_FOUND');
  });

  test('the examples of docs/spark-cluster.md run', () =>
    checkPage('docs/spark-cluster.md', { env: { CLUSTER: server.address } }));
});
