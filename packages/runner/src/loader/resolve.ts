import { realpathSync } from 'node:fs';
import Module, { createRequire, isBuiltin } from 'node:module';
import { dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { errorCode, isFile } from '@datatest/system';
import { pluginNames } from '../plugin.ts';
import { DRIVER_MANIFEST, driverPath, driverPathFor, isDriver, isDriverFile } from './duckdb-driver.ts';
import { resolveWithImportConditions } from './import-conditions.ts';
import { isEsModuleFile } from './module-format.ts';
import { tsconfigOf } from './tsconfig.ts';

type Resolver = (request: string, parent: NodeJS.Module | undefined, ...rest: unknown[]) => string;

const EXTENSIONS = ['.ts', '.tsx', '.mts', '.cts', '.js', '.jsx', '.mjs', '.cjs', '.json'];
const SOURCES: Record<string, string[]> = {
  '.js': ['.ts', '.tsx'],
  '.jsx': ['.tsx'],
  '.mjs': ['.mts'],
  '.cjs': ['.cts'],
};

/** The folder of this build, whose modules must exist once in a process. */
export const OWN_DIR = dirname(fileURLToPath(import.meta.url));

/** Installed packages, and the runtime of Yarn's Plug'n'Play. */
const INSTALLED = /[\\/](node_modules[\\/]|\.pnp\.(cjs|loader\.mjs)$)/;

let installed = false;

export function isOwnFile(file: string): boolean {
  return file.startsWith(OWN_DIR + sep);
}

/** Whether a file is the user's own, and so is compiled, watched and shown in stack traces. */
export function isProjectFile(file: string): boolean {
  return isAbsolute(file) && !INSTALLED.test(file) && !isOwnFile(file);
}

/** Makes `require` resolve as TypeScript would in the project's files, and gives them and datatest one DuckDB driver. */
export function installResolver(): void {
  if (installed) return;
  installed = true;
  const internals = Module as unknown as { _resolveFilename: Resolver };
  const original = internals._resolveFilename;
  internals._resolveFilename = function (request, parent, ...rest) {
    const byNode = (specifier: string): string => original.call(this, specifier, parent, ...rest);
    const importer = parent?.filename;
    if (!importer || request === DRIVER_MANIFEST) return byNode(request);
    if (isOwnFile(importer) && request.startsWith('./')) return join(OWN_DIR, request);
    // The driver's 190 files require each other by path. Node's search for them adds 5% to a run of one test.
    const driverFile = isDriverFile(importer) && join(dirname(importer), `${request}.js`);
    if (driverFile && request.startsWith('.') && isFile(driverFile)) return driverFile;
    if (isDriver(request) && isOwnFile(importer)) return byNode(driverPath(request));
    return isProjectFile(importer) ? resolveInProject(request, importer, byNode) : byNode(request);
  };
}

/** The file that an `import` in `importer` gives. In an ES module, that is a package's file for `import`, as in Node. */
export function resolveImport(specifier: string, importer: string): string {
  const byRequire = createRequire(importer).resolve;
  if (isBuiltin(specifier) || isPath(specifier) || isDriver(specifier)) return byRequire(specifier);
  const byImport = (request: string): string => resolveWithImportConditions(request, importer) ?? byRequire(request);
  // A package of the workspace may have its source beside the file that it names.
  return byRequire(isEsModuleFile(importer) ? resolveInProject(specifier, importer, byImport) : byRequire(specifier));
}

function isPath(specifier: string): boolean {
  return /^\.\.?($|[\\/])/.test(specifier) || isAbsolute(specifier);
}

function resolveInProject(request: string, importer: string, byNode: (request: string) => string): string {
  if (isBuiltin(request) || (isAbsolute(request) && !isProjectFile(request))) return byNode(request);
  if (isDriver(request)) return byNode(driverPathFor(importer, request) ?? request);
  const entry = request === 'datatest' ? 'index' : pluginNames().find((name) => request === `datatest/${name}`);
  if (entry) return join(OWN_DIR, `${entry}.cjs`);

  const specifier = request.startsWith('file:') ? fileURLToPath(request) : request;
  const paths = isPath(specifier)
    ? [resolve(dirname(importer), specifier)]
    : (tsconfigOf(importer)?.candidates(specifier) ?? []);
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
    const imported = resolveWithImportConditions(specifier, importer);
    if (imported === undefined) throw error;
    return imported;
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
