import { shellWord } from '@datatest/reporters';
import { type PythonEnvironment, probePython } from '@datatest/system';

const PACKAGES = [
  'pyspark',
  'delta-spark',
  'databricks-connect',
  'pyspark-client',
  'pysail',
  'grpcio',
  'pandas',
  'pyarrow',
];

/** The environment's `moduleDir` is the folder of `pyspark`. */
export function probePySpark(command: string): ReturnType<typeof probePython> {
  return probePython(command, { module: 'pyspark', packages: PACKAGES });
}

/** `python -m pip <words>`, to paste into a shell. */
export function pipCommand(python: PythonEnvironment, ...words: string[]): string {
  return [python.executable, '-m', 'pip', ...words].map(shellWord).join(' ');
}
