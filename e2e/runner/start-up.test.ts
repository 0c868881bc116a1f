import { execFileSync } from 'node:child_process';
import { appendFileSync, cpSync, readdirSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createProject, type Project, repoRoot } from '../harness/project.ts';

const CACHE = 'node_modules/.cache/datatest';

/** A project with its own copies of dist/ and the driver, so that it has its own cache of them. */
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
  // From Node 22 on, these are folders of Node's own.
  const cached = readdirSync(project.path(CACHE)).flatMap((name) => /^(cli|worker)\b/.exec(name)?.[1] ?? []);
  expect(cached.sort()).toEqual(['cli', 'worker']);
  expect(run(project)).toContain('1 passed');

  appendFileSync(project.path('node_modules/@duckdb/node-api/lib/index.js'), '\nexports.patched = 7;');
  // Of the same length, which is all that V8 would check.
  for (const name of readdirSync(project.path('node_modules/datatest/dist')).filter((file) => file.endsWith('.cjs'))) {
    const chunk = `node_modules/datatest/dist/${name}`;
    project.write({ [chunk]: project.read(chunk).replaceAll('`Running ${', '`Rinning ${') });
  }
  expect(run(project)).toMatch(/Rinning 1 test[^]*patch 7/);

  for (const entry of readdirSync(project.path(CACHE), { withFileTypes: true }))
    if (entry.isFile()) truncateSync(project.path(CACHE, entry.name), 300);
  expect(run(project)).toContain('1 passed');
});

test('the parent loads no DuckDB, and a run loads no library that it does not use', async () => {
  const project = createProject({
    'loaded.cjs': `process.on('exit', () => require('node:fs').writeFileSync(
      process.send ? 'worker.txt' : 'parent.txt', Object.keys(require.cache).join('\\n')));`,
    'a.test.ts': `import { test, expect } from 'datatest';
      test('runs', ({ db }) => expect(db.sql('SELECT 1 AS n')).toEqualTable([{ n: 1 }]));`,
  });
  const env = { NODE_OPTIONS: `--require ${JSON.stringify(project.path('loaded.cjs'))}` };
  expect((await project.run(['-j', '1'], { env })).exitCode).toBe(0);
  const unused = /node_modules.(@e965|yaml|chokidar|iconv-lite|jest-mock|@uwdata)/;
  expect(project.read('parent.txt')).not.toContain('@duckdb');
  expect(project.read('worker.txt')).toContain('@duckdb');
  expect(unused.exec(project.read('parent.txt') + project.read('worker.txt'))?.[0]).toBeUndefined();
});

test("a test's spies on Node's modules do not reach datatest", async () => {
  const project = createProject({
    'tables/orders.csv': 'id\n1\n',
    'more.csv': 'id\n1\n',
    'a.test.ts': `import { test, expect } from 'datatest';
      import fs from 'node:fs';
      test('reads', async ({ db, mock }) => {
        const spy = mock.method(fs, 'statSync', () => { throw new Error('spied on'); });
        const reader = mock.method(fs, 'readFileSync', spy);
        await expect(db.table('orders')).toEqualTable(db.read('more.csv'));
        reader.mockRestore();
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
