import { execFileSync, spawn } from 'node:child_process';
import { mkdirSync, readdirSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { descendantsOf, survivors } from '../harness/processes.ts';
import { Project, type RunOptions } from '../harness/project.ts';
import { failuresOf, LONG, lacksSpark } from './support.ts';

const driverCode = (n: number) => `def answer():\n    return ${n}\n`;
const udfCode = (n: number) => `def answer(_):\n    return ${n}\n`;
const config = (spark: object) => `export default { timeout: 300_000, use: { spark: ${JSON.stringify(spark)} } };`;

const FILES = {
  'datatest.config.ts': config({}),
  'on_driver.py': driverCode(1),
  'in_udf.py': udfCode(1),
  'paused.py': 'def run(total):\n    breakpoint()\n    return total\n',
  'edits.test.ts': `import { expect, test } from 'datatest/spark';
    test('driver', async ({ spark }) => expect(await spark.call('on_driver:answer')).toBe(1));
    test('udf', async ({ spark }) => {
      const code = 'import in_udf; from pyspark.sql.functions import udf; spark.range(1).select(udf(in_udf.answer)("id")).first()[0]';
      expect(await spark.python(code)).toBe('1');
    });`,
  'other.test.ts': `import { writeFileSync } from 'node:fs';
    import { expect, test } from 'datatest/spark';
    test('looks', async ({ spark }) => {
      const code = 'import os; [os.getpid(), os.environ.get("FLAVOUR"), spark.catalog.tableExists("left")]';
      writeFileSync('seen', JSON.stringify(await spark.python(code)));
      writeFileSync('in-jar', await spark.python('str(spark._jvm.ClassLoader.getSystemResource("paused.py"))'));
    });
    test('hangs', async ({ spark }) => {
      await spark.create('left', [{ n: 1 }]);
      await spark.python('import time; open("hanging", "w").close(); time.sleep(600)');
    });
    test('pauses', async ({ spark }) => expect(await spark.call('paused:run', { total: 41 })).toBe(41));`,
};

describe.skipIf(lacksSpark())('warm Spark', LONG, () => {
  const project = new Project(FILES);
  // Its own folder of hosts, so that no test here meets a developer's.
  const env = { TMPDIR: project.path('t') };
  const hostsFolder = join(env.TMPDIR, `datatest-spark-${process.getuid?.()}`);
  const spark = (...args: string[]) => project.run(['spark', ...args], { env });
  const pids = async () => [...(await spark('status')).stdout.matchAll(/pid (\d+)/g)].map((found) => Number(found[1]));
  const look = async (more: RunOptions['env'] = {}) => {
    expect(failuresOf(await project.runJson(['--grep', 'looks'], { env: { ...env, ...more } }))).toEqual([]);
    return JSON.parse(project.read('seen'));
  };
  let host: number;

  beforeAll(async () => {
    mkdirSync(env.TMPDIR);
    const up = await spark('up');
    expect(up.output).toContain('Spark is up: 1 host.');
    [host] = (await pids()) as [number];
  }, LONG.timeout);
  afterAll(async () => {
    await spark('down');
    await project.remove();
  });

  test('runs use the same host, each with its own environment', async () => {
    expect(await look({ FLAVOUR: 'first' })).toEqual([host, 'first', false]);
    expect(await look()).toEqual([host, null, false]);
    expect(statSync(hostsFolder).mode & 0o777).toBe(0o700);
  });

  test('an edit is picked up on the driver and in a UDF, though size and time stay and bytecode is there', async () => {
    const verdicts = async () => (await project.runJson(['edits', '--workers', '1'], { env })).statuses;
    const write = (n: number) => {
      project.write({ 'on_driver.py': driverCode(n), 'in_udf.py': udfCode(n) });
      for (const file of ['on_driver.py', 'in_udf.py']) utimesSync(project.path(file), 1e9, 1e9);
    };
    write(1);
    execFileSync('python3', ['-m', 'compileall', '-q', 'on_driver.py', 'in_udf.py'], { cwd: project.dir });
    expect(await verdicts()).toEqual({ driver: 'passed', udf: 'passed' });
    write(2);
    expect(await verdicts()).toEqual({ driver: 'failed', udf: 'failed' });
    write(1);
    expect(await pids()).toEqual([host]);
  });

  test('--watch reruns the tests that loaded an edited file', async () => {
    const cli = project.start(['edits', '--watch', '--workers', '1'], { env });
    await cli.waitFor('2 passed');
    await cli.waitFor(/Watching|Waiting/);
    project.write({ 'in_udf.py': udfCode(3) });
    await cli.waitFor('1 failed');
    cli.child.kill('SIGINT');
    await cli.done;
    expect(await pids()).toEqual([host]);
  });

  test('breakpoint() stops in pdb under --debug', async () => {
    const cli = project.start(['--debug', '--grep', 'pauses'], { env: { ...env, DATATEST_DEBUG_PORT: '0' } });
    await cli.waitFor(/paused\.py\(\d\)run\(\)[^]*\(Pdb\) /);
    cli.child.stdin?.write('p total + 1\n');
    await cli.waitFor('42\n(Pdb) ');
    cli.child.stdin?.write('continue\n');
    expect((await cli.done).exitCode).toBe(0);
  });

  test('a killed run leaves the host clean', async () => {
    const cli = project.start(['--grep', 'hangs'], { env });
    await expect.poll(() => project.has('hanging'), { timeout: 300_000 }).toBe(true);
    expect((await spark('status')).stdout).toContain('in use');
    cli.child.kill('SIGKILL');
    await cli.done;
    expect(await look()).toEqual([host, null, false]);
  });

  test('a setting of the session needs no restart, and a jar or one of the JVM replaces the host', async () => {
    project.write({ 'datatest.config.ts': config({ config: { 'spark.sql.ansi.enabled': false } }) });
    expect((await look())[0]).toBe(host);
    execFileSync('python3', ['-m', 'zipfile', '--create', 'own.jar', 'paused.py'], { cwd: project.dir });
    project.write({ 'datatest.config.ts': config({ config: { 'spark.driver.memory': '900m' }, jars: ['own.jar'] }) });
    const [replacement] = await look();
    expect(project.read('in-jar')).toMatch(/own\.jar!\/paused\.py$/);
    expect(await pids()).toEqual([replacement]);
    expect(survivors([host])).toEqual([]);
  });

  test('down ends our processes, and not one that has since got the id of a host', async () => {
    const [ours] = (await pids()) as [number];
    const started = [ours, ...descendantsOf(ours)];
    const other = spawn('sleep', ['600'], { detached: true });
    try {
      const [name] = readdirSync(hostsFolder) as [string];
      const record = JSON.parse(project.read(join('t', `datatest-spark-${process.getuid?.()}`, name, 'host.json')));
      mkdirSync(join(hostsFolder, 'host-stale'));
      writeFileSync(join(hostsFolder, 'host-stale/host.json'), JSON.stringify({ ...record, pid: other.pid }));
      expect((await spark('down')).stdout).toBe('Spark is down: ended 1 host.\n');
      await expect.poll(() => survivors([...started, other.pid as number])).toEqual([other.pid]);
    } finally {
      other.kill();
    }
    expect((await spark('status')).stdout).toContain('Spark is not up');
  });
});
