import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { descendantsOf, survivors } from '../harness/processes.ts';
import { createProject, type Project } from '../harness/project.ts';

const head = `import { test, expect } from 'datatest';\n`;

const files = {
  '.gitignore': 'node_modules\ntest-results\ndatatest-report\n',
  'src/inner.ts': 'export const inner = 1;',
  'src/outer.ts': `export { inner } from './inner.js';`,
  'src/lazy.ts': 'export const lazy = 1;',
  'data/expected.csv': 'n\n1\n',
  'folder/tables/t.csv': 'n\n1\n',
  'code.test.ts': `${head}import { inner } from './src/outer';\ntest('imports', () => expect(inner).toBe(1));`,
  'lazy.test.ts': `${head}test('imports lazily', async () => expect((await import('./src/lazy')).lazy).toBe(1));`,
  'read.test.ts': `${head}test('reads', ({ db }) => expect(db.read('data/expected.csv')).toEqualTable([{ n: 1 }]));\ntest('reads nothing', () => {});`,
  'folder/fixture.test.ts': `${head}test('has fixtures', ({ db }) => expect(db.table('t')).toEqualTable([{ n: 1 }]));`,
};

function commit(project: Project): void {
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
  for (const args of [
    ['init', '-q'],
    ['add', '-A'],
    ['commit', '-qm', 'files'],
  ])
    execFileSync('git', [...identity, ...args], { cwd: project.dir });
}

test('--only-changed follows imports and the files that each test used', async () => {
  const project = createProject(files);
  commit(project);
  const chosen = async (): Promise<string[]> =>
    Object.keys((await project.runJson(['--only-changed'])).statuses).sort();
  expect(await chosen(), 'nothing is known yet').toHaveLength(5);
  expect(await project.runJson(['--only-changed'])).toMatchObject({
    exitCode: 0,
    statuses: {},
    stderr: expect.stringContaining('Chose 0 of 5 tests'),
  });

  for (const [change, expected] of [
    [{ 'src/inner.ts': 'export const inner = 1; // edited' }, ['imports']],
    [{ 'src/lazy.ts': 'export const lazy = 1; // edited' }, ['imports lazily']],
    [{ 'data/expected.csv': 'n\r\n1\r\n' }, ['reads']],
    [{ 'folder/tables/deep/new.csv': 'n\n1\n' }, ['has fixtures']],
    [{ 'unrelated.txt': 'x' }, []],
  ] as const) {
    project.write(change);
    expect(await chosen()).toEqual(expected);
    commit(project);
  }
  expect(await project.run(['--only-changed', 'no-such-ref'])).toMatchObject({
    exitCode: 1,
    output: expect.stringContaining('no-such-ref'),
  });
});

test('--only-changed follows what SQL and fs read, chooses a test whose inputs are unknown, and says how many', async () => {
  const withSql = (title: string, sql: string, params = '[]'): string =>
    `test('${title}', ({ db }) => db.sql(\`${sql}\`, ${params}).rows());`;
  const project = createProject({
    '.gitignore': files['.gitignore'],
    'data/a.csv': 'n\n1\n',
    'parts/1.csv': 'n\n1\n',
    'loaded.txt': 'x',
    'cached.txt': 'x',
    'seed.txt': 'x',
    'datatest.config.ts': `export default { globalSetup: './setup.ts' };`,
    'setup.ts': `import { readFile } from 'node:fs/promises'; export default () => readFile('seed.txt');`,
    'sql.test.ts': `${head}${withSql('read_csv', `FROM read_csv('data/a.csv')`)}${withSql('glob', `FROM 'parts/*.csv'`)}
      ${withSql('parameter', 'FROM read_csv($1)', `['data/a.csv']`)}${withSql('no file', 'SELECT 1')}`,
    'loading.ts': `import { readFileSync } from 'node:fs'; export const text = readFileSync('loaded.txt');`,
    'caching.ts': `import fs from 'node:fs'; let text; export const read = () => (text ??= fs.promises.readFile('cached.txt'));`,
    'first.test.ts': `${head}import './loading'; import { read } from './caching'; test('first', () => read());`,
    'second.test.ts': `${head}import { read } from './caching'; test('second', () => read());`,
    'third.test.ts': `${head}import './loading'; test('third', () => {});`,
    'program.test.ts': `${head}import { execFile } from 'node:child_process';
      test('program', () => new Promise((done) => execFile(process.execPath, ['-v'], done)));`,
    'instance.test.ts': `${head}import { DuckDBInstance } from '@duckdb/node-api';
      test('instance', async () => (await DuckDBInstance.create()).closeSync());`,
  });
  commit(project);
  expect((await project.run(['-j', '1'])).exitCode).toBe(0);
  const unknown = ['instance', 'parameter', 'program'];
  const known = ['first', 'glob', 'no file', 'read_csv', 'second', 'third'];
  for (const [change, expected] of [
    [{ 'data/a.csv': 'n\n2\n', 'loaded.txt': 'y' }, ['first', 'read_csv', 'third']],
    [{ 'parts/2.csv': 'n\n2\n', 'cached.txt': 'y' }, ['first', 'glob', 'second']],
    [{ 'seed.txt': 'y' }, known],
    [{ 'package-lock.json': '{}' }, known],
  ] as const) {
    project.write(change);
    const { statuses, stderr } = await project.runJson(['--only-changed', '-j', '1']);
    expect(Object.keys(statuses).sort()).toEqual([...expected, ...unknown].sort());
    expect(stderr).toContain(`Chose ${expected.length + unknown.length} of 9 tests`);
    commit(project);
  }
});

test('--last-failed runs what failed', async () => {
  const project = createProject({ ...files, 'src/inner.ts': 'export const inner = 2;' });
  await project.run();
  expect((await project.runJson(['--last-failed'])).statuses).toEqual({ imports: 'failed' });
});

test('--watch reruns what a saved file affects, and leaves nothing behind', async () => {
  const project = createProject(files);
  const cli = project.start(['--watch']);
  const after = async (change: Record<string, string>): Promise<string> => {
    await cli.waitFor('Waiting for changes');
    project.write(change);
    return (await cli.waitFor(/Changed: [^]*?\d+ (passed|failed)/))[0];
  };
  await cli.waitFor('5 passed');
  expect(await after({ 'src/inner.ts': 'export const inner = 2;' })).toMatch(/Running 1 test[^]*1 failed/);
  expect(await after({ 'folder/tables/t.csv': 'n\n2\n' })).toMatch(/Running 1 test[^]*has fixtures[^]*1 failed/);
  expect(await after({ 'new.test.ts': `${head}test('new', () => {});` })).toMatch(/Running 1 test[^]*1 passed/);
  await cli.waitFor('Waiting for changes');
  const pids = descendantsOf(cli.child.pid as number);
  cli.child.kill('SIGINT');
  expect((await cli.done).exitCode).toBe(130);
  await expect.poll(() => survivors(pids), { timeout: 10_000 }).toEqual([]);
});

/** A debugger that sets one breakpoint by its source map, and prints a local variable when it is hit. */
const DEBUGGER = `
  const socket = new WebSocket(process.argv[1]);
  let id = 0;
  const send = (method, params) => socket.send(JSON.stringify({ id: ++id, method, params }));
  socket.onopen = () => { send('Debugger.enable'); };
  socket.onmessage = ({ data }) => {
    const { id: answered, method, params, result } = JSON.parse(data);
    if (method === 'Debugger.scriptParsed' && params.url.endsWith('pipeline.ts')) {
      const map = new (require('node:module').SourceMap)(JSON.parse(atob(params.sourceMapURL.split(',')[1])));
      let lineNumber = 0;
      while (map.findEntry(lineNumber, 1000).originalLine !== 3) lineNumber++;
      send('Debugger.setBreakpoint', { location: { scriptId: params.scriptId, lineNumber } });
    }
    if (result?.breakpointId) send('Runtime.runIfWaitingForDebugger');
    if (method === 'Debugger.paused') send('Debugger.evaluateOnCallFrame', { callFrameId: params.callFrames[0].callFrameId, expression: 'doubled' });
    if (result?.result) { console.log(result.result.value); setTimeout(() => socket.close(), 300); }
  };`;

test("--debug stops at a breakpoint in the pipeline's TypeScript, with no timeout", async () => {
  const project = createProject({
    'pipeline.ts':
      'type Count = number;\nexport function run(n: Count): Count {\n  const doubled: Count = n * 2;\n  return doubled + 1;\n}',
    'a.test.ts': `${head}import { run } from './pipeline';\ntest('a', () => expect(run(21)).toBe(43));`,
  });
  const cli = project.start(['--debug', '--timeout', '100'], { env: { DATATEST_DEBUG_PORT: '0' } });
  const [url] = await cli.waitFor(/ws:\/\/127\.0\.0\.1:\d+\/[\w-]{36}/);
  const client = spawn(process.execPath, ['--experimental-websocket', '--no-warnings', '-e', DEBUGGER, url]);
  expect(String((await once(client.stdout, 'data'))[0])).toContain('42');
  expect((await cli.done).exitCode).toBe(0);
});
