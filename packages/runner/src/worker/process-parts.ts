// The parts of the process's state that a test can change, as values that `===` compares.
import { existsSync } from 'node:fs';
import { tryOrUndefined } from '@datatest/system';

interface Part {
  read(): unknown;
  write(value: never): void;
}

/** Only this object sets the real environment. A test may put a plain copy in its place. */
const realEnv = process.env;
// These are saved before a test can mock them, as a mock would count datatest's calls and give a false answer.
const { cwd, chdir, umask } = process;
const startDir = cwd();
const REAL_VARIABLE = 'variable ';
const COPIED_VARIABLE = 'copied variable ';

const PARTS: Record<string, Part> = {
  env: property(process, 'env'),
  exitCode: property(process, 'exitCode'),
  stdout: property(process.stdout, 'write'),
  stderr: property(process.stderr, 'write'),
  stackTraceLimit: property(Error, 'stackTraceLimit'),
  // Reading gives nothing if the directory has been removed.
  cwd: { read: () => tryOrUndefined(cwd), write: changeDirectory },
  umask: { read: () => umask(), write: (mask: number) => void umask(mask) },
  argv: {
    read: () => JSON.stringify(process.argv),
    write: (json: string) => {
      process.argv = JSON.parse(json);
    },
  },
  // While a capture callback is set, no uncaught exception reaches the worker's handler.
  exceptionCapture: {
    read: () => process.hasUncaughtExceptionCaptureCallback(),
    write: (isSet: boolean) => void (isSet || process.setUncaughtExceptionCaptureCallback(null)),
  },
};

export function readProcessState(): Map<string, unknown> {
  const state = new Map(Object.entries(PARTS).map(([key, part]) => [key, part.read()]));
  for (const name of Object.getOwnPropertyNames(realEnv)) state.set(REAL_VARIABLE + name, realEnv[name]);
  if (process.env !== realEnv)
    for (const [name, value] of Object.entries(process.env ?? {})) state.set(COPIED_VARIABLE + name, value);
  return state;
}

/** Sets these keys of {@link readProcessState}. A variable whose value is undefined is removed. */
export function writeProcessState(values: ReadonlyMap<string, unknown>): void {
  // The parts come first, as `env` decides which copy the variables belong to.
  for (const [key, part] of Object.entries(PARTS)) if (values.has(key)) part.write(values.get(key) as never);
  for (const [key, value] of values) {
    if (key.startsWith(REAL_VARIABLE)) setVariable(realEnv, key.slice(REAL_VARIABLE.length), value);
    else if (key.startsWith(COPIED_VARIABLE) && process.env !== realEnv)
      setVariable(process.env, key.slice(COPIED_VARIABLE.length), value);
  }
}

function property<Owner extends object>(owner: Owner, name: keyof Owner): Part {
  return { read: () => owner[name], write: (value) => void Reflect.set(owner, name, value) };
}

function setVariable(env: NodeJS.ProcessEnv, name: string, value: unknown): void {
  if (value === undefined) delete env[name];
  else env[name] = value as string;
}

function changeDirectory(dir: string | undefined): void {
  const target = dir !== undefined && existsSync(dir) ? dir : startDir;
  chdir(target);
  // graceful-fs replaces `process.cwd` with a cache, which only its own `chdir` clears.
  if (process.cwd() !== cwd()) process.chdir(target);
}
