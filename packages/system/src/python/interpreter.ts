import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { runProgram } from '../processes/program.ts';

export interface PythonEnvironment {
  executable: string;
  version: [major: number, minor: number];
  /** Where packages are installed. */
  packageFolders: string[];
  /** The folder of the module that the probe asked for, whichever package brought it. */
  moduleDir: string | null;
  /** The installed packages among those that the probe asked for, by their names on PyPI. */
  packages: Record<string, { version: string; requires: string[] } | undefined>;
}

// The probe imports none of the packages, and not `importlib.metadata`, which would take longer than all the rest.
const PROBE = `
import sys
sys.path = [folder for folder in sys.path if folder]
import json, os
from importlib.util import find_spec
folders = [folder for folder in sys.path if folder.endswith('-packages') and os.path.isdir(folder)]
packages = {}
for folder in reversed(list(filter(os.path.isdir, sys.path))):
    for entry in os.listdir(folder):
        name = entry.split('-')[0].lower().replace('_', '-')
        for file in ('METADATA', 'PKG-INFO') if name in sys.argv[2:] and entry.endswith('-info') else ():
            if os.path.isfile(os.path.join(folder, entry, file)):
                lines = open(os.path.join(folder, entry, file), encoding='utf-8').read().splitlines()
                field = lambda key: [line[len(key):].strip() for line in lines if line.startswith(key)]
                packages[name] = {'version': field('Version:')[0], 'requires': field('Requires-Dist:')}
spec = find_spec(sys.argv[1]) if sys.argv[1] else None
print(json.dumps({'executable': sys.executable, 'version': sys.version_info[:2], 'packageFolders': folders,
                  'moduleDir': os.path.dirname(spec.origin) if spec and spec.origin else None, 'packages': packages}))
`;

/** Asks an interpreter what it has installed, or says why it did not run. */
export async function probePython(
  command: string,
  { module = '', packages = [] }: { module?: string; packages?: readonly string[] } = {},
): Promise<PythonEnvironment | { failure: string }> {
  const { succeeded, stdout, output } = await runProgram([command, '-c', PROBE, module, ...packages]);
  const answer = stdout.trimEnd().split('\n').at(-1) ?? '';
  if (succeeded && answer.startsWith('{"executable"')) return JSON.parse(answer);
  return { failure: output.trim().split('\n').at(-1) || 'it gave no answer' };
}

/** The interpreters of the active virtual environment, the active Conda one and the project's `.venv`, in that order. */
export function projectInterpreters(rootDir: string): string[] {
  const folders = new Set([process.env.VIRTUAL_ENV, process.env.CONDA_PREFIX, join(rootDir, '.venv')]);
  return [...folders].flatMap((folder) => (folder ? join(folder, 'bin/python') : [])).filter(existsSync);
}

/** The command for a Python that a user names by its environment's folder, by its path, or by a name on PATH. */
export function resolveInterpreter(given: string, rootDir: string): string {
  const inEnvironment = resolve(rootDir, given, 'bin/python');
  if (existsSync(inEnvironment)) return inEnvironment;
  return given.includes('/') ? resolve(rootDir, given) : given;
}
