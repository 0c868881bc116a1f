import { realpathSync, statSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { errorCode } from '@datatest/core/errors/usage-error';
import { tsconfigOf } from './tsconfig.ts';

const EXTENSIONS = ['.ts', '.tsx', '.mts', '.cts', '.js', '.jsx', '.mjs', '.cjs', '.json'];
const SOURCES: Record<string, string[]> = {
  '.js': ['.ts', '.tsx'],
  '.jsx': ['.tsx'],
  '.mjs': ['.mts'],
  '.cjs': ['.cts'],
};

/** The folder of this build, whose modules must exist once in a process. */
export const OWN_DIR = dirname(fileURLToPath(import.meta.url));
const OWN_ENTRIES = new Map([
  ['datatest', 'index.js'],
  ['datatest/spark', 'spark.js'],
  ['datatest/services', 'services.js'],
]);

/** Whether a file is the user's own, and so is compiled, watched and shown in stack traces. */
export function isProjectFile(file: string): boolean {
  return isAbsolute(file) && !/[\\/]node_modules[\\/]/.test(file) && !file.startsWith(OWN_DIR + sep);
}

/** Resolves an import in a project file as TypeScript would. `byNode` is Node's own `require.resolve`. */
export function resolveImport(request: string, importer: string, byNode: (request: string) => string): string {
  if (isBuiltin(request)) return byNode(request);
  const own = OWN_ENTRIES.get(request);
  if (own) return join(OWN_DIR, own);

  const specifier = request.startsWith('file:') ? fileURLToPath(request) : request;
  const isPath = /^\.\.?($|[\\/])/.test(specifier) || isAbsolute(specifier);
  const paths = isPath ? [resolve(dirname(importer), specifier)] : (tsconfigOf(importer)?.candidates(specifier) ?? []);
  for (const path of paths) {
    const found = findSource(path, /\.[cm]?tsx?$/.test(importer));
    if (found) return realpathSync(found);
  }
  try {
    return byNode(specifier);
  } catch (error) {
    if (!/^ERR_PACKAGE_(PATH_NOT_EXPORTED|IMPORT_NOT_DEFINED)$/.test(errorCode(error) ?? '')) {
      // `imports` in package.json may name the .js that a .ts would become.
      const named = /^Cannot find module '(.+)'/.exec((error as Error).message)?.[1];
      const source = named && isAbsolute(named) && findSource(named, true);
      if (source) return realpathSync(source);
      throw error;
    }
    // The package can be imported but not required.
    const esm = createRequire(import.meta.url)('import-meta-resolve') as typeof import('import-meta-resolve');
    return fileURLToPath(esm.resolve(specifier, pathToFileURL(importer).href));
  }
}

function findSource(path: string, fromTypeScript: boolean): string | undefined {
  const [, stem = path, extension = ''] = /^(.*)(\.[cm]?jsx?)$/.exec(path) ?? [];
  const sources = (SOURCES[extension] ?? []).map((source) => stem + source);
  // Beside its source, a .js file may be a stale build, and testing that would be a wrong verdict.
  const candidates = [
    ...(fromTypeScript ? [...sources, path] : [path, ...sources]),
    ...EXTENSIONS.map((suffix) => path + suffix),
    ...EXTENSIONS.map((suffix) => join(path, `index${suffix}`)),
  ];
  return candidates.find(isFile);
}

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}
