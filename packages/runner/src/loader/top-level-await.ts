import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { baseOptionsOf, LINKER, namedImportsIn, withLinker } from './compile.ts';
import { link } from './link.ts';

/**
 * Runs one module that has top-level await, which CommonJS cannot express. It stays an ES module, but each
 * of its imports becomes a `require`, so that it shares those modules with everything else.
 */
export async function evaluateAsync(
  module: NodeJS.Module,
  requireAwaiting: (request: string) => Promise<unknown>,
): Promise<Record<string, unknown>> {
  const file = module.filename;
  const linker = link(module, namedImportsIn(file, readFileSync(file, 'utf8')));
  const imports: string[] = [];
  const dir = mkdtempSync(join(tmpdir(), 'datatest-module-'));
  const outfile = join(dir, 'module.mjs');
  const key = `datatest require ${dir}`;
  const handover = `globalThis[Symbol.for(${JSON.stringify(key)})]`;
  try {
    const { outputFiles } = await build({
      ...baseOptionsOf(file),
      entryPoints: [file],
      outfile,
      write: false,
      bundle: true,
      format: 'esm',
      sourcemap: 'inline',
      define: {
        'import.meta': `${LINKER}.importMeta`,
        __filename: JSON.stringify(file),
        __dirname: JSON.stringify(dirname(file)),
      },
      banner: { js: `const require = ${handover}, ${LINKER} = require.linker;` },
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
    const require = Object.assign((request: string) => module.require(request), createRequire(file), { linker });
    Object.assign(globalThis, { [Symbol.for(key)]: require });
    writeFileSync(outfile, withLinker(outputFiles[0]?.text ?? ''));
    return await import(pathToFileURL(outfile).href);
  } finally {
    rmSync(dir, { recursive: true, force: true });
  }
}
