import { accessSync, constants, existsSync, readFileSync, realpathSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { runProgram } from './program.ts';

/** The path of the first of these programs that is in one of `dirs`. */
export function findExecutable(names: readonly string[], dirs: readonly string[] = pathDirs()): string | undefined {
  const files = names.map((name) => (process.platform === 'win32' ? `${name}.exe` : name));
  return files.flatMap((file) => dirs.map((dir) => join(dir, file))).find(isExecutable);
}

export function pathDirs(): string[] {
  return (process.env.PATH ?? '').split(delimiter).filter(Boolean);
}

/** A version such as `17.0.12`. The `release` file has it, and is much faster to read than a JVM is to start. */
export async function javaVersion(java: string): Promise<string | undefined> {
  const release = join(realpathSync(java), '../../release');
  const stated = existsSync(release) && /^JAVA_VERSION="(.+)"/m.exec(readFileSync(release, 'utf8'))?.[1];
  return stated || /version "(.+?)"/.exec((await runProgram([java, '-version'])).output)?.[1];
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
