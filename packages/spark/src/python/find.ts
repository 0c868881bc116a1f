import { type PythonEnvironment, projectInterpreters, resolveInterpreter, UsageError } from '@datatest/system';
import type { EngineName } from '../engine.ts';
import { loadEngine } from '../engines.ts';
import { pipCommand, probePySpark } from './environment.ts';
import { installCommand, privateEnvironment } from './private-environment.ts';

/** The Python that runs Spark: the chosen one, else the user's own where it has PySpark, else datatest's. */
export async function findPython(
  option: string | undefined,
  rootDir: string,
  engine: EngineName,
): Promise<PythonEnvironment> {
  const python = (await findUsersPython(option, rootDir, engine)) ?? (await findFallback(engine));
  if (!python.packages['databricks-connect']) return python;
  throw new UsageError(
    `${python.executable} has databricks-connect, which replaces PySpark with a client that cannot run Spark locally.\n` +
      `To mend it: ${pipCommand(python, 'uninstall', '-y', 'databricks-connect', 'pyspark')} && ${await pipInstall(python, engine)}\n` +
      `To keep it, run ${installCommand(engine)} and set DATATEST_PYTHON to the Python that it names.`,
  );
}

export async function findUsersPython(
  option: string | undefined,
  rootDir: string,
  engine: EngineName,
): Promise<PythonEnvironment | undefined> {
  const given = option || process.env.DATATEST_PYTHON;
  if (given) {
    const named = `${option ? 'The option spark.python' : 'DATATEST_PYTHON'} names ${given}`;
    const python = await probePySpark(resolveInterpreter(given, rootDir));
    if ('failure' in python) throw new UsageError(`${named}, which is no Python that runs: ${python.failure}`);
    if (python.moduleDir || python.packages['databricks-connect']) return python;
    throw new UsageError(`${named}, which has no PySpark.\nTo mend it: ${await pipInstall(python, engine)}`);
  }
  for (const command of projectInterpreters(rootDir)) {
    const python = await withPySpark(command);
    if (python) return python;
  }
  return undefined;
}

async function findFallback(engine: EngineName): Promise<PythonEnvironment> {
  // Sail's environment has the same client.
  const own = privateEnvironment(engine) ?? (engine === 'remote' ? privateEnvironment('sail') : undefined);
  const python = own?.finished ? await withPySpark(own.python) : await withPySpark('python3');
  if (python) return python;
  const problem = !own
    ? 'PySpark is not installed: no active Python environment or .venv has it, and datatest has none of its own yet.'
    : own.finished
      ? `datatest's own Python environment no longer works: ${own.python}`
      : `The install of datatest's own Python environment was interrupted, or is still running.`;
  throw new UsageError(`${problem}\nTo mend it: ${installCommand(engine, own?.version)}`);
}

async function withPySpark(command: string): Promise<PythonEnvironment | undefined> {
  const python = await probePySpark(command);
  return 'failure' in python || !(python.moduleDir || python.packages['databricks-connect']) ? undefined : python;
}

async function pipInstall(python: PythonEnvironment, engine: EngineName): Promise<string> {
  return pipCommand(python, 'install', ...(await loadEngine(engine)).requirements(undefined).packages);
}
