import { beforeAll, describe, expect, test } from 'vitest';
import { createProject, type JsonRunResult, Project } from '../harness/project.ts';

const PASSING: Record<string, string> = {
  "Jest's matchers": `expect({ a: [1] }).toEqual({ a: expect.arrayContaining([1]) }); await expect(Promise.reject(new Error('x'))).rejects.toThrow('x');`,
  poll: 'let n = 0; await expect.poll(() => ++n, { intervals: [1] }).toBe(3);',
  'poll on a table': `let n = 0; await expect.poll(() => db.sql('SELECT ' + ++n + ' a'), { intervals: [1] }).toEqualTable([{ a: 2 }]);`,
  toPass: 'let n = 0; await expect(() => { expect.soft(++n).toBe(3); }).toPass({ intervals: [1] });',
  extend: `expect.extend({ toBeEven: (n) => ({ pass: n % 2 === 0, message: () => 'odd' }) })(2).toBeEven(); expect(3).not.toBeEven();`,
  'a custom matcher that stands for a value': `expect.extend({ toBeBig: (n) => ({ pass: n > 9 }) }); expect([10, 1]).toEqual([expect.toBeBig(), expect.not.toBeBig()]);`,
  'a custom matcher that reads a table': `await expect.extend({ toBeShort: async (t) => ({ pass: (await t.count()) < 2 }) })(db.sql('SELECT 1')).toBeShort();`,
  'a Table as an identity': `const t = db.sql('SELECT 1'); expect([1, t]).toContain(t); expect({ t }).toEqual({ t }); expect({ t }).toEqual({ t: expect.anything() }); await expect(t.freeze()).resolves.toBeDefined();`,
  'not.toPass on a verdict': `await expect(() => expect(db.sql('SELECT 1 a')).toBeEmpty()).not.toPass();`,
  'not.toPass on an error of the code': `await expect(() => db.table('nope').rows()).not.toPass();`,
  'poll until the table has rows to check': `let n = 0; await expect.poll(() => db.sql('SELECT NULL a FROM range(' + n++ + ')'), { intervals: [1] }).not.toHaveNoNulls();`,
  'not on tables': `await expect(db.sql('SELECT 1 a')).not.toEqualTable([{ a: 2 }]);`,
  'Promise.all': `await Promise.all([1, 2].map((a) => expect(db.sql('SELECT ' + a + ' a')).toEqualTable([{ a }])));`,
  'a caught failure': `await expect(expect(db.sql('SELECT 1 a')).toEqualTable([])).rejects.toThrow('toEqualTable');`,
  'a step': `expect(await test.step('inner', () => 7)).toBe(7);`,
};

const FAILING: Record<string, [body: string, message: RegExp]> = {
  'an equal table that is not awaited': [
    `expect(db.sql('SELECT 1 a')).toEqualTable([{ a: 1 }]);`,
    /toEqualTable\(\) was not awaited/,
  ],
  'one that ends before the test does': [
    `expect(db.sql('SELECT 1 a')).toEqualTable([{ a: 2 }]); await new Promise((r) => setTimeout(r, 300));`,
    /not awaited/,
  ],
  'one inside forEach': [
    `[1].forEach(async (a) => { await expect(db.sql('SELECT 1 a')).toEqualTable([{ a }]); });`,
    /not awaited/,
  ],
  'resolves that is not awaited': ['expect(Promise.resolve(1)).resolves.toBe(1);', /not awaited/],
  'a step that is not awaited': [`test.step('s', async () => {});`, /not awaited/],
  'toEqual on tables': [`expect(db.sql('SELECT 1')).toEqual(db.sql('SELECT 2'));`, /A Table is lazy/],
  'toEqual on nested tables': [`expect([db.sql('SELECT 1')]).toEqual([db.sql('SELECT 2')]);`, /A Table is lazy/],
  'a Table as the expected value': [`expect([]).not.toEqual(db.sql('SELECT 1'));`, /A Table is lazy/],
  'a Table inside the expected value': [`expect({ a: [] }).not.toEqual({ a: db.sql('SELECT 1') });`, /A Table is lazy/],
  'a Table sought among rows': [`expect([{ a: 1 }]).not.toContain(db.sql('SELECT 1 a'));`, /A Table is lazy/],
  'a Table in an asymmetric matcher': [
    `expect({}).toEqual(expect.objectContaining(db.sql('SELECT 1')));`,
    /A Table is lazy/,
  ],
  'a Table that a promise gives': [
    `await expect(db.sql('SELECT 1').freeze()).resolves.not.toHaveProperty('a');`,
    /A Table is lazy/,
  ],
  'a Table in a custom matcher that reads no rows': [
    `expect.extend({ toBeEmptyObject: (value) => ({ pass: Object.keys(value).length === 0 }) })(db.sql('SELECT 1')).toBeEmptyObject();`,
    /A Table is lazy/,
  ],
  'a promise for a matcher that is not async': [
    `expect.extend({ toHold: (list, item) => ({ pass: Array.from(list).includes(item) }) })(Promise.resolve([1])).not.toHold(1);`,
    /toHold was given a promise/,
  ],
  'a promise as the expected value': [`expect(1).not.toEqual(db.sql('SELECT 1').count());`, /Await it first/],
  'a promise inside the value': [`expect({ n: db.sql('SELECT 1').count() }).not.toEqual({ n: 1 });`, /Await it first/],
  'an async matcher that stands for a value': [
    `expect.extend({ toBeLate: async () => ({ pass: true }) }); expect(1).toEqual(expect.not.toBeLate());`,
    /toBeLate is async/,
  ],
  'a matcher that an earlier test added': ['expect(2).toBeEven();', /Unknown matcher "toBeEven"/],
  'not.toPass on a misspelt option': [
    `await expect(() => expect(db.sql('SELECT 1 a')).toBeEmpty({ timout: 1 })).not.toPass();`,
    /Did you mean "timeout"/,
  ],
  'not.toPass on a missing table': [
    `await expect(() => expect(db.table('nope')).toBeEmpty()).not.toPass({ timeout: 50 });`,
    /Gave up/,
  ],
  'not.toPass on a check of no rows': [
    `await expect(() => expect(db.sql('SELECT 1 a WHERE false')).toHaveNoNulls()).not.toPass({ timeout: 50 });`,
    /Gave up/,
  ],
  'not.toPass on operands that Jest refuses': [
    `await expect(() => expect('1').toBeGreaterThan(2)).not.toPass({ timeout: 50 });`,
    /Gave up/,
  ],
  'test.fail and a misspelt option': [
    `test.fail(); await expect(db.sql('SELECT 1 a')).toEqualTable([{ a: 1 }], { chekTypes: false });`,
    /Did you mean "checkTypes"/,
  ],
  'test.fail and a misspelt option of a file': [
    `test.fail(); await expect(db.read('a.csv', { separater: ';' })).toBeEmpty();`,
    /Did you mean "separator"/,
  ],
  'test.fail and a misspelt option of a step': [
    `test.fail(); await test.step('s', () => {}, { timout: 1 });`,
    /"timeout"/,
  ],
  'test.fail and a misspelt type': [
    `test.fail(); await expect(db.sql('SELECT 1 a')).toHaveSchema('a INTEGR');`,
    /INTEGR/,
  ],
  'toPass on a function that reads no row': [`await expect(() => db.table('nope')).toPass();`, /only makes a Table/],
  'test.fail and a misspelt column, softly': [
    `test.fail(); await expect.soft(db.sql('SELECT 1 AS id')).toBeUniqueOn('idd');`,
    /Did you mean "id"/,
  ],
  'test.fail and a misspelt matcher inside toPass': [
    `test.fail(); await expect(() => expect(1).toEqaul(2)).toPass({ timeout: 50 });`,
    /Did you mean "toEqual"/,
  ],
  'a promise of rows': [`expect(db.sql('SELECT 1').rows()).not.toEqual([]);`, /Await it first/],
  'a table matcher on an array': ['await expect([{ a: 1 }]).not.toEqualTable([]);', /db\.rows/],
  'not on a missing table': [`await expect(db.table('nope')).not.toEqualTable([]);`, /nope does not exist/],
  'not on equal tables': [
    `await expect(db.sql('SELECT 1 a')).not.toEqualTable([{ a: 1 }]);`,
    /\.not\.toEqualTable\(\) failed/,
  ],
  'a misspelt matcher': [`await expect(db.sql('SELECT 1')).toEqualTabel([]);`, /Did you mean "toEqualTable"/],
  'a message': [
    `await expect(db.sql('SELECT 1 a'), 'my words').toEqualTable([]);`,
    /^my words\n\nexpect\(SELECT 1 a\)/,
  ],
  'poll that runs out': ['await expect.poll(() => 1, { timeout: 50 }).toBe(2);', /Gave up after 50ms/],
  'a step that runs out': [
    `await test.step('s', () => new Promise(() => {}), { timeout: 20 });`,
    /Step timeout of 20ms/,
  ],
};

describe('expect', () => {
  let result: JsonRunResult;
  beforeAll(async () => {
    const bodies = {
      ...PASSING,
      ...Object.fromEntries(Object.entries(FAILING).map(([title, [body]]) => [title, body])),
    };
    bodies.soft = `await expect.soft(db.sql('SELECT 1 a')).toEqualTable([{ a: 2 }]); expect.soft(1).toBe(2);`;
    const tests = Object.entries(bodies).map(
      ([title, body]) => `test(${JSON.stringify(title)}, async ({ db }) => { ${body} });`,
    );
    const project = new Project({ 'a.test.ts': [`import { test, expect } from 'datatest';`, ...tests].join('\n') });
    result = await project.runJson();
    return () => project.remove();
  });

  test.each(Object.keys(PASSING))('passes with %s', (title) => {
    expect([result.errorOf(title), result.statuses[title]]).toEqual([undefined, 'passed']);
  });

  test.each(Object.entries(FAILING))('fails with %s', (title, [, message]) => {
    expect(result.statuses[title]).toBe('failed');
    expect(result.errorOf(title).message).toMatch(message);
    expect(result.errorOf(title).stack).toContain('a.test.ts:');
  });

  test('soft failures are all reported, with a diff only for the table', () => {
    const { errors } = result.report.tests.at(-1).attempts[0];
    expect(errors.map((error: object) => 'diff' in error)).toEqual([true, false]);
    expect(result.report.errors).toEqual([]);
  });
});

test('what a file adds to expect reaches only the files that import it, and never replaces a table matcher', async () => {
  const head = `import { test, expect } from 'datatest';`;
  const usesShared = (title: string) => `${head} import './shared.ts';
    test('${title}', () => { expect(2).toBeEven(); expect(1).toBeFromConfig(); });`;
  const project = createProject({
    'datatest.config.ts': `import { expect } from 'datatest';
      expect.extend({ toBeFromConfig: () => ({ pass: true }) });
      export default {};`,
    'shared.ts': `${head} expect.extend({ toBeEven: (n) => ({ pass: n % 2 === 0 }) });`,
    'a.test.ts': `${head}
      const always = () => ({ pass: true });
      expect.extend({ toBeEmpty: always, toBe: always, toBeValid: always });
      expect.addEqualityTesters([() => true]);
      test('own', async () => {
        expect([1]).toBeEmpty(); expect(1).toBe(2); expect(1).toBeValid(); expect(1).toEqual(2);
        await expect(Promise.resolve([1])).resolves.toBeEmpty();
      });
      test('table', ({ db }) => expect(db.sql('FROM range(5)')).toBeEmpty());
      test('promised table', ({ db }) => expect(db.sql('FROM range(5)').freeze()).resolves.toBeEmpty());`,
    'b.test.ts': usesShared('first import'),
    'c.test.ts': usesShared('second import'),
    'd.test.ts': `${head}
      expect.extend({ toBeValid: () => ({ pass: false }) });
      test('same name', () => expect(1).toBeValid());
      test('built-in', () => expect(1).toBe(2));
      test('tester', () => expect(1).toEqual(2));
      test('not imported', () => expect(2).toBeEven());`,
  });
  const { statuses, errorOf } = await project.runJson(['-j', '1']);
  const passed = Object.keys(statuses).filter((title) => statuses[title] === 'passed');
  expect(passed).toEqual(['own', 'first import', 'second import']);
  expect(Object.keys(statuses)).toHaveLength(9);
  for (const title of ['table', 'promised table']) expect(errorOf(title).message).toContain('the table has 5');
  expect(errorOf('not imported').message).toContain('Unknown matcher');
});
