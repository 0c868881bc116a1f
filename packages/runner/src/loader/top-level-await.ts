import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compilerOptionsOf, keepDefaultExports } from './compile.ts';

/**
 * Runs one module that has top-level await, which CommonJS cannot express. It stays an ES module, but each
 * of its imports becomes a `require`, so that it shares those modules with everything else.
 */
export async function evaluateAsync(
  module: NodeJS.Module,
  requireAwaiting: (request: string) => Promise<unknown>,
): Promise<Record<string, unknown>> {
  const { build } = createRequire(import.meta.url)('./esbuild/lib/main.js') as typeof import('esbuild');
  const file = module.filename;
  const imports: string[] = [];
  const dir = mkdtempSync(join(tmpdir(), 'datatest-module-'));
  const outfile = join(dir, 'module.mjs');
  const key = `datatest require ${dir}`;
  const handover = `globalThis[Symbol.for(${JSON.stringify(key)})]`;
  try {
    const { outputFiles } = await build({
      entryPoints: [file],
      outfile,
      write: false,
      bundle: true,
      format: 'esm',
      target: `node${process.versions.node}`,
      sourcemap: 'inline',
      logLevel: 'silent',
      tsconfigRaw: compilerOptionsOf(file),
      define: {
        'import.meta.url': JSON.stringify(pathToFileURL(file).href),
        'import.meta.filename': JSON.stringify(file),
        'import.meta.dirname': JSON.stringify(dirname(file)),
        __filename: JSON.stringify(file),
        __dirname: JSON.stringify(dirname(file)),
      },
      banner: { js: `const require = ${handover};` },
      plugins: [
        {
          name: 'imports-by-require',
          setup(bundler) {
            bundler.onResolve({ filter: /./ }, ({ path, kind }) => {
              if (kind === 'entry-point') return undefined;
              if (kind === 'import-statement') imports.push(path);
              return { path, namespace: 'required' };
            });
            bundler.onLoad({ filter: /./, namespace: 'required' }, ({ path }) => ({
              contents: `module.exports = ${handover}(${JSON.stringify(path)});`,
            }));
          },
        },
      ],
    });
    for (const request of imports) await requireAwaiting(request);
    const require = Object.assign((request: string) => module.require(request), createRequire(file));
    Object.assign(globalThis, { [Symbol.for(key)]: require });
    writeFileSync(outfile, keepDefaultExports(outputFiles[0]?.text ?? ''));
    return await import(pathToFileURL(outfile).href);
  } finally {
    rmSync(dir, { recursive: true, force: true });
  }
}
