import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { descendantsOf, survivors } from '../harness/processes.ts';
import { createProject, repoRoot } from '../harness/project.ts';
import { DRIVERS, lacksServers, NO_URLS } from './servers.ts';

const serverFolders = (run: string, tmp: string) =>
  readdirSync(tmp).filter((name) => name.startsWith(`datatest-server-${run}`));

describe.skipIf(await lacksServers())('on servers that datatest starts', () => {
  test('all five stores pass the conformance suite, in two workers', { timeout: 900_000 }, async () => {
    const project = createProject({}, DRIVERS);
    cpSync(join(repoRoot, 'e2e/services/conformance'), project.dir, { recursive: true });
    const { report, exitCode } = await project.runJson([], { env: NO_URLS });
    const failures = report.tests
      .filter(({ status }) => status !== 'passed')
      .map(({ titlePath, attempts }) => [titlePath, attempts[0]?.errors]);
    expect([...report.errors, ...failures]).toEqual([]);
    expect({ exitCode, passed: report.stats.passed }).toEqual({ exitCode: 0, passed: 56 });

    const servers = (side: string): string[] =>
      JSON.parse(project.read(`${side}.filled`)).map((url: string) => new URL(url).host);
    expect(servers('left')).toEqual(servers('right'));
    expect(servers('left')).toEqual(Array(5).fill(expect.stringMatching(/^127\.0\.0\.1:\d+$/)));
    const run = /datatest_(\w{18})_/.exec(project.read('left.filled'))?.[1] ?? '';
    expect(serverFolders(run, project.path('..'))).toEqual([]);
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
