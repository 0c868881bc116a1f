// Two copies of DuckDB's driver cannot share a process: each refuses the other's values, and on Linux the second runs
// on the first one's engine. So datatest uses the project's copy, and its own only where the project has none.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, sep } from 'node:path';
import { tryOrUndefined, UsageError } from '@datatest/system';

const DRIVER = '@duckdb/node-api';
export const DRIVER_MANIFEST = `${DRIVER}/package.json`;
/** Before 1.5.4, the driver lacks parts that we read VARIANT and GEOMETRY values with. */
const SUPPORTED = { pattern: /^(1\.5\.([4-9]|\d\d)|2\.0\.)/, text: '1.5 (from 1.5.4) and 2.0' };

interface DriverCopy {
  dir: string;
  version: string;
}

let projectDir = process.cwd();
let chosen: DriverCopy | undefined;

/** Chooses the copy of the project in `dir`, unless one is in use, and refuses an unsupported version. */
export function chooseDriver(dir: string): void {
  projectDir = dir;
  driver();
}

/** Whether a specifier names the driver or one of its files. */
export function isDriver(specifier: string): boolean {
  return specifier === DRIVER || specifier.startsWith(`${DRIVER}/`);
}

export function isDriverFile(file: string): boolean {
  return chosen !== undefined && file.startsWith(chosen.dir + sep);
}

/** The path in the chosen copy that `specifier` names, still without an extension. */
export function driverPath(specifier: string): string {
  return join(driver().dir, specifier.slice(DRIVER.length));
}

/** Like {@link driverPath} for a project file, which must have the chosen version installed. Without any, gives `undefined`. */
export function driverPathFor(importer: string, specifier: string): string | undefined {
  const installed = copySeenFrom(importer);
  if (!installed) return undefined;
  const { dir, version } = driver();
  if (installed.version === version) return driverPath(specifier);
  throw new UsageError(
    `${importer} imports ${DRIVER} ${installed.version} from ${installed.dir}, but this run uses ${version} from ${dir}.\n` +
      `One process can hold only one version. Install ${installed.version} in ${projectDir} too, or give that package its own datatest config.`,
  );
}

function driver(): DriverCopy {
  if (chosen) return chosen;
  const copy = copySeenFrom(join(projectDir, 'package.json')) ?? copySeenFrom(import.meta.url);
  const install = `Install one of those, such as ${DRIVER}@1.5.6-r.1.`;
  const supported = `datatest works with ${DRIVER} ${SUPPORTED.text}`;
  if (!copy) throw new UsageError(`${supported}, but finds none. ${install}`);
  if (!SUPPORTED.pattern.test(copy.version))
    throw new UsageError(`${supported}, but this project has ${copy.version} in ${copy.dir}. ${install}`);
  chosen = copy;
  return copy;
}

function copySeenFrom(file: string): DriverCopy | undefined {
  const manifest = tryOrUndefined(() => createRequire(file).resolve(DRIVER_MANIFEST));
  if (!manifest) return undefined;
  return { dir: dirname(manifest), version: JSON.parse(readFileSync(manifest, 'utf8')).version };
}
