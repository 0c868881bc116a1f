import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { createProject, type JsonRunResult, Project } from '../harness/project.ts';

const HEAD = `import { test, expect } from 'datatest';\n`;
const FIXTURES = {
  'tables/people.csv': 'id,name,age,stated,team\n1,Ana,30,30,1\n2,Li,41,41,\n3,,7,8,2\n',
  'tables/teams.csv': 'id\n1\n2\n',
};

// Each is a test's body, with `people`, `teams` and `empty` at hand.
const PASSING = [
  `expect(people.select('id')).toEqualTable(db.sql('FROM range(1, 4) t(id)'))`,
  `expect(people).not.toEqualTable([])`,
  `expect(people).toContainRows([{ id: 2, name: 'Li' }], { partial: true })`,
  `expect(people).not.toContainRows([{ id: 2 }, { id: 2 }], { partial: true })`,
  `expect(people).not.toContainRows([{ id: 9 }])`,
  `expect(db.read('tables/teams.csv')).not.toContainRows([{ id: 'N/A' }])`,
  `expect(people).not.toContainRows(db.sql('SELECT 9::INT AS id, NULL AS name'), { partial: true, checkTypes: false })`,
  `expect(db.rows([], 'id INT')).not.toContainRows([{ id: 1, name: 'x' }], { partial: true })`,
  `expect(db.sql("SELECT '7' AS id")).not.toEqualTable([{ id: 7 }])`,
  `expect(teams).toHaveSchema('id INT8')`,
  `expect(people).toHaveSchema(teams, { partial: true })`,
  `expect(db.rows([[1]], 'id INT NOT NULL')).not.toHaveSchema('id INT', { checkNullability: true })`,
  `expect(people).toHaveEqualColumns('age', 'stated', { columns: { age: { atol: 1 } } })`,
  `expect(db.sql("SELECT ' a' AS x, 'A' AS y")).toHaveEqualColumns('x', 'y', { ignoreCase: true, trim: true })`,
  `expect(people).toHaveRowCount(3)`,
  `expect(empty).toBeEmpty()`,
  `expect(people).toBeUniqueOn(['id', 'name'])`,
  `expect(db.sql('SELECT unnest([INTERVAL 1 MONTH, INTERVAL 30 DAY]) AS i')).toBeUniqueOn('i')`,
  `expect(empty).toBeUniqueOn('id', { allowEmpty: true })`,
  `expect(teams).toHaveNoNulls()`,
  `expect(people).toBeSortedBy('name')`,
  `expect(db.sql('FROM people ORDER BY name DESC NULLS FIRST')).toBeSortedBy(['name NULLS FIRST', 'id'], { descending: true })`,
  `expect(people).toSatisfy('age = stated -- mostly', { mostly: 2 / 3 })`,
  `expect(people).toSatisfy('id > coalesce(lag(id) OVER (ORDER BY id), 0)')`,
  `expect(people).toSatisfy('id IN (SELECT unnest([1, 2, 3]))')`,
  `expect(people).toReference(teams, { on: { team: 'id' } })`,
  `expect(db.sql("SELECT 1.10 AS n, '2024-01-08' AS t")).toReference([{ m: '1.10', t: '2024-01-08' }, { m: 1.111 }], { on: { n: 'm', t: 't' } })`,
  `expect(teams.select('id::INT AS id')).toReference(people, { on: 'id' })`,
  `expect(db.sql('SELECT 0.1::DOUBLE + 0.2 AS x, 1 AS loaded')).toEqualTable([{ x: 0.3 }])`,
];

const DIFFERING: [body: string, message: string][] = [
  [`expect(people).toContainRows([{ id: 2 }])`, '4 unexpected columns'],
  [`expect(teams).toHaveSchema('id INT')`, 'INTEGER'],
  [`expect(people).toHaveEqualColumns('age', 'stated', { atol: 1 })`, '8 → 7'],
  [
    `expect(db.sql('SELECT range AS a, a + (a = 4000)::INT AS b FROM range(5000)')).toHaveEqualColumns('a', 'b')`,
    'Checked 5,000 rows: a and b differ in 1',
  ],
  [`expect(db.sql('SELECT 1 AS a, 1.0 AS b')).toHaveEqualColumns('a', 'b')`, 'differ in type'],
  [`expect(empty).toHaveEqualColumns('age', 'stated')`, 'allowEmpty'],
  [`expect(people).toHaveRowCount(2)`, 'Expected 2 rows, but the table has 3'],
  [`expect(people).toBeEmpty()`, '"Ana"'],
  [`expect(db.sql('SELECT NULL::INT AS k FROM range(2)')).toBeUniqueOn('k')`, 'k = NULL is in 2 rows'],
  [`expect(db.sql('SELECT unnest([MAP {1: 1, 2: 2}, MAP {2: 2, 1: 1}]) AS m')).toBeUniqueOn('m')`, 'in 2 rows'],
  [`expect(db.sql("SELECT unnest(['[1]', '[ 1 ]', '[2]'])::JSON AS j")).toBeUniqueOn('j')`, 'Checked 3 rows: 2'],
  [`expect(people).toHaveNoNulls(['id', 'name'])`, 'name is NULL in 1 row'],
  [`expect(people).toBeSortedBy('age')`, 'Row 3 (age = 7) belongs before row 2 (age = 41)'],
  [`expect(people).toSatisfy('team > 0')`, 'Checked 3 rows: 1 not satisfying team > 0'],
  [`expect(people.select('age', 'stated')).toSatisfy('COLUMNS(*) <> 8')`, 'Checked 3 rows: 1'],
  [`expect(people).toSatisfy('age = stated', { mostly: 0.67 })`, '67%'],
  [`expect(empty).toSatisfy('false')`, 'the table is empty'],
  [`expect(people).toReference(teams.where('id = 1'), { on: { team: 'id' } })`, 'Checked 3 rows: 1 whose team'],
  [
    `expect(db.sql('SELECT 9007199254740993 AS k')).toReference(db.sql('SELECT 9007199254740992::DOUBLE AS k'), { on: 'k' })`,
    '9007199254740993',
  ],
  [`expect(teams).toReference([{ id: 1 }, { id: 2.2 }], { on: 'id' })`, 'Checked 2 rows: 1 whose id'],
  [`expect(people).toHaveRowCount(9, { timeout: 50 })`, 'Expected 9 rows'],
  [`expect.soft(teams).toBeEmpty(); await expect(teams).toHaveRowCount(2)`, 'Expected no rows'],
];

const MISUSED: [body: string, message: string][] = [
  [`expect(people).not.toEqualTable([], { checkRowOrdr: true })`, 'Did you mean "checkRowOrder"?'],
  [`expect(people).toEqualTable(db.table('people'))`, 'freeze()'],
  [`expect(people).not.toEqualTable(people.rows())`, 'await it first'],
  [`expect(people).not.toEqualTable(db.table('nowhere'))`, 'nowhere'],
  [`expect(people).not.toHaveNoNulls('nmae', { timeout: 600000 })`, 'Did you mean "name"?'],
  [`expect(people).not.toContainRows([{ id: 2 }])`, 'pass { partial: true }'],
  [`expect(people).not.toContainRows([{ idd: 2 }], { partial: true })`, 'could never fail'],
  [`expect(people).not.toContainRows([{ id: 9, nmae: 'x' }], { partial: true })`, 'no column "nmae"'],
  [`expect(people).not.toContainRows([{ name: 7 }], { partial: true })`, '"name" is VARCHAR, and cannot hold'],
  [`expect(empty).not.toContainRows([{ id: 1.5 }], { partial: true })`, '"id" is BIGINT, and cannot hold'],
  [`expect(people).not.toContainRows(db.sql("SELECT '2' AS id"), { partial: true })`, 'cannot hold'],
  [
    `expect(db.sql("SELECT [{a: 1}] AS l")).not.toContainRows(db.sql("SELECT [{a: '1'}] AS l"), { checkTypes: false })`,
    'cannot hold',
  ],
  [
    `expect(db.sql('SELECT range::VARCHAR AS id FROM range(5000)')).not.toContainRows(Array.from({ length: 3000 }, (_, n) => ({ id: n < 2999 ? String(n) : n })))`,
    'cannot hold',
  ],
  [`expect(people).toHaveSchema(db.table('people'))`, 'could never fail'],
  [`expect(teams).not.toEqualTable([{ id: 1 }, { id: teams.count() }])`, 'expected row 2 holds a promise'],
  [`expect(people).not.toContainRows([{ name: /Ana/ }], { partial: true })`, 'expect.stringMatching'],
  [`expect(people).toHaveNoNulls([])`, 'one or more names'],
  [`expect(people).toBeUniqueOn('id', { atol: 1 })`, 'does not apply here'],
  [`expect(people).toHaveEqualColumns('age', 'age')`, 'could never fail'],
  [`expect(people).not.toHaveRowCount('3')`, 'whole number'],
  [`expect(db.sql('SELECT NULL::INT[] AS l')).toSatisfy('unnest(l) > 0')`, 'one answer for each row'],
  [`expect(people).toSatisfy('age')`, 'not true or false'],
  [`expect(people).not.toSatisfy('aeg > 0')`, 'aeg'],
  [`expect(people).toReference(teams)`, 'needs the columns'],
  [`expect(empty).not.toHaveNoNulls('id')`, 'The table is empty'],
  [`expect(people).not.toHaveRowCount(3)`, 'The table has 3 rows.'],
  [`expect(people).not.toSatisfy('id > 0')`, 'Checked 3 rows'],
];

const RETRIES = `
test('timeout waits for a table, and then for it to change', async ({ db }) => {
  const other = await db.connect();
  const later = (sql) => new Promise((done) => setTimeout(() => done(other.run(sql)), 60));
  await Promise.all([later('CREATE TABLE late AS SELECT 1 AS n'), expect(db.table('late')).toEqualTable([{ n: 1 }], { timeout: 20000 })]);
  await Promise.all([later('UPDATE late SET n = 2'), expect(db.table('late')).not.toEqualTable([{ n: 1 }], { timeout: 20000 })]);
});`;

let project: Project;
let run: JsonRunResult;
beforeAll(async () => {
  const tests = [...PASSING, ...[...DIFFERING, ...MISUSED].map(([body]) => body)].map(
    (body) => `test(${JSON.stringify(body)}, async ({ db }) => {
      const [people, teams, empty] = [db.table('people'), db.table('teams'), db.table('people').where('false')];
      await ${body};
    });`,
  );
  project = new Project({
    ...FIXTURES,
    'datatest.config.js': `module.exports = { expect: { table: { rtol: 1e-9, ignoreColumns: ['loaded'], key: 'absent' } } };`,
    'matchers.test.js': HEAD + tests.join('\n') + RETRIES,
  });
  run = await project.runJson(['-j', '1']);
});
afterAll(() => project.remove());

test.each([...PASSING, 'timeout waits for a table, and then for it to change'])('passes: %s', (body) => {
  expect(run.statuses[body], run.errorOf(body)?.message).toBe('passed');
});

test.each(DIFFERING)('fails with a diff: %s', (body, message) => {
  expect(run.errorOf(body)).toMatchObject({ message: expect.stringContaining(message), diff: { rows: {} } });
});

test.each(MISUSED)('fails without a diff: %s', (body, message) => {
  expect(run.errorOf(body).message).toContain(message);
  expect(run.errorOf(body).diff).toBeUndefined();
});

test('a redacted value is in no output', async () => {
  const bodies = [
    `expect(people).toEqualTable(db.table('others'), { redact: 'ssn' })`,
    `expect(people).toEqualTable(db.sql('FROM others, range(2) SELECT id, ssn, born'), { redact: ['ssn', 'born'], key: 'ssn' })`,
    `expect(people.select('id', 'ssn AS number')).toEqualTable(people.select('id', 'ssn'), { redact: 'ssn' })`,
    `expect(people.select('id', '{s: [ssn]} AS ssn')).toEqualTable(db.table('others').select('id', '{s: [ssn]} AS ssn'), { redact: 'ssn' })`,
    `expect(people.select('id AS ssn')).toEqualTable(await people.select('ssn').rows(), { redact: 'ssn' })`,
    `expect(people).toBeUniqueOn('ssn', { redact: 'SSN' })`,
    `expect(people).toBeSortedBy('ssn DESC', { redact: 'ssn' })`,
    `expect(people).toHaveRowCount(0, { redact: 'ssn' })`,
    `expect(people).toSatisfy('ssn::INT > 0', { redact: 'ssn' })`,
    `expect(people.select('upper(ssn) AS copy', 'ssn')).toHaveEqualColumns('copy', 'ssn', { redact: 'ssn' })`,
    `expect(people.select('ssn AS child')).toReference(db.table('others'), { on: { child: 'ssn' }, redact: 'ssn' })`,
  ];
  const secret = createProject({
    'tables/people.csv': 'id,ssn,born\n1,secret-1,2000-01-01\n2,secret-1,2000-01-01\n3,secret-2,2000-01-01\n',
    'tables/others.csv': 'id,ssn,born\n1,secret-3,2000-01-01\n2,secret-3,2000-01-01\n4,secret-4,2000-01-01\n',
    'a.test.js':
      HEAD +
      bodies
        .map((body, at) => `test('${at}', async ({ db }) => { const people = db.table('people'); await ${body}; });`)
        .join('\n'),
  });
  const { report, output } = await secret.runJson(['-j', '1', '--reporter', 'json,list']);
  expect(report.stats.failed).toBe(bodies.length);
  const files = readdirSync(secret.path('test-results'), { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  const written = files.map((entry) => readFileSync(join(entry.parentPath, entry.name), 'latin1'));
  expect([output, ...written].join('\n')).toContain('<redacted>');
  expect([output, ...written].join('\n')).not.toMatch(/secret-\d/i);
});
