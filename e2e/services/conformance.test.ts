import { cpSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { descendantsOf, survivors } from '../harness/processes.ts';
import { lacks } from '../harness/programs.ts';
import { createProject, type Project, type RunOptions, repoRoot } from '../harness/project.ts';
import { DRIVERS, kafkaJava, lacksServers, MYSQL_SERVER, NO_URLS } from './servers.ts';

const serverFolders = (run: string, tmp: string) =>
  readdirSync(tmp).filter((name) => name.startsWith(`datatest-server-${run}`));

async function expectConformance(args: string[], env: RunOptions['env'], passed: number): Promise<Project> {
  const project = createProject({}, DRIVERS);
  cpSync(join(repoRoot, 'e2e/services/conformance'), project.dir, { recursive: true });
  const { report, exitCode } = await project.runJson(args, { env: { ...NO_URLS, ...env } });
  const failures = report.tests
    .filter(({ status }) => status !== 'passed')
    .map(({ titlePath, attempts }) => [titlePath, attempts[0]?.errors]);
  expect([...report.errors, ...failures]).toEqual([]);
  expect({ exitCode, passed: report.stats.passed }).toEqual({ exitCode: 0, passed });
  return project;
}

test.skipIf(lacks(existsSync(MYSQL_SERVER), 'MySQL', 'bash .ci/install/services.sh'))(
  'MySQL passes the tests that MariaDB does',
  { timeout: 600_000 },
  async () => {
    await expectConformance(['--grep', 'mysql'], { DATATEST_MYSQL_SERVER: MYSQL_SERVER }, 16);
  },
);

describe.skipIf(await lacksServers())('on servers that datatest starts', () => {
  test('all five stores pass the conformance suite, in two workers', { timeout: 900_000 }, async () => {
    const env = { KAFKA_JAVA: JSON.stringify(await kafkaJava()) };
    const project = await expectConformance([], env, 68);

    const servers = (side: string): string[] =>
      JSON.parse(project.read(`${side}.filled`)).map((url: string) => new URL(url).host);
    expect(servers('left')).toEqual(servers('right'));
    expect(servers('left')).toEqual(Array(5).fill(expect.stringMatching(/^127\.0\.0\.1:\d+$/)));
    const run = /datatest_(\w{18})_/.exec(project.read('left.filled'))?.[1] ?? '';
    expect(serverFolders(run, project.path('..'))).toEqual([]);
  });

  test.each(['mysql', 'postgres'])('%s reads changed files anew, and tells of a missing COMMIT', async (store) => {
    const project = createProject({
      'a.test.ts': `import { mkdirSync, writeFileSync } from 'node:fs';
        import { expect, test as base } from 'datatest/services';
        for (const n of [1, 2, 3]) {
          const test = base.extend({
            files: [async ({}, use) => {
              mkdirSync('made', { recursive: true });
              writeFileSync('made/a.csv', 'n\\n' + n);
              writeFileSync('b.sql', \`CREATE TABLE b (n INT); BEGIN; INSERT INTO b VALUES (\${n}); \${n < 3 ? 'COMMIT' : ''}\`);
              await use();
            }, { auto: true }],
          });
          test.use({ services: { ${store}: { setup: 'b.sql', tables: 'made' } } });
          test('files ' + n, async ({ ${store}: store }) => {
            for (const name of ['a', 'b']) await expect(store.table(name)).toEqualTable([{ n }]);
          });
        }`,
      'b.test.ts': `import { expect, test } from 'datatest/services';
        test.beforeEach(({ ${store}: store }) => store.append('t', [{ n: 1 }]));
        for (const end of ['COMMIT', 'ROLLBACK', 'SELECT 1']) {
          test(end, async ({ ${store}: store }) => {
            await store.run('BEGIN; INSERT INTO t VALUES (2); ' + end);
            await expect(store.table('t')).toHaveRowCount(end === 'COMMIT' ? 2 : 1);
          });
        }
        test('before', async ({ ${store}: store }) => {
          const before = store.sql('SELECT * FROM t');
          await store.run('UPDATE t SET n = 2');
          await expect(store.table('t')).toEqualTable(before);
        });`,
    });
    const { output } = await project.run(['-j', '1', '--reporter', 'list'], { env: NO_URLS });
    expect(output).toMatch(/1 failed\n.* › files 3\n +6 passed/);
    expect(output).toContain('b.sql ends inside a transaction');
    const warnings = [...output.matchAll(/b\.test\.ts:\d+ › ([^:\n]+): The [^]*?ignoreWarnings: \['(.+?)'/g)];
    expect(warnings.map(([, title, name]) => [title, name])).toEqual([
      ['SELECT 1', 'uncommitted-transaction'],
      ['before', 'expected-table-changed'],
    ]);
  });

  test('they end with a run that is killed, and clean removes their folders', async () => {
    const project = createProject({
      'a.test.ts': `import { test } from 'datatest/services';
        test('holds', async ({ mysql, postgres }) => {
          console.log('holding ' + mysql.database);
          await new Promise(() => {});
        });`,
    });
    const cli = project.start(['--timeout', '0'], { env: NO_URLS });
    const [, run = ''] = await cli.waitFor(/holding datatest_(\w{18})_/);
    const processes = descendantsOf(cli.child.pid as number);
    expect(serverFolders(run, project.path('..'))).toHaveLength(2);
    cli.child.kill('SIGKILL');
    await cli.done;
    await expect.poll(() => survivors(processes), { timeout: 60_000 }).toEqual([]);
    expect(await project.run(['services', 'clean'], { env: NO_URLS })).toMatchObject({ exitCode: 0 });
    expect(serverFolders(run, project.path('..'))).toEqual([]);
  });
});
