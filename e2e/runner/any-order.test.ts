// Generates suites whose tests each dirty what they can, and runs them in several orders and on several workers.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createProject } from '../harness/project.ts';

/** What a test can leave behind. */
const DIRT = {
  insert: `await db.run('INSERT INTO t VALUES (2)')`,
  alter: `await db.run('ALTER TABLE t ADD COLUMN IF NOT EXISTS extra INT')`,
  create: `await db.run('CREATE OR REPLACE TABLE made AS FROM t')`,
  temporary: `await db.run('CREATE OR REPLACE TEMP TABLE brief AS SELECT 1')`,
  checkpoint: `await db.run('DELETE FROM t; CHECKPOINT')`,
  macro: `await db.run('CREATE OR REPLACE MACRO twice(n) AS n * 2')`,
  setting: `await db.run("SET GLOBAL default_null_order = 'NULLS_FIRST'")`,
  variable: `await db.run('SET VARIABLE v = 1')`,
  attach: `await db.run("ATTACH IF NOT EXISTS ':memory:' AS other")`,
  file: `writeFileSync(db.dir + '/left.txt', '')`,
  env: `process.env.LEFT = 'over'`,
  unset: 'delete process.env.GIVEN',
  zone: `process.env.TZ = 'Asia/Tokyo'`,
  cwd: `mkdirSync(db.dir + '/work', { recursive: true }); process.chdir(db.dir + '/work')`,
  umask: 'process.umask(0o023)',
  method: `mock.method(Math, 'sign', () => 7)`,
  module: `mock.module('./rate', { rate: () => 7 })`,
  sqlFunction: `await mock.sqlFunction('pi', { args: [], returns: 'DOUBLE' }, () => 7)`,
  clock: `await mock.clock('2001-01-01')`,
};

const OBSERVE = `
  import { existsSync } from 'node:fs';
  import { rate } from './rate';
  export const observe = async (db) => ({
    rows: await db.table('t').rows(),
    sql: await db.sql(\`SELECT (SELECT list_sort(list(table_name)) FROM duckdb_tables()) AS tables,
      (SELECT count(*) FROM duckdb_databases() WHERE database_name = 'other')::INT AS attached,
      current_setting('default_null_order') AS setting, getvariable('v')::INT AS v, pi() < 4 AS pi, year(now()) > 2001 AS later\`).rows(),
    macro: await db.run('SELECT twice(1)').then(() => true, () => false),
    file: existsSync(db.dir + '/left.txt'),
    process: [process.env.LEFT, process.env.GIVEN, new Date(0).getHours(), process.cwd() === __dirname, process.umask() === 0o023],
    mocks: [Math.sign(1), rate(), new Date().getFullYear() > 2001],
  });
  export const CLEAN = {
    rows: [{ n: 1 }],
    sql: [{ tables: ['t'], attached: 0, setting: 'NULLS_LAST', v: null, pi: true, later: true }],
    macro: false,
    file: false,
    process: [undefined, 'given', 0, true, false],
    mocks: [1, 1, true],
  };`;

const KINDS = Object.keys(DIRT) as (keyof typeof DIRT)[];
const FILES = 3;

const generatedTest = fc.record({
  dirt: fc.shuffledSubarray(KINDS, { minLength: 1, maxLength: 3 }),
  where: fc.constantFrom('body', 'beforeEach', 'afterEach', 'fixture'),
  ending: fc.constantFrom('passed', 'passed', 'failed', 'skipped'),
});

type Generated = typeof generatedTest extends fc.Arbitrary<infer Test> ? Test : never;

/** Each test first checks that all is clean, and its dirt that it has had an effect. */
function sourceOf({ dirt, where, ending }: Generated, title: string): string {
  const soil = `expect(await observe(db)).toEqual(CLEAN);
    ${dirt.map((kind) => DIRT[kind]).join(';\n')};
    expect(await observe(db)).not.toEqual(CLEAN);`;
  const at = (place: Generated['where']): string => (place === where ? soil : '');
  const end = { passed: '', failed: `throw new Error('meant to fail');`, skipped: 'test.skip();' }[ending];
  return `base.describe(() => {
    const test = base.extend({ own: async ({ db, mock }, use) => { ${at('fixture')} await use(1); } });
    test.beforeEach(async ({ db, mock }) => { ${at('beforeEach')} });
    test.afterEach(async ({ db, mock }) => { ${at('afterEach')} });
    test('${title}', async ({ db, mock, own }) => { ${at('body')} ${end} });
  });`;
}

test('the verdicts of a suite with no module state are the same in any order and on any number of workers', async () => {
  const seed = Number(process.env.SEED ?? 1);
  // Each kind of dirt is there alone too, so that another kind's fuller reset cannot hide it.
  const alone = KINDS.map((kind): Generated => ({ dirt: [kind], where: 'body', ending: 'passed' }));
  const suite = [...alone, ...fc.sample(generatedTest, { seed, numRuns: 17 })].map((one, at) => ({
    ...one,
    title: `t${at}`,
  }));
  const orders = fc.sample(fc.shuffledSubarray(suite, { minLength: suite.length }), {
    seed,
    numRuns: 3,
    unbiased: true,
  });
  const head = `import { expect, test as base } from 'datatest';
    import { mkdirSync, writeFileSync } from 'node:fs';
    import { CLEAN, observe } from './observe';\n`;
  const project = createProject({
    'tables/t.csv': 'n\n1\n',
    'rate.ts': 'export const rate = () => 1;',
    'observe.ts': OBSERVE,
  });
  const expected = suite.map(({ title, ending }) => [title, ending, ending === 'failed' ? ['meant to fail'] : []]);

  for (const [index, order] of orders.entries()) {
    for (let file = 0; file < FILES; file++) {
      const own = order.filter((_, at) => at % FILES === file);
      project.write({ [`${file}.test.ts`]: head + own.map((one) => sourceOf(one, one.title)).join('\n') });
    }
    const { report } = await project.runJson(['-j', String(index + 1)], { env: { GIVEN: 'given', TZ: 'UTC' } });
    const verdicts = suite.map(({ title }) => {
      const { status, attempts } = report.tests.find(
        ({ titlePath }: { titlePath: string[] }) => titlePath[0] === title,
      );
      return [title, status, attempts[0].errors.map(({ message }: { message: string }) => message)];
    });
    expect(verdicts, `SEED=${seed}, on ${index + 1} workers`).toEqual(expected);
    expect(report.errors).toEqual([]);
  }
});
