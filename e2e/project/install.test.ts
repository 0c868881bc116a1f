import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { repoRoot } from '../harness/project.ts';

const scratch = mkdtempSync(join(tmpdir(), 'datatest install '));
const checkout = join(scratch, 'checkout');
// What `npm test` sets for its own scripts would steer the npm that we start.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|command|config_local_prefix)/.test(name)),
);

async function run(cwd: string, program: string, ...args: string[]): Promise<string> {
  const failed = ({ message, stdout }: Error & { stdout: string }): never => {
    throw new Error(`${message}\n${stdout}`);
  };
  return (await promisify(execFile)(program, args, { cwd, env }).catch(failed)).stdout;
}

// A copy, as packing builds dist/ anew while other tests are running it.
beforeAll(async () => {
  const files = await run(repoRoot, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const file of files.split('\0').filter(Boolean)) cpSync(join(repoRoot, file), join(checkout, file));
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
  for (const args of [
    ['init', '-q'],
    ['add', '-A'],
    ['commit', '-qm', 'copy'],
  ])
    await run(checkout, 'git', ...identity, ...args);
});

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

async function tarball(): Promise<string> {
  await run(checkout, 'npm', 'ci', '--ignore-scripts', '--prefer-offline');
  await run(checkout, 'npm', 'pack', '--pack-destination', scratch);
  return join(scratch, `datatest-${JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8')).version}.tgz`);
}

test.each([
  ['a tarball', 'commonjs', tarball],
  ['a git URL', 'module', async () => `git+${pathToFileURL(checkout)}`],
])(
  'installed from %s in an empty %s project, init passes and its types check',
  { timeout: 600_000 },
  async (_, type, source) => {
    const project = join(scratch, `my ${type} project`);
    mkdirSync(project);
    writeFileSync(join(project, 'package.json'), JSON.stringify({ private: true, type }));
    await run(project, 'npm', 'install', '--save-dev', '--prefer-offline', await source());
    const { packages } = JSON.parse(readFileSync(join(project, 'package-lock.json'), 'utf8'));
    const withScripts = Object.keys(packages).filter((path) => packages[path].hasInstallScript);
    expect(withScripts, 'pnpm must be told of each install script').toEqual(['node_modules/esbuild']);
    await run(project, 'npx', '--no', 'datatest', 'init');
    expect(await run(project, 'npx', '--no', 'datatest', 'init')).toContain('kept src/totals.ts');
    expect(await run(project, 'npx', '--no', 'datatest')).toMatch(/2\D* passed/);

    writeFileSync(
      join(project, 'plugins.ts'),
      `export * as spark from 'datatest/spark';\nexport * as services from 'datatest/services';\n`,
    );
    const tsc = join(repoRoot, 'node_modules/typescript/bin/tsc');
    expect(await run(project, process.execPath, tsc, '--skipLibCheck', 'false')).toBe('');
  },
);
