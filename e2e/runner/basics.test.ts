import { describe, expect, test } from 'vitest';
import { createProject } from '../harness/project.ts';

const head = `import { test, expect } from 'datatest';\n`;

describe('a run', () => {
  test('exits 0 when all pass, and reports as the JSON format says', async () => {
    const project = createProject({
      'a.test.ts': `${head}test.describe('suite', { tag: '@fast' }, () => {\n  test('passes', () => { expect(1).toBe(1); });\n});\ntest.skip('is skipped', () => {});`,
    });
    const { exitCode, report } = await project.runJson();
    expect(exitCode).toBe(0);
    expect(report).toMatchObject({
      version: 1,
      stats: { passed: 1, failed: 0, flaky: 0, skipped: 1 },
      errors: [],
      tests: [
        {
          file: 'a.test.ts',
          line: 3,
          titlePath: ['suite', 'passes'],
          tags: ['@fast'],
          status: 'passed',
          attempts: [{ status: 'passed', workerIndex: 0, errors: [] }],
        },
        { status: 'skipped' },
      ],
    });
  });

  test('keeps its process after a failed assertion, and shows the failing line', async () => {
    const project = createProject({
      'a.test.ts': `${head}test('one', () => {\n  expect(1).toBe(2);\n});\ntest('two', () => {});`,
    });
    const { exitCode, report, errorOf } = await project.runJson(['-j', '1']);
    expect(exitCode).toBe(1);
    expect(
      report.tests.map((entry: { attempts: { workerIndex: number }[] }) => entry.attempts[0]?.workerIndex),
    ).toEqual([0, 0]);
    expect(errorOf('one').stack).toMatch(/a\.test\.ts:3:13/);
    expect((await project.run()).stdout).toMatch(/> 3 \|\s+expect\(1\)\.toBe\(2\)/);
  });

  test('runs tests of one file on several workers at once', async () => {
    const project = createProject({
      'a.test.ts': `${head}import { existsSync, writeFileSync } from 'node:fs';
        for (const [me, other] of [['a', 'b'], ['b', 'a']])
          test(me, async () => { writeFileSync(me, ''); await expect.poll(() => existsSync(other), { timeout: 25_000 }).toBe(true); });`,
    });
    expect((await project.runJson(['-j', '2'])).statuses).toEqual({ a: 'passed', b: 'passed' });
  });

  test('fails with no tests, unless that is allowed', async () => {
    const project = createProject();
    expect(await project.run()).toMatchObject({ exitCode: 1, output: expect.stringContaining('No tests found') });
    expect((await project.run(['--pass-with-no-tests'])).exitCode).toBe(0);
  });

  test('fails for each file that does not load, and runs the others', async () => {
    const project = createProject({
      'syntax.test.ts': `${head}\nconst = 1;`,
      'throws.test.ts': `${head}test('never', () => {});\nthrow new Error('at the top');`,
      'twice.test.ts': `${head}test('same', () => {});\ntest('same', () => {});`,
      'fixture.test.ts': `${head}test('typo', ({ dbb }) => {});`,
      'option.test.ts': `${head}test.use({ tabels: 'x' });\ntest('typo', () => {});`,
      'exits.test.ts': 'process.exit(0);',
      'good.test.ts': `${head}test('good', () => {});`,
    });
    const { exitCode, statuses, report } = await project.runJson();
    expect([exitCode, statuses]).toEqual([1, { good: 'passed' }]);
    expect(report.errors.map((error: { message: string }) => error.message)).toEqual([
      expect.stringMatching(/exits\.test\.ts did not load[^]*process\.exit\(0\)/),
      expect.stringContaining('Unknown fixture "dbb". Did you mean "db"?'),
      expect.stringContaining('Did you mean "tables"?'),
      expect.stringMatching(/syntax\.test\.ts did not load[^]*SyntaxError/),
      expect.stringContaining('at the top'),
      expect.stringContaining('Duplicate test title "same": line 2'),
    ]);
  });
});

describe('choosing tests', () => {
  const files = {
    'datatest.config.ts': `export default { projects: [{ name: 'one' }, { name: 'two', testMatch: 'b.spec.js' }] };`,
    'a.test.ts': `${head}test('alpha @slow', () => {});\ntest.describe('group', () => {\n  test('beta', () => {});\n  test('gamma', () => {});\n});`,
    'sub [x]/b.spec.js': `const { test } = require('datatest');\ntest('delta', () => {});`,
    'node_modules/other/c.test.js': 'throw new Error("not ours")',
  };

  test('by path, line, title, tag and project', async () => {
    const project = createProject(files);
    const chosen = async (...args: string[]) =>
      (await project.runJson(['--list', ...args])).report.tests
        .map((entry: { titlePath: string[] }) => entry.titlePath.at(-1))
        .join();
    const results = await Promise.all([
      chosen(),
      chosen('sub [x]'),
      chosen('a.test.ts:4'),
      chosen('a.test:3'),
      chosen('-g', 'GROUP gam'),
      chosen('--grep-invert', '@slow|delta'),
      chosen('--project', 'two'),
    ]);
    expect(results).toEqual([
      'alpha @slow,beta,gamma,delta,delta',
      'delta,delta',
      'beta',
      'beta,gamma',
      'gamma',
      'beta,gamma',
      'delta',
    ]);
    expect(project.has('test-results')).toBe(false);
  });

  test('by only, which --forbid-only refuses', async () => {
    const project = createProject({
      'a.test.ts': `${head}test('a', () => {});\ntest.describe.only('g', () => { test('b', () => {}); test.only('c', () => {}); });`,
      'b.test.ts': `${head}test.describe.only('h', () => { test('d', () => {}); });\ntest('e', () => {});`,
    });
    expect((await project.runJson()).statuses).toEqual({ c: 'passed', d: 'passed' });
    expect(await project.run(['--forbid-only'])).toMatchObject({
      exitCode: 1,
      output: expect.stringContaining('a.test.ts:3, b.test.ts:2'),
    });
  });
});

describe('bad options', () => {
  test.each([
    [['--retrys', '1'], {}, 'Did you mean --retries?'],
    [['--retries', 'many'], {}, `--retries must be a whole number, 0 or more, not 'many'`],
    [['-j', '0'], {}, '--workers must be'],
    [['--shard', '4/3'], {}, '--shard must be i/n'],
    [['-g', '('], {}, '--grep: Invalid regular expression'],
    [['--project', 'mian'], { projects: [{ name: 'main' }] }, 'Did you mean "main"?'],
    [[], { timout: 1 }, 'datatest.config.js: Unknown key "timout". Did you mean "timeout"?'],
    [[], { use: { metastoreScope: 'fil' } }, `Did you mean 'file'?`],
    [[], { use: { timezone: 'UTC' } }, 'Did you mean "timeZone"?'],
    [[], { expect: { table: { atoll: 1 } } }, 'atoll'],
  ])('%j with the config %j', async (args, config, message) => {
    const project = createProject({
      'datatest.config.js': `module.exports = ${JSON.stringify(config)}`,
      'a.test.ts': `${head}test('a', () => {});`,
    });
    expect(await project.run(args)).toMatchObject({ exitCode: 1, output: expect.stringContaining(message) });
  });

  test('a bad config is an error in the JSON report too', async () => {
    const project = createProject({ 'datatest.config.ts': `console.log('noise');\nexport default { retries: -1 };` });
    const { exitCode, report } = await project.runJson();
    expect([exitCode, report.errors[0].message]).toEqual([1, expect.stringContaining('retries must be')]);
  });
});

describe('the output folder', () => {
  const files = {
    'a.test.ts': `${head}test('a', ({}, info) => info.attach('note', { path: __filename }));`,
    'src/mine.txt': 'mine',
  };

  test.each(['.', '..', 'src', 'src/mine.txt'])('is refused where it is %s', async (folder) => {
    const project = createProject(files);
    expect(await project.run(['--output', folder])).toMatchObject({
      exitCode: 1,
      output: expect.stringContaining('Choose a new or empty one'),
    });
    expect(project.read('src/mine.txt')).toBe('mine');
  });

  test('loses what the last run wrote, and nothing else', async () => {
    const project = createProject(files);
    await project.run();
    expect(project.has('test-results/a-a/attachments')).toBe(true);
    project.write({ 'test-results/notes.txt': 'mine', 'a.test.ts': `${head}test('b', () => {});` });
    for (const _ of [1, 2]) expect((await project.run()).exitCode).toBe(0);
    expect([project.has('test-results/a-a'), project.has('test-results/notes.txt')]).toEqual([false, true]);
  });

  test('keeps what is saved during a run and after a killed one, and gives each test an empty folder', async () => {
    const project = createProject({
      'a.test.ts': `${head}import { existsSync, writeFileSync } from 'node:fs';
        test('a', async ({}, info) => {
          expect(existsSync(info.outputDir)).toBe(false);
          writeFileSync(info.outputPath('out.txt'), 'ours');
          if (process.env.HANG) await new Promise(() => console.log('written'));
        });`,
    });
    const cli = project.start([], { env: { HANG: '1' } });
    await cli.waitFor('written');
    project.write({ 'test-results/during.txt': 'mine' });
    cli.child.kill('SIGKILL');
    await cli.done;
    project.write({ 'test-results/after/notes.txt': 'mine', 'test-results/a-a/notes.txt': 'mine' });
    for (const _ of [1, 2])
      expect(await project.run()).toMatchObject({ exitCode: 0, output: expect.stringContaining('wrote to a-a_2') });
    const paths = ['during.txt', 'after/notes.txt', 'a-a/notes.txt', 'a-a/out.txt', 'a-a_2/out.txt', 'a-a_3'];
    expect(paths.map((path) => project.has(`test-results/${path}`))).toEqual([true, true, true, false, true, false]);
  });
});
