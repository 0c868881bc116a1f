import { execFileSync } from 'node:child_process';
import { appendFileSync, cpSync, readdirSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createProject, type Project, repoRoot } from '../harness/project.ts';

const CACHE = 'node_modules/.cache/datatest';

/** A project with its own copies of the bundle and the driver, so that it has its own cache of them. */
function withOwnCopies(testBody: string): Project {
  const project = createProject({
    'a.test.ts': `import { test, expect } from 'datatest';
      import * as driver from '@duckdb/node-api';
      import { DuckDBConnection } from '@duckdb/node-api/lib/DuckDBConnection';
      test('runs', async ({ db }) => { ${testBody} });`,
  });
  for (const name of ['datatest', '@duckdb']) rmSync(project.path('node_modules', name));
  for (const name of ['dist', 'package.json'])
    cpSync(join(repoRoot, name), project.path('node_modules/datatest', name), { recursive: true });
  cpSync(join(repoRoot, 'node_modules/@duckdb/node-api'), project.path('node_modules/@duckdb/node-api'), {
    recursive: true,
  });
  return project;
}

function run(project: Project): string {
  return execFileSync(process.execPath, ['node_modules/datatest/dist/cli.js'], {
    cwd: project.dir,
    env: { ...process.env, NODE_PATH: join(repoRoot, 'node_modules') },
    encoding: 'utf8',
  });
}

test('cached code gives way to a changed or damaged file, and shares the driver with the code under test', () => {
  const project = withOwnCopies(`
    expect(db.connection).toBeInstanceOf(driver.DuckDBConnection);
    expect(db.connection).toBeInstanceOf(DuckDBConnection);
    console.log('patch', driver.patched);`);
  expect(run(project)).toContain('patch undefined');
  const cached = readdirSync(project.path(CACHE)).filter((file) => file.endsWith('.bin'));
  expect(cached.sort()).toEqual(['cli.bin', 'node-api.js.bin', 'worker.bin']);
  expect(run(project)).toContain('1 passed');

  appendFileSync(project.path('node_modules/@duckdb/node-api/lib/index.js'), '\nexports.patched = 7;');
  // Of the same length, which is all that V8 would check.
  const bundle = 'node_modules/datatest/dist/bundle.js';
  project.write({ [bundle]: project.read(bundle).replaceAll('`Running ${', '`Rinning ${') });
  expect(run(project)).toMatch(/Rinning 1 test[^]*patch 7/);

  for (const file of readdirSync(project.path(CACHE))) truncateSync(project.path(CACHE, file), 300);
  expect(run(project)).toContain('1 passed');
});

test("a test's spies on Node's modules do not reach datatest", async () => {
  const project = createProject({
    'tables/orders.csv': 'id\n1\n',
    'more.csv': 'id\n1\n',
    'a.test.ts': `import { test, expect } from 'datatest';
      import fs from 'node:fs';
      test('reads', async ({ db, mock }) => {
        const spy = mock.method(fs, 'statSync', () => { throw new Error('spied on'); });
        await expect(db.table('orders')).toEqualTable(db.read('more.csv'));
        expect(spy).not.toHaveBeenCalled();
      });`,
  });
  expect((await project.runJson()).statuses).toEqual({ reads: 'passed' });
});

test('in a suite too large to hold, every test runs and no process loads a file twice', async () => {
  const file = (name: string): [string, string] => [
    `${name}.test.ts`,
    `import { test } from 'datatest';
     import { appendFileSync } from 'node:fs';
     appendFileSync('loads.txt', process.pid + ' ${name}\\n');
     for (let n = 0; n < 900; n++) test('${name} ' + n, () => {});`,
  ];
  const project = createProject(Object.fromEntries(['a', 'b', 'c', 'd'].map(file)));
  const { report } = await project.runJson(['-j', '1']);
  expect([report.errors, report.stats.passed]).toEqual([[], 3600]);
  const loads = project.read('loads.txt').trim().split('\n');
  expect([loads.length, new Set(loads).size]).toEqual([8, 8]);
});
