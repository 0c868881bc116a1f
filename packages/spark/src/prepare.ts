import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '@datatest/core/errors/usage-error';
import { assetPath, shortHash, stampOf } from './assets.ts';
import type { Prepared } from './engine.ts';
import { engineNameOf, loadEngine } from './engines.ts';
import { findPython } from './python/find.ts';
import type { SparkOptions } from './types.ts';

/** From the user's options to the recipe of a host. */
export async function prepareHost(
  options: SparkOptions,
  rootDir: string,
  progress: (message: string) => void,
): Promise<Prepared> {
  refuseWindows();
  const name = engineNameOf(options);
  const [engine, python] = await Promise.all([loadEngine(name), findPython(options.python, rootDir, name)]);
  const { recipe, sessionConfig } = await engine.prepare({ python, options, rootDir, progress });
  // Installing or removing a package changes its folder.
  const stamps = [...recipe.stamps, ...[python.executable, ...python.packageFolders].map(stampOf), hostStamp()];
  const startUp = ['PYTHONPATH', 'PYTHONHASHSEED', 'PYTHONWARNINGS', 'PYTHONOPTIMIZE', 'PYTHONUTF8', 'LD_LIBRARY_PATH'];
  return {
    recipe: { ...recipe, stamps: [...stamps, ...startUp.map((name) => process.env[name] ?? '')] },
    sessionConfig,
  };
}

export function refuseWindows(): void {
  if (process.platform !== 'win32') return;
  throw new UsageError('datatest/spark needs Linux or macOS. On Windows, run it in WSL.');
}

/** By content, so that installing datatest again does not restart Spark. */
function hostStamp(): string {
  const files = readdirSync(assetPath('python'), { recursive: true, encoding: 'utf8' }).filter((file) =>
    file.endsWith('.py'),
  );
  return shortHash(files.sort().map((file) => readFileSync(join(assetPath('python'), file), 'utf8')));
}
