import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { tryOrUndefined } from '@datatest/system';

/** The part of Yarn's Plug'n'Play API that resolves a request. */
interface PnpApi {
  resolveRequest(request: string, issuer: string, options: { conditions: Set<string> }): string | null;
}

const require = createRequire(import.meta.url);
const resolved = new Map<string, string>();

/** The file that Node's `import` would take from a package, or `undefined` where that finds none. */
export function resolveWithImportConditions(specifier: string, importer: string): string | undefined {
  const key = `${dirname(importer)}\0${specifier}`;
  const file = resolved.get(key) ?? tryOrUndefined(() => resolve(specifier, importer));
  if (file) resolved.set(key, file);
  return file;
}

// `import.meta.resolve` takes no importer without a flag.
function resolve(specifier: string, importer: string): string | undefined {
  const conditions = new Set(['node', 'import', 'module-sync', 'node-addons', ...userConditions()]);
  if (process.versions.pnp) {
    const pnp: PnpApi = createRequire(importer)('pnpapi');
    return pnp.resolveRequest(specifier, importer, { conditions }) ?? undefined;
  }
  const { moduleResolve } = require('import-meta-resolve') as typeof import('import-meta-resolve');
  return fileURLToPath(moduleResolve(specifier, pathToFileURL(importer), conditions));
}

/** The values of Node's flag `--conditions`. */
function userConditions(): string[] {
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
  return [...flags.matchAll(/(?:^|\s)(?:--conditions[= ]|-C )\s*"?([^\s"]+)/g)].flatMap(([, name]) => name ?? []);
}
