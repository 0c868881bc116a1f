import { privateEnvironment } from '../../../packages/spark/src/python/private-environment.ts';
import { lacks } from '../../harness/programs.ts';

export function lacksSail(): boolean {
  return lacks(
    privateEnvironment('sail')?.finished,
    "Sail and PySpark's Connect client",
    'bash .ci/install/spark-sail.sh',
  );
}
