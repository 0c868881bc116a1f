import { join } from 'node:path';
import { UsageError } from '../errors/usage-error.ts';
import { lastLines, runProgram } from '../processes/program.ts';
import { probePython } from './interpreter.ts';

export interface PipRequirements {
  packages: string[];
  /** Installed with `--no-deps`. */
  withoutDependencies?: string[];
}

/** The lines of pip's output that come before a long wait. */
const PIP_STAGE = /^\s*(Downloading \S+ \([\d.]+ MB\)|Building wheel for \S+|Installing collected packages)/m;

/** Makes or replaces a virtual environment, in place, as one cannot be moved. Errors say that `purpose` needs it. */
export async function createVenv(
  folder: string,
  { packages, withoutDependencies }: PipRequirements,
  purpose: string,
  progress: (message: string) => void,
): Promise<void> {
  const onOutput = (text: string): void => {
    const stage = PIP_STAGE.exec(text)?.[1];
    if (stage) progress(`pip: ${stage}`);
  };
  const run = async (argv: string[], action: string): Promise<void> => {
    const { succeeded, output } = await runProgram(argv, { onOutput });
    if (!succeeded) throw new UsageError(`Could not ${action}:\n${lastLines(output, 12)}`);
  };
  await run([await basePython(purpose), '-m', 'venv', '--clear', folder], 'make a Python environment');
  const pip = [join(folder, 'bin/python'), '-m', 'pip', 'install', '--disable-pip-version-check'];
  await run([...pip, ...packages], `install ${packages.join(', ')}`);
  if (withoutDependencies)
    await run([...pip, '--no-deps', ...withoutDependencies], `install ${withoutDependencies.join(', ')}`);
}

async function basePython(purpose: string): Promise<string> {
  for (const command of ['python3', 'python', 'python3.13', 'python3.12', 'python3.11', 'python3.10']) {
    const python = await probePython(command);
    if (!('failure' in python) && python.version[0] === 3 && python.version[1] >= 10) return python.executable;
  }
  throw new UsageError(
    `${purpose} needs Python 3.10 or later, and none is on PATH.\n` +
      'To mend it: sudo apt-get install python3 python3-venv (Debian, Ubuntu), or brew install python (macOS)',
  );
}
