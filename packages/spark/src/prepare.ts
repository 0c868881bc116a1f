import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '@datatest/system';
import { assetPath, shortHash, stampOf } from './assets.ts';
import type { EngineSetup } from './engine.ts';
import { engineNameOf, loadEngine } from './engines.ts';
import { findPython } from './python/find.ts';
import type { SparkOptions } from './types.ts';

/** Turns the user's options into the spec of a host. */
export async function prepareHost(
  options: SparkOptions,
  rootDir: string,
  progress: (message: string) => void,
): Promise<EngineSetup> {
  refuseWindows();
  const name = engineNameOf(options);
  const [engine, python] = await Promise.all([loadEngine(name), findPython(options.python, rootDir, name)]);
  const { spec, sessionConfig } = await engine.prepare({ python, options, rootDir, progress });
  // Installing or removing a package changes its folder.
  const stamps = [...spec.stamps, ...[python.executable, ...python.packageFolders].map(stampOf), hostStamp()];
  const startUp = ['PYTHONPATH', 'PYTHONHASHSEED', 'PYTHONWARNINGS', 'PYTHONOPTIMIZE', 'PYTHONUTF8', 'LD_LIBRARY_PATH'];
  stamps.push(...startUp.map((name) => process.env[name] ?? ''));
  return { spec: { ...spec, stamps }, sessionConfig };
}

export function refuseWindows(): void {
  if (process.platform !== 'win32') return;
  throw new UsageError('datatest/spark needs Linux or macOS. On Windows, run it in WSL.');
}

/** Hashes the host's Python by content, so that installing datatest again does not restart Spark. */
function hostStamp(): string {
  const files = readdirSync(assetPath('python'), { recursive: true, encoding: 'utf8' }).filter((file) =>
    file.endsWith('.py'),
  );
  return shortHash(files.sort().map((file) => readFileSync(join(assetPath('python'), file), 'utf8')));
}
