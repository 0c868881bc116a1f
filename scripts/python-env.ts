import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { buildOnce, userCachePath } from '@datatest/system';

const run = promisify(execFile);

/**
 * The interpreter of a cached Python environment with these packages, for the project's own tests and
 * benchmarks. The environment is moved after it is made, so run its tools as `python -m tool`.
 */
export async function pythonWith(name: string, requirements: readonly string[]): Promise<string> {
  const hash = createHash('sha256').update(requirements.join('\n')).digest('hex').slice(0, 8);
  const dir = userCachePath('development', `${name}-${hash}`);
  await buildOnce(dir, async (draft) => {
    await run('python3', ['-m', 'venv', draft]);
    await run(join(draft, 'bin/python'), ['-m', 'pip', 'install', '--quiet', ...requirements], { maxBuffer: 2 ** 26 });
  });
  return join(dir, 'bin/python');
}
