// Builds the code in dist/: chunks that each load on first use, and a small ES module for each entry. The chunks are
// CommonJS, which Node loads in much less time than ES modules.
import { writeFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { isAbsolute, join } from 'node:path';
import { build, type InputOptions, type OutputChunk, type Plugin } from 'rolldown';
import { isEsModuleFile } from '../packages/runner/src/loader/module-format.ts';

const PROCESSES = { cli: 'packages/cli/src/main.ts', worker: 'packages/cli/src/worker.ts' };
const BOOT = 'packages/runner/src/boot';

const isDependency = (id: string): boolean => !/^(\.|@datatest\/)/.test(id) && !isAbsolute(id);

const requireCopies: Plugin = {
  name: 'require-copies',
  renderChunk: (code) =>
    code
      .replace(/(?<![\w.])require\(("[^".][^"]*")\)/g, 'require("./dependency.cjs").dependency($1)')
      .replace(/(?<=(await|=>|return) )import\(/g, 'require("./dependency.cjs").importModule(')
      // With its second argument, the helper would take an ES module for CommonJS, and hide its default export.
      .replace(/(?<=__toESM\([\w$]+), 1\)/g, ')'),
};

/** `libraries` are the modules that users import, by entry name. Paths are from `root`. */
export async function buildCode(root: string, dist: string, libraries: Record<string, string>): Promise<void> {
  const options = {
    cwd: root,
    platform: 'node',
    external: (id, importer) => importer !== undefined && isDependency(id),
    preserveEntrySignatures: 'strict',
    transform: { target: 'node20.19' },
    checks: { pluginTimings: false, ineffectiveDynamicImport: false },
    // A module runs only where one of its own exports is used, so an index.ts loads nothing that it only passes on.
    treeshake: { moduleSideEffects: false },
  } satisfies InputOptions;
  const commonJs = { dir: dist, format: 'cjs', strict: true, exports: 'named', comments: false } as const;
  const names = { entryFileNames: '[name].cjs', chunkFileNames: '[name]-[hash].cjs' };
  const [{ output }] = await Promise.all([
    build({
      ...options,
      input: { ...libraries, ...PROCESSES },
      plugins: [requireCopies],
      output: { ...commonJs, ...names },
    }),
    build({ ...options, input: `${BOOT}/dependency.ts`, output: { ...commonJs, ...names } }),
    build({ ...options, input: `${BOOT}/boot.ts`, output: { dir: dist } }),
  ]);
  const chunks = output.filter((file) => file.type === 'chunk');
  const esModules = requiredEsModules(root, chunks);
  for (const entry of chunks.filter(({ isEntry }) => isEntry))
    writeFileSync(join(dist, `${entry.name}.js`), entryModule(entry, esModules), { mode: 0o755 });
}

function entryModule({ name, fileName, exports }: OutputChunk, esModules: string[]): string {
  return [
    ...(name === 'cli' ? ['#!/usr/bin/env node'] : []),
    `import { load, startProcess } from './boot.js';`,
    ...(name in PROCESSES ? [`await startProcess('${name}', ${JSON.stringify(esModules)});`] : []),
    `const { ${exports.map((exported) => `${exported}: _${exported}`).join(', ')} } = load('./${fileName}');`,
    `export { ${exports.map((exported) => `_${exported} as ${exported}`).join(', ')} };\n`,
  ].join('\n');
}

/** The dependencies that the chunks require, and that exist only as ES modules. */
function requiredEsModules(root: string, chunks: OutputChunk[]): string[] {
  const { resolve } = createRequire(join(root, 'package.json'));
  const imported = new Set(chunks.flatMap(({ imports }) => imports));
  return [...imported].filter((id) => !id.endsWith('.cjs') && !isBuiltin(id) && isEsModuleFile(resolve(id)));
}
