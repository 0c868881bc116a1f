import { expect, test } from 'vitest';
import { createProject, type Files } from '../harness/project.ts';

const head = `import { test as base, expect, mergeTests } from 'datatest';
  import { appendFileSync } from 'node:fs';
  const log = (line) => appendFileSync('log.txt', line + '\\n');\n`;

async function logOf(files: Files, args: string[] = []) {
  const project = createProject({ 'log.txt': '', ...files });
  const result = await project.runJson(['-j', '1', ...args]);
  return { ...result, log: project.read('log.txt').trim().split('\n') };
}

test('hooks and fixtures of all three scopes run in order', async () => {
  const { log, exitCode } = await logOf({
    'fixtures.ts': `${head}
      const logged = (name) => async ({}, use) => { log('+' + name); await use(name); log('-' + name); };
      export const test = base.extend({
        perWorker: [logged('worker'), { scope: 'worker' }],
        perFile: [async ({ perWorker }, use) => { log('+file'); await use(perWorker); log('-file'); }, { scope: 'file' }],
        automatic: [logged('auto'), { auto: true }],
        perTest: logged('test'),
        unused: logged('unused'),
      });`,
    'a.test.ts': `${head}import { test } from './fixtures';
      test.beforeAll(() => log('beforeAll'));
      test.beforeEach(() => log('beforeEach'));
      test.afterEach(() => log('afterEach'));
      test.afterAll(() => log('afterAll'));
      test.describe('inner', async () => {
        await new Promise((resolve) => setTimeout(resolve, 5));
        test.afterEach(() => log('inner afterEach'));
        test.afterAll(() => log('inner afterAll'));
        test('one', ({ perFile, perTest }) => log('one'));
      });
      test('two', ({ perFile }) => log('two'));`,
    'b.test.ts': `${head}import { test } from './fixtures';\ntest('three', ({ perFile }) => log('three'));`,
  });
  expect([exitCode, log.join(' ')]).toEqual([
    0,
    'beforeAll +auto beforeEach +worker +file +test one inner afterEach afterEach -test -auto inner afterAll ' +
      '+auto beforeEach two afterEach -auto afterAll -file +auto +file three -auto -file -worker',
  ]);
});

test('options come from the fixture, the config, the project and test.use, in rising order', async () => {
  const { log } = await logOf({
    'datatest.config.ts': `import { defineConfig } from 'datatest';
      export default defineConfig({ use: { b: 'config', c: 'config' }, projects: [{ name: 'p', use: { c: 'project' } }] });`,
    'a.test.ts': `${head}
      const option = ['default', { option: true }];
      const test = mergeTests(base.extend({ a: option, b: option }), base.extend({ c: option })).extend({ a: ({ a }, use) => use(a + '!') });
      test('plain', ({ a, b, c }) => log([a, b, c]));
      test.describe(() => {
        test.use({ b: 'use', c: 'use' });
        test('used', ({ b, c }) => log([b, c]));
        test.describe(() => { test.use({ c: undefined }); test('reset', ({ b, c }) => log([b, c])); });
      });`,
  });
  expect(log).toEqual(['default!,config,project', 'use,use', 'use,project']);
});

test('a worker fixture is made anew when its options change', async () => {
  const file = (size: number) =>
    `import { test } from './fixtures';\ntest.use({ size: ${size} });\ntest('t', ({ pool }) => {});`;
  const { log } = await logOf({
    'fixtures.ts': `${head}export const test = base.extend({
      size: [0, { scope: 'worker', option: true }],
      pool: [async ({ size }, use) => { log('+' + size); await use(size); log('-' + size); }, { scope: 'worker' }] });`,
    'a.test.ts': file(1),
    'b.test.ts': file(1),
    'c.test.ts': file(2),
  });
  expect(log).toEqual(['+1', '-1', '+2', '-2']);
});

test('modifiers, cases and failures in hooks give the right outcomes', async () => {
  const { statuses, errorOf, exitCode } = await logOf({
    'a.test.ts': `${head}const test = base.extend({ leaky: async ({}, use) => { await use(1); throw new Error('in teardown'); } });
      test.fixme('fixme', () => { throw new Error(); });
      test.fail('fails as expected', () => { throw new Error(); });
      test.fail('passes unexpectedly', () => {});
      test('skips itself', () => { test.skip(true, 'why'); throw new Error(); });
      test('is slow', () => { test.setTimeout(10_000); test.slow(); expect(test.info().timeout).toBe(30_000); });
      test('teardown fails', ({ leaky }) => {});
      test('does not destructure', (fixtures) => fixtures.db);
      test.each([{ n: 1 }, { n: 2 }])('case $n', ({}, { n }) => expect(n).toBe(1));
      test.describe('condition', () => { test.skip(({ timeZone }) => timeZone === 'UTC'); test('by a fixture', () => { throw new Error(); }); });
      test.describe('broken', () => {
        test.beforeAll(() => { throw new Error('in beforeAll'); });
        test('first', () => {});
        test('second', () => {});
      });
      test.describe('no metastore', () => { test.beforeAll(({ db }) => {}); test('after db in beforeAll', () => {}); });`,
  });
  expect([exitCode, statuses]).toEqual([
    1,
    {
      fixme: 'skipped',
      'fails as expected': 'passed',
      'passes unexpectedly': 'failed',
      'skips itself': 'skipped',
      'is slow': 'passed',
      'teardown fails': 'failed',
      'does not destructure': 'failed',
      'case 1': 'passed',
      'case 2': 'failed',
      'by a fixture': 'skipped',
      first: 'failed',
      second: 'skipped',
      'after db in beforeAll': 'failed',
    },
  ]);
  expect(errorOf('passes unexpectedly').message).toBe('Expected to fail, but passed.');
  expect(errorOf('does not destructure').message).toContain('({ db }) =>');
  expect(errorOf('after db in beforeAll').message).toContain(`metastoreScope: 'file'`);
});

test('the summary says why tests did not run', async () => {
  const { output } = await createProject({
    'a.test.ts': `import { test } from 'datatest';
      test.describe('broken', () => {
        test.beforeAll(() => { throw new Error(); });
        for (const title of ['a', 'b', 'c']) test(title, () => {});
        test.skip('d', () => {});
      });
      test.describe.serial('serial', () => { test('e', () => { throw new Error(); }); test('f', () => {}); });`,
  }).run(['-j', '1']);
  expect(output).toContain(
    '  1 skipped\n  3 did not run\n    A beforeAll hook failed.\n    An earlier test of its serial group failed.\n',
  );
});

test('a retry gets a new process, and a serial group is retried whole', async () => {
  const files = {
    'a.test.ts': `${head}const test = base; let runsHere = 0;
      test('warm', () => { expect(runsHere++).toBe(1); });
      test.describe.serial('serial', () => {
        test('one', ({}, { retry }) => log('one ' + retry));
        test('two', ({}, { retry }) => { log('two ' + retry); expect(retry).toBe(1); });
        test('three', ({}, { retry }) => log('three ' + retry));
      });`,
  };
  const { log, statuses } = await logOf(files, ['--retries', '1']);
  expect(log).toEqual(['one 0', 'two 0', 'one 1', 'two 1', 'three 1']);
  expect(statuses).toEqual({ warm: 'failed', one: 'passed', two: 'flaky', three: 'passed' });
  expect((await logOf(files, ['--retries', '1', '-g', 'serial'])).exitCode).toBe(0);
  expect((await logOf(files, ['--retries', '1', '-g', 'serial', '--fail-on-flaky-tests'])).exitCode).toBe(1);
  expect((await logOf(files, ['-g', 'serial'])).statuses).toEqual({ one: 'passed', two: 'failed', three: 'skipped' });
});

test('-x stops after the first failure, and --repeat-each repeats', async () => {
  const files = {
    'a.test.ts': `${head}for (const n of [1, 2, 3]) base('t' + n, ({}, info) => { log(n + '.' + info.repeatEachIndex); expect(n).not.toBe(2); });`,
  };
  expect(await logOf(files, ['-x'])).toMatchObject({ exitCode: 1, log: ['1.0', '2.0'] });
  expect(await logOf(files, ['--repeat-each', '2', '-g', 't1'])).toMatchObject({ exitCode: 0, log: ['1.0', '1.1'] });
});

test('global set-up runs once, passes on its environment, and is undone', async () => {
  const files = {
    'datatest.config.ts': `export default { globalSetup: './setup.ts', globalTeardown: './teardown.ts' };`,
    'setup.ts': `${head}export default async () => { console.log('noise'); log('setup'); process.env.TOKEN = 'set'; return () => log('undo'); };`,
    'teardown.ts': `${head}export default () => log('teardown ' + process.env.TOKEN);`,
    'a.test.ts': `${head}base('a', () => log(process.env.TOKEN));`,
  };
  expect(await logOf(files)).toMatchObject({ exitCode: 0, log: ['setup', 'set', 'undo', 'teardown set'] });
  const failing = await logOf({ ...files, 'setup.ts': `export default () => { throw new Error('no server'); };` });
  expect(failing).toMatchObject({
    exitCode: 1,
    log: ['teardown undefined'],
    report: { errors: [{ message: 'no server' }] },
  });
});
