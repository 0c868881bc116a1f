// Builds the code in dist/: one bundle, the module that boots it, and a small ES module for each entry.
import { chmodSync, writeFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { join } from 'node:path';
import { type BuildOptions, build, type Plugin } from 'esbuild';
import { isEsModuleFile } from '../packages/runner/src/loader/module-format.ts';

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
  const modules = { ...libraries, worker: 'packages/runner/src/cli/worker.ts' };
  const [code, names] = await Promise.all([
    bundleOf({ ...modules, cli: 'packages/runner/src/cli/main.ts' }, options),
    exportedNames(modules, options),
    build({ ...options, entryPoints: ['packages/runner/src/boot/boot.ts'], format: 'esm', outdir: dist }),
  ]);
  const importBoot = `import { enter } from './boot.js';`;
  // Only a process's first module may await: test files reach the others by `require`.
  const startProcess = `import { enter, importUnderPnp } from './boot.js';\nawait importUnderPnp(${JSON.stringify(requiredEsModules(root, code))});`;
  writeFileSync(join(dist, 'bundle.js'), code);
  for (const [entry, exported] of names) {
    const bindings = exported.map((name) => `${name}: _${name}`).join(', ');
    const exports = exported.map((name) => `_${name} as ${name}`).join(', ');
    writeFileSync(
      join(dist, `${entry}.js`),
      `${entry === 'worker' ? startProcess : importBoot}\nconst { ${bindings} } = enter('${entry}');\nexport { ${exports} };\n`,
    );
  }
  writeFileSync(join(dist, 'cli.js'), `#!/usr/bin/env node\n${startProcess}\nenter('cli');\n`);
  chmodSync(join(dist, 'cli.js'), 0o755);
}

/** The dependencies that the bundle requires, and that exist only as ES modules. */
function requiredEsModules(root: string, code: string): string[] {
  const { resolve } = createRequire(join(root, 'package.json'));
  const names = new Set([...code.matchAll(/\brequire\("([@\w][\w./-]*)"\)/g)].flatMap(([, name]) => name ?? []));
  return [...names].filter((name) => !isBuiltin(name) && isEsModuleFile(resolve(name)));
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

/** esbuild takes each dependency for CommonJS, which would hide the default exports of those that are ES modules. */
function keepDefaultExports(code: string): string {
  return code.replace('isNodeMode || !mod || !mod.__esModule', '!mod || !mod.__esModule');
}
