import { afterAll, beforeAll, expect, test } from 'vitest';
import { Project } from '../harness/project.ts';

// Each is a passing test's body, with the table `t` at hand, and the warning that it must get.
const CASES: [body: string, warning: string | undefined][] = [
  [`expect(t).toContainRows([])`, 'no-expected-rows'],
  [`expect(t).toContainRows(t.where('false'))`, 'no-expected-rows'],
  [`expect(t).toContainRows([{ id: 1, n: 2 }])`, undefined],
  [`expect(t).not.toEqualTable([{ id: 1, m: 2 }])`, 'differs-only-by-columns'],
  [`expect(t).not.toEqualTable([{ id: 1 }])`, 'differs-only-by-columns'],
  [`expect(t).not.toEqualTable([{ id: 1, n: 3 }])`, undefined],
  [`expect(t).not.toEqualTable([])`, undefined],
  [`afterWrite(db, db.sql('SELECT id, n FROM t'), 'UPDATE t SET n = 3')`, 'expected-table-changed'],
  [
    `db.run('UPDATE t SET n = 3').then(() => expect(t).toEqualTable(db.sql('SELECT id, n FROM t')))`,
    'expected-table-changed',
  ],
  [
    `db.run('UPDATE t SET n = 3').then(() => expect(t).toEqualTable(db.sql('SELECT 1::BIGINT id, 3::BIGINT n')))`,
    undefined,
  ],
  [`afterWrite(db, await t.freeze(), 'UPDATE t SET n = 2')`, undefined],
  [`afterWrite(db, db.sql('SELECT id, n FROM t'), 'CREATE TABLE other AS FROM t')`, undefined],
  [`expect(t.where('false')).toMatchTableSnapshot()`, 'empty-snapshot'],
  [`expect(t).toMatchTableSnapshot()`, undefined],
];

let project: Project;
let warnings: string[];
beforeAll(async () => {
  const declare = (title: string, body: string) =>
    `test('${title}', async ({ db }) => { const t = db.table('t'); await ${body}; });`;
  project = new Project({
    'tables/t.csv': 'id,n\n1,2\n',
    'a.test.js': `import { test, expect } from 'datatest';
      const afterWrite = (db, before, sql) => db.run(sql).then(() => expect(db.table('t')).toEqualTable(before));
      ${CASES.map(([body], at) => declare(`case ${at}`, body)).join('\n')}
      test.describe(() => {
        test.use({ ignoreWarnings: ['no-expected-rows'] });
        ${declare('silenced', 'expect(t).toContainRows([])')}
      });`,
  });
  const { report, exitCode, output } = await project.runJson(['-j', '1', '-u']);
  expect(exitCode, output).toBe(0);
  warnings = report.warnings;
});
afterAll(() => project.remove());

const namesFor = (title: string) =>
  warnings.filter((text) => text.includes(`› ${title}:`)).map((text) => /\['(.*)'\]/.exec(text)?.[1]);

test.each(CASES.map(([body, warning], at) => [body, warning, at] as const))('%s warns of %s', (_, warning, at) => {
  expect(namesFor(`case ${at}`)).toEqual(warning ? [warning] : []);
});

test('ignoreWarnings silences one', () => {
  expect(namesFor('silenced')).toEqual([]);
});
