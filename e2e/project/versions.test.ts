import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createProject, type Project, repoRoot } from '../harness/project.ts';

const installed = join(repoRoot, 'node_modules/@duckdb');

const TEST_FILE = `import { test, expect } from 'datatest';
  import { DuckDBConnection, listValue } from '@duckdb/node-api';
  test('one driver', async ({ db }) => {
    expect(db.connection).toBeInstanceOf(DuckDBConnection);
    const reader = await db.connection.runAndReadAll('SELECT len($1)::INT', [listValue([1, 2])]);
    expect(reader.getRows()).toEqual([[2]]);
    await expect(db.sql('SELECT 1::VARIANT AS v')).toEqualTable(db.sql('SELECT (2 - 1)::VARIANT AS v'));
  });`;

/** Gives `folder` a copy of the driver other than datatest's own, which says that it is `version`. */
function installDriver(project: Project, folder: string, version: string): void {
  const scope = project.path(folder, 'node_modules/@duckdb');
  rmSync(scope, { recursive: true, force: true });
  mkdirSync(scope, { recursive: true });
  symlinkSync(join(installed, 'node-bindings'), join(scope, 'node-bindings'), 'junction');
  cpSync(join(installed, 'node-api'), join(scope, 'node-api'), { recursive: true });
  const manifest = JSON.parse(readFileSync(join(scope, 'node-api/package.json'), 'utf8'));
  project.write({
    [join(folder, 'node_modules/@duckdb/node-api/package.json')]: JSON.stringify({ ...manifest, version }),
  });
}

test("tests run on the project's own DuckDB driver, and a package with another version is refused", async () => {
  const project = createProject({ 'a.test.ts': TEST_FILE, 'same/b.test.ts': TEST_FILE, 'other/c.test.ts': TEST_FILE });
  installDriver(project, '.', '1.5.99');
  installDriver(project, 'same', '1.5.99');
  installDriver(project, 'other', '2.0.0-r.1');
  expect((await project.runJson(['-j', '1', 'a.test', 'b.test'])).report.stats).toMatchObject({ passed: 2, failed: 0 });
  const { output, exitCode } = await project.run(['c.test']);
  expect(output).toMatch(/imports @duckdb\/node-api 2\.0\.0-r\.1 from .*other.*, but this run uses 1\.5\.99/);
  expect(exitCode).toBe(1);
});

test('an unsupported version of the driver is refused by name', async () => {
  const project = createProject({ 'a.test.ts': TEST_FILE, 'a.csv': 'id\n1\n' });
  installDriver(project, '.', '1.4.4-r.1');
  for (const args of [[], ['diff', 'a.csv', 'a.csv']]) {
    const { stderr, exitCode } = await project.run(args);
    expect(stderr).toMatch(
      /^Error: datatest works with @duckdb\/node-api 1\.5.* and 2\.0, but this project has 1\.4\.4-r\.1/,
    );
    expect(exitCode).not.toBe(0);
  }
});

test('a Node that cannot require an ES module is told which version it needs', async () => {
  const env = { NODE_OPTIONS: '--no-experimental-require-module' };
  const { stderr, exitCode } = await createProject().run(['--version'], { env });
  expect([stderr, exitCode]).toEqual([
    expect.stringMatching(/^Error: datatest needs Node 20\.19 .* 22\.12 or later/),
    1,
  ]);
});

// The driver is also a peer of any version, so that pnpm and Yarn give datatest the types of the project's copy.
// `npm install <package>` copies that range over the dependency's. If it has, put the dependency's back.
test('a project without a driver of its own gets 1.5', () => {
  const { dependencies } = JSON.parse(readFileSync(join(repoRoot, 'package.json'), 'utf8'));
  expect(dependencies['@duckdb/node-api']).toMatch(/^\^1\.5\./);
});
