import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { checkPage, typeErrors } from '../harness/docs.ts';
import { findProgram, lacks } from '../harness/programs.ts';
import { copyExample, createProject, Project } from '../harness/project.ts';

describe.skipIf(lacks(findProgram('python3'), 'Python', 'bash .ci/install/dbt.sh'))('dbt', () => {
  let env: Record<string, string>;
  let tools: Project;

  beforeAll(async () => {
    const { python } = await import('./dbt-env.ts');
    // The environment was moved after it was made, so its own `dbt` script cannot start.
    tools = new Project({
      dbt: `#!/bin/sh\necho "$DBT_TARGET_PATH" >> "$(dirname "$0")/targets"\nexec "$DBT_PYTHON" -c 'from dbt.cli.main import cli; cli()' "$@"\n`,
    });
    chmodSync(tools.path('dbt'), 0o755);
    env = { PATH: `${tools.dir}${delimiter}${process.env.PATH}`, DBT_PYTHON: python };
    return () => tools.remove();
  });

  test('the example passes on two workers, which share no target folder', async () => {
    const project = copyExample('dbt');
    const { report, output } = await project.runJson(['-j', '2'], { env });
    expect(report.stats, output).toMatchObject({ passed: 2, failed: 0 });
    expect(new Set(tools.read('targets').trim().split('\n')).size).toBe(2);
    expect(['target', 'logs', '.user.yml'].filter((name) => project.has(name))).toEqual([]);
    expect(await typeErrors(project)).toBe('');
  });

  test("the docs' example passes", () => checkPage('docs/dbt.md', { env }));

  const SHOP = {
    'dbt_project.yml': 'name: shop\nprofile: shop',
    'profiles.yml': `shop:
  target: dev
  outputs:
    dev: { type: duckdb, path: dev.duckdb }
    hidden: { type: duckdb, path: "{{ 'hid' ~ 'den.duckdb' }}", attach: [{ path: "{{ env_var('DATATEST_DATABASE') }}" }] }
    mine: { type: duckdb, path: "{{ env_var('DATATEST_DATABASE') }}" }
    both: { type: duckdb, path: "{{ env_var('DATATEST_DATABASE') }}", attach: [{ path: owned.duckdb }] }`,
    'models/one.sql': 'select 1 as n',
  };

  test("dbt may not use the owner's database, however it is started, and its errors name files that stay", async () => {
    const project = createProject({
      ...SHOP,
      'models/broken.sql': 'select totl',
      'models/elsewhere.sql': "{{ config(database='owned' if target.name == 'both' else none) }} select 2 as n",
      // As pipx writes it.
      'pipx/dbt': `#!${env.DBT_PYTHON} -E\nfrom dbt.cli.main import cli\ncli()\n`,
      'tests/a.test.ts': `import { test } from 'datatest';
        test.describe.configure({ timeout: 170_000 });
        const inShop = { cwd: '..' };
        test('plain', ({ db }) => db.exec('dbt', ['build'], inShop));
        test('pipx', ({ db }) => db.exec('../pipx/dbt', ['--log-level', 'debug', 'run'], inShop));
        test('wrapped', ({ db }) => db.exec('sh', ['-c', 'dbt run -s one -t hidden; true'], inShop));
        test('unseen', ({ db }) => db.exec('sh', ['-c', 'PYTHONPATH= dbt run -s one'], inShop));
        test('attached', ({ db }) => db.exec('dbt', ['run', '-t', 'both', '-s', 'elsewhere'], inShop));
        test('broken', ({ db }) => db.exec('dbt', ['run', '-t', 'mine'], inShop));`,
    });
    chmodSync(project.path('pipx/dbt'), 0o755);
    execFileSync(env.DBT_PYTHON, ['-c', 'import duckdb; duckdb.connect("owned.duckdb").close()'], { cwd: project.dir });
    const owned = readFileSync(project.path('owned.duckdb'));

    const { errorOf } = await project.runJson(['-j', '1'], { env });

    expect(errorOf('plain').message).toMatch(/^dbt build was not run[^]*"dev" .* add '--target', 'mine'/);
    expect(errorOf('pipx').message).toMatch(/debug run was not run[^]*"dev"/);
    expect(errorOf('wrapped').message).toMatch(/was not run[^]*"hidden"/);
    expect(project.has('hidden.duckdb')).toBe(false);
    expect(errorOf('unseen').message).toContain("ran dbt on the database dev, not on this test's metastore");
    expect(errorOf('attached').message).toContain("datatest attaches a database that is not the test's read-only");
    expect(readFileSync(project.path('owned.duckdb')).equals(owned)).toBe(true);
    const { message } = errorOf('broken');
    expect(message).toMatch(/^dbt run -t mine exited with code 1\. Runtime Error in model broken /);
    expect(project.read(/compiled code at (test-results.*)/.exec(message)?.[1] ?? message)).toContain('select totl');
  }, 400_000);

  test('dbt retry is held to the target of the run that it repeats', async () => {
    const project = createProject({
      ...SHOP,
      'a.test.ts': `import { test, expect } from 'datatest';
        test('retried', async ({ db }) => {
          test.setTimeout(170_000);
          await db.exec('dbt', ['run', '-t', 'dev'], { checkDbtTarget: false });
          await expect(db.exec('dbt', ['retry'], { env: { DBT_TARGET: 'mine' } })).rejects.toThrow(/was not run[^]*"dev"/);
        });`,
    });
    const { report, output } = await project.runJson([], { env });
    expect(report.stats, output).toMatchObject({ passed: 1, failed: 0 });
  });

  test('a selection that matches nothing is an error, and a fixture that dbt replaces gets a warning', async () => {
    const project = createProject({
      ...SHOP,
      'seeds/rates.csv': 'rate\n2\n',
      'tables/rates.csv': 'rate\n3\n',
      'a.test.ts': `import { test } from 'datatest';
        test.describe.configure({ timeout: 170_000 });
        test('misspelt', ({ db }) => db.exec('dbt', ['build', '-t', 'mine', '-s', 'one', 'custmers']));
        test('meant', ({ db }) => db.exec('dbt', ['test', '-t', 'mine'], { allowEmptySelection: true }));
        test('replaced', ({ db }) => db.exec('dbt', ['build', '-t', 'mine']));`,
    });
    const { errorOf, statuses, report } = await project.runJson(['-j', '1'], { env });
    expect(errorOf('misspelt').message).toContain('selected "custmers", which no enabled node of the project matches');
    expect(statuses).toMatchObject({ meant: 'passed', replaced: 'passed' });
    expect(report.warnings).toEqual([
      expect.stringContaining(`replaced: dbt replaced the test's table rates with the seed "rates"`),
    ]);
  });

  test('an older DuckDB gets files that it reads, or advice', async () => {
    const { pythonWith } = await import('../../scripts/python-env.ts');
    const project = createProject({
      'tables/t.csv': 'n\n1\n',
      'tables/shop/raw/items.csv': 'n\n7\n',
      'a.test.ts': `import { test, expect } from 'datatest';
        const python = process.env.OLD_PYTHON;
        const script = (sql) => ['-c', \`import duckdb, os, sys; c = duckdb.connect(os.environ['DATATEST_DATABASE'])
c.sql("ATTACH '%s/shop.duckdb'" % os.environ['DATATEST_METASTORE']); c.sql(sys.argv[1])\`, sql];
        test('found by itself', async ({ db }) => {
          await db.run(\`CREATE SEQUENCE ids; CREATE TABLE k (id INT PRIMARY KEY DEFAULT nextval('ids'), n INT);
            INSERT INTO k (n) FROM t; CREATE VIEW v AS FROM shop.raw.items; CREATE MACRO twice(n) AS 2 * n\`);
          await db.exec(python, script('INSERT INTO k (n) SELECT twice(n) FROM v'));
          await db.run('INSERT INTO k (n) VALUES (3)');
          await db.exec(python, script('INSERT INTO k (n) SELECT sum(n) FROM k'));
          await expect(db.table('k')).toEqualTable([1, 14, 3, 18].map((n, at) => ({ id: at + 1, n })));
        });
        test('stated', async ({ db }) => {
          const args = [python, ...script('CREATE TABLE u AS FROM t')];
          await expect(db.exec('env', args)).rejects.toThrow("such as { duckdbVersion: '1.4' }");
          await db.exec('env', args, { duckdbVersion: '1.1' });
          await expect(db.table('u')).toEqualTable([{ n: 1 }]);
        });
        test('what the format cannot hold', async ({ db }) => {
          await db.run('CREATE TABLE w AS SELECT 1::VARIANT AS v');
          await db.exec(python, ['-c', 'pass']);
          await expect(db.exec(python, script('FROM t'))).rejects.toThrow(/cannot be written for DuckDB 1.1.3.*VARIANT/);
          await db.run("DROP TABLE w; CREATE TABLE w (g GEOMETRY('OGC:CRS84'))");
          await expect(db.exec('true', [], { duckdbVersion: '1.4' })).rejects.toThrow(/cannot be written.*(CRS|coordinate)/);
          await expect(db.table('w')).toBeEmpty();
        });`,
    });
    const OLD_PYTHON = await pythonWith('old-duckdb', ['duckdb==1.1.3']);
    const { report, output } = await project.runJson(['-j', '1'], { env: { OLD_PYTHON } });
    expect(report.stats, output).toMatchObject({ passed: 3, failed: 0 });
  });

  test('a newer DuckDB writes into our files, and one that it creates is called too new', async () => {
    const project = createProject({
      'a.test.ts': `import { test, expect } from 'datatest';
        const run = (db, file, sql, last = 'pass') => db.exec(process.env.DBT_PYTHON, ['-c',
          \`import duckdb, os, sys; c = duckdb.connect(os.environ['DATATEST_METASTORE'] + '/\${file}.duckdb'); c.sql(sys.argv[1]); \${last}\`, sql]);
        test('ours', async ({ db }) => {
          await db.create('shop.raw.t', [{ n: 1 }]);
          await run(db, 'shop', 'INSERT INTO raw.t VALUES (2)');
          await run(db, 'shop', 'INSERT INTO raw.t VALUES (3); CREATE TABLE u AS FROM raw.t', 'os._exit(0)');
          await expect(db.table('shop.default.u')).toHaveRowCount(3);
        });
        test('theirs', ({ db }) => run(db, 'made', 'CREATE TABLE t AS SELECT 1'));`,
    });
    const { statuses, errorOf } = await project.runJson(['-j', '1'], { env });
    expect([errorOf('ours'), statuses.ours]).toEqual([undefined, 'passed']);
    expect(errorOf('theirs').message).toMatch(
      /^The program created made.duckdb with a DuckDB that is newer than datatest's/,
    );
  });
});
