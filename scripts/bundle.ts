// Builds the code in dist/: one bundle, the module that boots it, and a small ES module for each entry.
import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type BuildOptions, build, type Plugin } from 'esbuild';
import { keepDefaultExports } from '../packages/runner/src/loader/compile.ts';

const onlyOurCode: Plugin = {
  name: 'only-our-code',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^[^./]/ }, ({ path, kind }) =>
      kind === 'entry-point' || path.startsWith('@datatest/') ? undefined : { external: true },
    ),
};

/** `libraries` are the modules that users import, by entry name. Paths are from `root`. */
export async function buildCode(root: string, dist: string, libraries: Record<string, string>): Promise<void> {
  const options = {
    absWorkingDir: root,
    bundle: true,
    platform: 'node',
    target: 'node20.19',
    plugins: [onlyOurCode],
  } satisfies BuildOptions;
  const modules = { ...libraries, worker: 'packages/runner/src/worker/main.ts' };
  const [code, names] = await Promise.all([
    bundleOf({ ...modules, cli: 'packages/runner/src/cli/main.ts' }, options),
    exportedNames(modules, options),
    build({ ...options, entryPoints: ['packages/runner/src/boot/boot.ts'], format: 'esm', outdir: dist }),
  ]);
  const importBoot = `import { enter } from './boot.js';`;
  writeFileSync(join(dist, 'bundle.js'), code);
  for (const [entry, exported] of names) {
    const bindings = exported.map((name) => `${name}: _${name}`).join(', ');
    const exports = exported.map((name) => `_${name} as ${name}`).join(', ');
    writeFileSync(
      join(dist, `${entry}.js`),
      `${importBoot}\nconst { ${bindings} } = enter('${entry}');\nexport { ${exports} };\n`,
    );
  }
  writeFileSync(join(dist, 'cli.js'), `#!/usr/bin/env node\n${importBoot}\nenter('cli');\n`);
  chmodSync(join(dist, 'cli.js'), 0o755);
}

/** One script, as only a script's bytecode can be cached on Node 20. Its value is a function that boot.ts calls. */
async function bundleOf(entries: Record<string, string>, options: BuildOptions): Promise<string> {
  const lazyEntries = Object.entries(entries).map(([name, path]) => `exports.${name} = () => require('./${path}');`);
  const { outputFiles } = await build({
    ...options,
    stdin: { contents: lazyEntries.join('\n'), resolveDir: options.absWorkingDir },
    format: 'cjs',
    define: { 'import.meta.url': '__bundleUrl' },
    banner: {
      js: `(function (module, require, __bundleUrl, __importModule) { 'use strict'; const { exports } = module;`,
    },
    footer: { js: '})' },
    write: false,
  });
  // A script from cached bytecode cannot import, so boot.ts does that for it.
  const code = keepDefaultExports(outputFiles[0]?.text ?? '').replace(
    /(?<=(await|=>|return) )import\(/g,
    '__importModule(',
  );
  const missed = /^.*\bimport\(.*$/m.exec(code)?.[0];
  if (missed) throw new Error(`An import() of a dependency must follow await, return or =>:\n${missed}`);
  return code;
}

async function exportedNames(entries: Record<string, string>, options: BuildOptions): Promise<Map<string, string[]>> {
  const { metafile } = await build({
    ...options,
    entryPoints: entries,
    format: 'esm',
    outdir: '.',
    write: false,
    metafile: true,
  });
  return new Map(Object.keys(entries).map((entry) => [entry, metafile.outputs[`${entry}.js`]?.exports ?? []]));
}
