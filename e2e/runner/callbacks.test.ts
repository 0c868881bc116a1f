import { expect, test } from 'vitest';
import { createProject } from '../harness/project.ts';

const head = `import { test, expect } from 'datatest';\n`;

test('a generator is refused wherever its body would not run', async () => {
  const project = createProject({
    'a.test.ts': `${head}
      test('body', function* () {});
      test('bound', async function* () {}.bind(null));
      test('wrapped', () => (function* () {})());
      test.each([1])('each', function* () {});
      test('step', () => test.step('step', function* () {}));
      test('toPass', () => expect(function* () {}).toPass());
      test('not.toPass', () => expect(function* () {}).not.toPass());
      test.extend({ own: function* () { yield 1; } })('fixture', ({ own }) => {});
      for (const hook of ['beforeAll', 'beforeEach', 'afterEach', 'afterAll', 'skip'])
        test.describe(() => { test[hook](async function* () {}); test(hook, () => {}); });`,
    'b.test.ts': `${head}test.describe('group', function* () { test('never declared', () => {}); });`,
    'c.test.ts': `${head}test('a step may give one', async () => expect([...await test.step('step', () => (function* () { yield 1; })())]).toEqual([1]));`,
  });
  const { statuses, errorOf, report } = await project.runJson(['-j', '1']);
  const { 'a step may give one': allowed, ...refused } = statuses;
  expect(allowed).toBe('passed');
  expect(Object.keys(refused)).toHaveLength(13);
  for (const title of Object.keys(refused)) expect(errorOf(title)?.message, title).toContain('is a generator');
  expect(report.errors[0].message).toContain('The function of test.describe() is a generator');
});

test("a failure's heading names the step that failed the test, and no step whose error was caught", async () => {
  const project = createProject({
    'a.test.ts': `${head}const caught = () => test.step('caught', () => expect(1).toBe(2)).catch(() => {});
      test('outside', async () => { await caught(); expect(1).toBe(2); });
      test('nested', () => test.step('outer', async () => { await caught(); await test.step('inner', () => expect(1).toBe(2)); }));
      test('soft', async () => { await test.step('own', () => expect.soft(1).toBe(2)); await caught(); });`,
  });
  const { stdout } = await project.run(['-j', '1']);
  expect([...stdout.matchAll(/^ {2}\d\) \S+ › (.*)/gm)].map(([, heading]) => heading)).toEqual([
    'outside',
    'nested › outer › inner',
    'soft › own',
  ]);
});

test('a try that outlasts its toPass is no missing await, but one that a passing try leaves behind is', async () => {
  const project = createProject({
    'a.test.ts': `import { test, expect } from 'datatest';
      const slowStep = () => test.step('slow', () => new Promise((done) => setTimeout(done, 500)));
      test('gave up', () => expect(expect(slowStep).toPass({ timeout: 20 })).rejects.toThrow('Gave up'));
      test('left behind', () => expect(() => [1].forEach(async () => await slowStep())).toPass());`,
  });
  const { statuses, errorOf } = await project.runJson(['-j', '1']);
  expect(statuses).toMatchObject({ 'gave up': 'passed', 'left behind': 'failed' });
  expect(errorOf('left behind').message).toContain('await');
});
