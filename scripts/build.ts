// Builds dist/. With --no-types it leaves out the declarations, which running tests does not need.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { buildCode } from './bundle.ts';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');

function publicEntries(file: (entry: string) => string): Record<string, string> {
  return Object.fromEntries(['index', 'spark', 'services'].map((entry) => [entry, file(entry)]));
}

/** A workspace that ships more than modules has a build.ts, whose default export writes that into dist/. */
async function buildAssets(): Promise<void> {
  for (const workspace of readdirSync(join(root, 'packages'))) {
    const step = join(root, 'packages', workspace, 'build.ts');
    if (existsSync(step)) await (await import(pathToFileURL(step).href)).default(dist);
  }
}

async function buildTypes(): Promise<void> {
  const emitted = join(dist, 'declarations');
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  const flags = ['--noEmit', 'false', '--declaration', '--emitDeclarationOnly', '--rootDir', root, '--outDir', emitted];
  execFileSync(process.execPath, [tsc, '-p', root, ...flags], { stdio: 'inherit' });
  const [{ build: bundle }, { dts }] = await Promise.all([import('rolldown'), import('rolldown-plugin-dts')]);
  const declaration = (workspace: string, path: string): string =>
    join(emitted, 'packages', workspace, 'src', `${path}.d.ts`);
  await bundle({
    input: publicEntries((entry) => declaration('cli', `public/${entry}`)),
    checks: { pluginTimings: false },
    external: /^(?![./]|@datatest\/|[A-Z]:)/,
    plugins: [
      {
        name: 'emitted-declarations',
        resolveId: {
          order: 'pre',
          handler(id, importer) {
            // The runner knows no plug-in, but the types of `use` must list their settings.
            if (id.endsWith('/plugin-settings.ts')) return declaration('cli', 'plugin-settings');
            const [, workspace, folder = '.'] = /^@datatest\/(\w+)(?:\/(\w+))?$/.exec(id) ?? [];
            if (workspace) return declaration(workspace, `${folder}/index`);
            return importer && id.startsWith('.') ? join(importer, '..', id.replace(/\.tsx?$/, '.d.ts')) : undefined;
          },
        },
      },
      dts({ dtsInput: true, tsconfig: false }),
    ],
    // Since TypeScript 6, a project has Node's types only where something asks for them.
    output: {
      postBanner: '/// <reference types="node" />',
      dir: join(dist, 'types'),
      entryFileNames: '[name].d.ts',
      chunkFileNames: 'shared-[name].d.ts',
      paths: { '@duckdb/node-api': './duckdb' },
    },
  });
  // Declared as CommonJS, the types check in CommonJS and ES module projects alike.
  writeFileSync(join(dist, 'types/package.json'), '{ "type": "commonjs" }\n');
  writeDriverTypes(join(dist, 'types/duckdb'));
  rmSync(emitted, { recursive: true });
}

/**
 * `db.connection` must have the type of the project's own driver, as it has its class. Where the versions differ, npm
 * puts that copy beside datatest and ours inside it, so the types look beside datatest first.
 */
function writeDriverTypes(dir: string): void {
  const typesVersions = { '*': { '*': ['../../../../@duckdb/node-api/lib/index.d.ts', './resolved.d.ts'] } };
  mkdirSync(dir);
  writeFileSync(join(dir, 'package.json'), `${JSON.stringify({ type: 'commonjs', typesVersions }, null, 2)}\n`);
  writeFileSync(join(dir, 'resolved.d.ts'), `export * from '@duckdb/node-api';\n`);
}

rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);
const libraries = publicEntries((entry) => `packages/cli/src/public/${entry}.ts`);
await Promise.all([buildCode(root, dist, libraries), buildAssets()]);
if (!process.argv.includes('--no-types')) await buildTypes();
