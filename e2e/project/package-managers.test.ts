// By default each package manager installs one version of DuckDB's driver, and runs the starter and one example. With
// INSTALL_MATRIX=full each installs both and runs all examples, but those that need a JVM or servers run once per version.
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { repoRoot } from '../harness/project.ts';

type Manager = 'npm' | 'pnpm' | 'yarn';

const isFull = process.env.INSTALL_MATRIX === 'full';
const [DUCKDB_1, DUCKDB_2] = ['1.5.4-r.1', '2.0.0-r.1'];
const PNPM = `@pnpm/exe.${process.platform}-${process.arch}`;
const EXAMPLES = ['enrichment', 'medallion', 'sql-files', 'streaming-upsert', 'dbt'];

/** The manager, the driver's version, its share of the slow examples, and whether it runs by default. */
const CELLS: [Manager, string, string[], boolean][] = [
  ['npm', DUCKDB_1, ['mysql-elasticsearch'], false],
  ['npm', DUCKDB_2, ['databricks'], true],
  ['pnpm', DUCKDB_1, ['kafka-spark-delta'], true],
  ['pnpm', DUCKDB_2, ['kafka-spark-delta'], false],
  ['yarn', DUCKDB_1, ['databricks'], false],
  ['yarn', DUCKDB_2, ['mysql-elasticsearch'], true],
];

const driverTest = (
  version: string,
): string => `import { DuckDBConnection, DuckDBInstance, listValue } from '@duckdb/node-api';
import { expect, test } from 'datatest';
import stringWidth from 'string-width';

test('the project and datatest share one driver', async ({ db }) => {
  const connection: DuckDBConnection = db.connection;
  expect(connection).toBeInstanceOf(DuckDBConnection);
  for (const each of [connection, await (await DuckDBInstance.create()).connect()]) {
    const reader = await each.runAndReadAll('SELECT version(), len($1)::INT', [listValue([1, 2])]);
    expect(reader.getRows()).toEqual([['v${version.split('-')[0]}', 2]]);
  }
  await expect(db.sql('SELECT {a: 1}::VARIANT AS v')).toEqualTable(db.sql('SELECT {a: 2 - 1}::VARIANT AS v'));
});

test('an ES module with dependencies loads', () => expect(stringWidth('古')).toBe(2));
`;

const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'datatest-managers-')));
const tarball = join(scratch, 'datatest.tgz');
const COMMANDS: Record<Manager, { program: string[]; add: string[]; exec: string[] }> = {
  npm: { program: ['npm'], add: ['install'], exec: ['exec', '--no', '--'] },
  pnpm: {
    program: [join(scratch, 'tools/node_modules', PNPM, 'pnpm')],
    add: ['add', '--allow-build=esbuild'],
    exec: ['exec'],
  },
  yarn: {
    program: [process.execPath, join(scratch, 'tools/node_modules/@yarnpkg/cli-dist/bin/yarn.js')],
    add: ['add'],
    exec: ['run'],
  },
};
// What `npm test` sets for its own scripts would steer the package managers that we start.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|command|config_local_prefix)/.test(name)),
);

async function run(cwd: string, [program = '', ...args]: string[]): Promise<string> {
  const failed = ({ message, stdout }: Error & { stdout: string }): never => {
    throw new Error(`In ${cwd}: ${message}\n${stdout}`);
  };
  return (await promisify(execFile)(program, args, { cwd, env }).catch(failed)).stdout;
}

function folderWith(name: string, manifest: object): string {
  const dir = join(scratch, name);
  mkdirSync(dir);
  writeFileSync(join(dir, 'package.json'), JSON.stringify(manifest));
  return dir;
}

beforeAll(async () => {
  // `npm pack` would build dist/ anew while other tests are running it.
  const staged = folderWith('package', JSON.parse(readFileSync(join(repoRoot, 'package.json'), 'utf8')));
  cpSync(join(repoRoot, 'dist'), join(staged, 'dist'), { recursive: true });
  await run(scratch, ['tar', 'czf', tarball, 'package']);
  const tools = folderWith('tools', { private: true });
  await run(tools, ['npm', 'install', '--prefer-offline', '@yarnpkg/cli-dist@4.18.1', `${PNPM}@12.30.1`]);
  env.YARN_NPM_REGISTRY_SERVER = (await run(tools, ['npm', 'config', 'get', 'registry'])).trim();
  Object.assign(env, { YARN_ENABLE_TELEMETRY: '0', NO_COLOR: '1' });
  if (!isFull) return;
  const { python } = await import('../programs/dbt-env.ts');
  const dbt = `#!/bin/sh\nexec "${python}" -c 'from dbt.cli.main import cli; cli()' "$@"\n`;
  writeFileSync(join(tools, 'dbt'), dbt, { mode: 0o755 });
  env.PATH = tools + delimiter + env.PATH;
});

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test.each(CELLS.filter(([, , , isDefault]) => isDefault || isFull))(
  'installed by %s beside @duckdb/node-api %s, the starter and the examples pass',
  { timeout: 1_200_000 },
  async (manager, version, slowExamples) => {
    const project = folderWith(`${manager}-${version}`, { private: true, type: 'module' });
    const { program, add, exec } = COMMANDS[manager];
    const datatest = (cwd: string, ...args: string[]): Promise<string> =>
      run(cwd, [...program, ...exec, 'datatest', ...args]);
    const drivers = isFull ? ['mysql2@3', '@platformatic/kafka@1'] : [];
    const packages = [`datatest@file:${tarball}`, `@duckdb/node-api@${version}`, 'string-width@8', ...drivers];
    await run(project, [...program, ...add, ...packages]);

    await datatest(project, 'init');
    writeFileSync(join(project, 'tests/driver.test.ts'), driverTest(version));
    expect(await datatest(project, '--reporter', 'list,html')).toContain('4 passed');
    // Plug'n'Play replaces Node's `fs`, with which the second report must know the first for its own.
    expect(await datatest(project, '--reporter', 'list,html', '--grep', 'ES module')).toContain('1 passed');
    expect(readFileSync(join(project, 'datatest-report/index.html'), 'utf8')).not.toContain('share one driver');
    // TypeScript's native compiler cannot read Plug'n'Play's archives.
    const tsc = [process.execPath, join(repoRoot, 'node_modules/typescript/bin/tsc')];
    if (manager !== 'yarn') expect(await run(project, tsc)).toBe('');

    for (const name of isFull ? [...EXAMPLES, ...slowExamples] : EXAMPLES.slice(0, 1)) {
      const dir = join(project, name);
      const filter = (path: string): boolean => !/[\\/](package\.json|node_modules|test-results|\.venv)$/.test(path);
      cpSync(join(repoRoot, 'examples', name), dir, { recursive: true, filter });
      expect(await datatest(dir, '--timeout', '0'), name).toMatch(/\n {2}\d+ passed/);
    }
  },
);
