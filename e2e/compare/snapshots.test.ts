import { cpSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createProject, type Files, type Project } from '../harness/project.ts';

const HEAD = `import { test, expect } from 'datatest';\n`;
const FOLDER = 'a.test.js-snapshots';

// The stored sample of format 1 was written from this query.
const EVERY_TYPE = String.raw`
  SELECT * FROM (SELECT 1 AS n) LEFT JOIN (SELECT
    true AS bool, (-128)::TINYINT AS tiny, 18446744073709551615::UBIGINT AS ubig, (-170141183460469231731687303715884105728)::HUGEINT AS huge,
    340282366920938463463374607431768211455::UHUGEINT AS uhuge, '${'9'.repeat(50)}'::BIGNUM AS bignum, 0.1::FLOAT AS float,
    ['nan', '-inf', '5e-324', '-0.0', '1.7976931348623157e308']::DOUBLE[] AS doubles, '0.${'1'.repeat(37)}0'::DECIMAL(38,38) AS decimal,
    ['', 'NULL', ' a ', chr(65279) || chr(0) || chr(10) || '"\東😀', NULL] AS texts, '\x00\xFF'::BLOB AS blob, '0101'::BIT AS bits,
    '80000000-0000-0000-0000-000000000001'::UUID AS uuid, 'b'::ENUM('a', 'b') AS enum,
    ['0001-01-01', '0044-03-15 (BC)', '12345-01-01', 'infinity']::DATE[] AS dates, TIME '24:00:00' AS time, '01:02:03.000000004'::TIME_NS AS time_ns,
    TIMETZ '10:00:00.5+05:30' AS time_tz, TIMESTAMP '1969-12-31 23:59:59.999999' AS ts, TIMESTAMP_S '2024-01-01 00:00:01' AS ts_s,
    TIMESTAMP_MS '2024-01-01 00:00:00.001' AS ts_ms, TIMESTAMP_NS '2024-01-01 00:00:00.000000001' AS ts_ns, TIMESTAMPTZ '2024-01-01 00:00:00+02' AS ts_tz,
    INTERVAL '-14 months 3 days 30:00:00.000001' AS span, ['{"b": [1.10, null], "a": 9007199254740993}', 'null', '"text"', NULL]::JSON[] AS json,
    [[1, 2], NULL]::INT[2][] AS arrays, MAP {DATE '2024-01-01': MAP {1.5: NULL::INT}} AS maps, MAP {[1]: 'list key'} AS keyed,
    [{"__proto__": 1, "a b": NULL::INT}, {"__proto__": NULL, "a b": NULL}, NULL] AS structs, union_value(s := '1')::UNION(i INT, s VARCHAR) AS either,
    'POINT (1 2.5)'::GEOMETRY AS place, {a: [1, 2], b: 'text'}::VARIANT AS anything
  ) ON true UNION ALL BY NAME SELECT 2 AS n`;

const everyType = `${HEAD}test('types', ({ db }) => expect(db.sql(${JSON.stringify(EVERY_TYPE)})).toMatchTableSnapshot('every-type'));\n`;

test('a snapshot is written once, compared from then on, updated with -u, and reported when obsolete', async () => {
  const tests = (total: number, more = '') => `${everyType}
    const totals = (db) => db.sql("FROM (VALUES (10, 'b', now()), (9, 'a', now()), (${total}, NULL, now())) t(total, name, loaded)");
    test('totals by name', async ({ db }) => {
      await expect(totals(db)).toMatchTableSnapshot({ ignoreColumns: 'loaded' });
      await expect(totals(db).select('name')).toMatchTableSnapshot({ checkRowOrder: true });
    });
    test('empty', ({ db }) => expect(totals(db).where('false')).toMatchTableSnapshot());
    ${more}`;
  const lookAlikes = ['<', '>'].map(
    (sign) => `test('a ${sign} b', ({ db }) => expect(db.sql("SELECT 1 ${sign} 2 AS holds")).toMatchTableSnapshot());`,
  );
  const project = createProject({ 'a.test.js': tests(1, lookAlikes.join('\n')) });

  const inCi = await project.runJson(['-j', '1'], { env: { CI: '1' } });
  expect(inCi.errorOf('empty').message).toContain('does not exist. None is written when CI is set');
  expect(project.has(FOLDER)).toBe(false);

  const first = await project.runJson(['-j', '1', '--retries', '1']);
  expect(first.report.stats).toMatchObject({ failed: 5, flaky: 0 });
  expect(first.errorOf('types').message).toContain('so it was written');
  expect(first.errorOf('totals by name').location?.line).toBe(6);
  expect(project.read(`${FOLDER}/totals-by-name-1.ndjson`)).toBe(
    '{"total":1,"name":null}\n{"total":9,"name":"a"}\n{"total":10,"name":"b"}\n',
  );
  expect(project.read(`${FOLDER}/totals-by-name-2.ndjson`)).toBe('{"name":"b"}\n{"name":"a"}\n{"name":null}\n');
  expect(JSON.parse(project.read(`${FOLDER}/schema/empty-1.json`))['datatest.snapshot']).toBe(1);

  project.write({ 'a.test.js': tests(2, lookAlikes.join('\n')) });
  const changed = await project.runJson(['-j', '1']);
  expect(changed.report.stats).toMatchObject({ passed: 4, failed: 1 });
  expect(changed.errorOf('totals by name')).toMatchObject({
    message: expect.stringMatching(/1 → 2[^]*-u/),
    diff: { rows: { changed: 1 } },
  });

  const asFixture = `test.describe(() => { test.use({ tables: '${FOLDER}' }); test('fixture', ({ db }) => expect(db.table('"every-type"')).toHaveRowCount(2)); });`;
  project.write({ 'a.test.js': tests(2), 'b.test.js': HEAD + asFixture });
  const updated = await project.run(['-j', '1', '-u']);
  expect(updated.exitCode, updated.output).toBe(0);
  expect(project.read(`${FOLDER}/totals-by-name-1.ndjson`)).toContain('"total":2,');
  expect(updated.output.match(/Wrote the snapshot/g)).toHaveLength(1);
  expect(updated.output).toMatch(/obsolete[^]*a-b-\w{6}-1\.ndjson/);
  expect(readdirSync(project.path(FOLDER)).filter((name) => name.startsWith('a-b-'))).toHaveLength(2);
});

test('the stored sample of format 1 opens, and what is not a good snapshot is an error', async () => {
  const schema = (version: number) =>
    JSON.stringify({ 'datatest.snapshot': version, type: 'struct', fields: [{ name: 'n', type: 'integer' }] });
  const calls = {
    newer: `toMatchTableSnapshot('newer')`,
    bare: `toMatchTableSnapshot('bare')`,
    merged: `not.toMatchTableSnapshot('merged')`,
    absent: `not.toMatchTableSnapshot('absent')`,
    outside: `toMatchTableSnapshot('../outside')`,
  };
  const project = createProject({
    'a.test.js':
      everyType +
      Object.entries(calls)
        .map(([title, call]) => `test('${title}', ({ db }) => expect(db.sql('SELECT 1 AS n')).${call});`)
        .join('\n'),
    [`${FOLDER}/newer.ndjson`]: '{"n":1}\n',
    [`${FOLDER}/schema/newer.json`]: schema(2),
    [`${FOLDER}/bare.ndjson`]: '{"n":1}\n',
    [`${FOLDER}/merged.ndjson`]: '{"n":1}\n<<<<<<< ours\n',
    [`${FOLDER}/schema/merged.json`]: schema(1),
  });
  cpSync(new URL('samples/snapshot-v1', import.meta.url), project.path(FOLDER), { recursive: true });
  const { statuses, errorOf } = await project.runJson(['-j', '1']);
  expect(statuses.types, errorOf('types')?.message).toBe('passed');
  expect(errorOf('newer').message).toContain('has format 2');
  expect(errorOf('bare').message).toContain('lacks its schema file');
  expect(errorOf('merged').message).toMatch(/merged\.ndjson:2/);
  expect(errorOf('absent').message).toContain('does not exist');
  expect(errorOf('outside').message).toContain('a plain file name');
  expect(project.has(`${FOLDER}/absent.ndjson`)).toBe(false);
});

const stored = (name: string, v: number): Files => ({
  [`${FOLDER}/${name}.ndjson`]: `{"v":${v}}\n`,
  [`${FOLDER}/schema/${name}.json`]: JSON.stringify({ type: 'struct', fields: [{ name: 'v', type: 'integer' }] }),
});

/** Each snapshot's one value, by its name. */
const valuesIn = (project: Project): Record<string, number> =>
  Object.fromEntries(
    readdirSync(project.path(FOLDER))
      .filter((file) => file.endsWith('.ndjson'))
      .map((file) => [file.replace('.ndjson', ''), JSON.parse(project.read(`${FOLDER}/${file}`)).v]),
  );

const WITH_MATCH = `${HEAD}const match = (db, v, name) => expect(db.sql('SELECT ' + v + ' AS v')).toMatchTableSnapshot(name);\n`;

test('-u stores no table that is known to be wrong, or that an early try saw', async () => {
  const project = createProject({
    'datatest.config.js': 'module.exports = { expect: { timeout: 1, toPass: { intervals: [1] } } };',
    'a.test.js': `${WITH_MATCH}
      test.fail('known bug', ({ db }) => match(db, 666));
      test.fail('known bug without one', ({ db }) => match(db, 666));
      for (const title of ['marked late', 'marked late without one'])
        test(title, async ({ db }) => { await match(db, 666); test.fail(); throw new Error('known'); });
      test('negated', ({ db }) => expect(() => match(db, 666)).not.toPass());
      test('late', async ({ db }) => {
        let v = 0;
        await expect(() => match(db, ++v)).toPass({ timeout: 20000 });
        await match(db, 9);
      });
      test('polled', async ({ db }) => {
        let v = 0;
        await expect.poll(() => db.sql('SELECT ' + ++v + ' AS v'), { timeout: 20000 }).toMatchTableSnapshot();
      });
      test('new', async ({ db }) => {
        let v = 0;
        await expect(async () => {
          await expect(() => match(db, ++v)).toPass();
          await match(db, v * 10);
          expect(v).toBe(3);
        }).toPass();
      });
      test('never', ({ db }) => expect(async () => { await match(db, 666); throw new Error('no'); }).toPass({ timeout: 300 }));
      test('changed', ({ db }) => expect(() => match(db, 2)).toPass());`,
    ...stored('known-bug-1', 1),
    ...stored('marked-late-1', 1),
    ...stored('negated-1', 1),
    ...stored('late-1', 3),
    ...stored('polled-1', 2),
    ...stored('changed-1', 1),
  });
  const { statuses, errorOf } = await project.runJson(['-j', '1', '-u']);
  expect(Object.keys(statuses).filter((title) => statuses[title] !== 'passed')).toEqual([
    'known bug without one',
    'marked late',
    'marked late without one',
    'never',
  ]);
  expect(errorOf('known bug without one').message).toContain('Under test.fail none is written');
  expect(valuesIn(project)).toEqual({
    'known-bug-1': 1,
    'marked-late-1': 1,
    'negated-1': 1,
    'late-1': 3,
    'late-2': 9,
    'polled-1': 2,
    'new-1': 3,
    'new-2': 30,
    'changed-1': 2,
  });
});

test('under -u, tests that share a snapshot pass together only if they give one table', async () => {
  const pair = (name: string, values: number[]) =>
    values.map((v, at) => `test('${name} ${at}', ({ db }) => match(db, ${v}, '${name}'));`).join('\n');
  const project = createProject({
    'a.test.js': `${WITH_MATCH} test.describe.configure({ mode: 'parallel' });
      ${pair('new', [1, 2])} ${pair('old', [1, 2])} ${pair('same', [5, 5])}
      test('twice', async ({ db }) => { await match(db, 1, 'twice'); await match(db, 2, 'twice'); });`,
    ...stored('old', 1),
  });
  const { statuses, errorOf } = await project.runJson(['-j', '2', '-u', '--retries', '1']);
  const values = valuesIn(project);
  for (const name of ['new', 'old']) {
    const [winner, loser] = values[name] === 1 ? [0, 1] : [1, 0];
    expect([statuses[`${name} ${winner}`], statuses[`${name} ${loser}`]]).toEqual(['passed', 'failed']);
    expect(errorOf(`${name} ${loser}`).message).toContain(`The test "${name} ${winner}" gave another table`);
  }
  expect(statuses).toMatchObject({ 'same 0': 'passed', 'same 1': 'passed', twice: 'failed' });
});

test('titles that differ only in case get files that differ in more, and a file that exists keeps its name', async () => {
  const titles = ['Totals', 'totals', 'Kept', 'kept'];
  const project = createProject({
    'a.test.js': WITH_MATCH + titles.map((title, v) => `test('${title}', ({ db }) => match(db, ${v}));`).join('\n'),
    ...stored('Kept-1', 2),
  });
  expect((await project.run(['-j', '1', '-u'])).output.match(/Wrote the snapshot/g)).toHaveLength(3);
  const names = Object.keys(valuesIn(project));
  expect(names).toContain('Kept-1');
  expect(new Set(names.map((name) => name.toLowerCase())).size).toBe(4);

  project.write({ 'a.test.js': `${WITH_MATCH} test('totals', ({ db }) => match(db, 1));` });
  expect((await project.run(['-j', '1'])).exitCode).toBe(0);
});
