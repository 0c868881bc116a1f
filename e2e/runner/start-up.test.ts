import { readdirSync, truncateSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createProject } from '../harness/project.ts';

const CACHE = 'node_modules/.cache/datatest';

test('cached code gives way when it is damaged, and the driver is shared with the code under test', async () => {
  const project = createProject({
    'a.test.ts': `import { test, expect } from 'datatest';
      import * as driver from '@duckdb/node-api';
      import { DuckDBConnection } from '@duckdb/node-api/lib/DuckDBConnection';
      test('runs', async ({ db }) => {
        expect(db.connection).toBeInstanceOf(driver.DuckDBConnection);
        expect(db.connection).toBeInstanceOf(DuckDBConnection);
      });`,
  });
  expect((await project.run()).stdout).toContain('1 passed');
  const cached = readdirSync(project.path(CACHE), { withFileTypes: true }).filter((entry) => entry.isFile());
  expect(cached).not.toEqual([]);
  for (const { name } of cached) truncateSync(project.path(CACHE, name), 300);
  expect((await project.run()).stdout).toContain('1 passed');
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
