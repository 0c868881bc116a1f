import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { runCases } from '../harness/cases.ts';
import { survivors } from '../harness/processes.ts';
import { createProject } from '../harness/project.ts';

const suite = runCases(new URL('cases', import.meta.url), {
  'a broken file': /^broken.sql:5: Binder Error: .*"totl"[^]*\n +4 \| SELECT n,\n> +5 \| +totl\n +6 \| FROM t$/,
  "a program's own timeout": /did not end within 50ms, and was killed/,
  'a missing await': /Is an await missing/,
  "the test's timeout": /timeout of 1ms[^]*was running. Its output:\n\n {2}pids/,
  'a program that is not installed': /cannot find the program "no-such-program" on PATH\.$/,
  'a program that fails': /^.* exited with code 1\.\n/,
  'a test that never used db': /toHaveBeenCalled/,
  'a missing table': /^Catalog Error: Table with name nowhere does not exist(?![^]*LINE)/,
  'some of a table': /toBeEmpty/,
});

test('a failed test keeps its metastore only if something used it', () => {
  const kept = (title: string) =>
    suite.result.report.tests.find(({ titlePath }) => titlePath.includes(title))?.attempts[0]?.metastore !== undefined;
  const titles = ['a program that is not installed', 'a test that never used db', 'a program that fails'];
  expect(titles.map(kept)).toEqual([false, false, true]);
});

test('the Inspect command names the table behind select and where', async () => {
  expect((await suite.project.run(['-g', 'some of a table'])).output).toMatch(/Inspect: .* "from t"/);
});

test("an error in a SQL file points at the file, then at the test's call", () => {
  expect(suite.result.errorOf('a broken file').stack).toMatch(/broken\.sql:5:1\n.*run-file\.spec\.ts/);
});

test('a timeout ends the whole process tree', () => {
  const [, ...pids] = /pids (\d+) (\d+)/.exec(suite.result.errorOf("the test's timeout").message) ?? [];
  expect([pids.length, survivors(pids.map(Number))]).toEqual([2, []]);
});

test('--only-changed and --watch follow SQL files', async () => {
  const spec = (name: string) =>
    `import { test } from 'datatest'; test('${name}', ({ db }) => db.runFile('${name}.sql'));`;
  const project = createProject({
    'a.test.ts': spec('a'),
    'b.test.ts': spec('b'),
    'a.sql': 'SELECT 1',
    'b.sql': 'SELECT 1',
    '.gitignore': 'node_modules\ntest-results',
  });
  const git = (...args: string[]) =>
    execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...args], { cwd: project.dir });
  for (const args of [
    ['init', '-q'],
    ['add', '.'],
    ['commit', '-qm', 'start'],
  ])
    git(...args);
  const watching = project.start(['--watch', '-j', '1']);
  await watching.waitFor(/2 passed[^]*Waiting/);
  project.write({ 'b.sql': 'SELECT 2' });
  await watching.waitFor(/b\.test\.ts[^]*1 passed/);
  watching.child.kill('SIGINT');
  await watching.done;
  expect((await project.runJson(['--only-changed'])).statuses).toEqual({ b: 'passed' });
});
