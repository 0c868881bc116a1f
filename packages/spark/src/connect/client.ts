// What the engines behind PySpark's Connect client share.
import { type PythonEnvironment, UsageError } from '@datatest/system';
import type { EngineName, Requirements, SparkHostSpec } from '../engine.ts';
import { compareVersions } from '../jvm/versions.ts';
import { pipCommand } from '../python/environment.ts';
import type { SparkOptions } from '../types.ts';

const TESTED = { spark: '4.2', client: '4.2.0', delta: '4.4.1' };

/** The spec of a host that runs the client. The engine adds its own variables and stamps. */
export function clientSpec(python: PythonEnvironment, name: EngineName, versions: string): SparkHostSpec {
  const env = { SPARK_CONNECT_MODE_ENABLED: '1', SPARK_REMOTE: null, SPARK_API_MODE: null };
  const description = `${name} (${versions})`;
  return { python: python.executable, engine: { name }, env, stamps: [], memoryBytes: 2 ** 29, description };
}

/** Asks for the Connect client alone, which has no jars. `owner` is the first words of an error. */
export function clientRequirements(choice: string | undefined, owner: string, more: string[] = []): Requirements {
  if (choice !== undefined && choice !== TESTED.spark && choice !== TESTED.client) {
    throw new UsageError(
      `${owner} --pyspark takes ${TESTED.spark}, not "${choice}". For another, use a .venv of your own.`,
    );
  }
  return {
    version: TESTED.spark,
    packages: [...more, `pyspark-client==${TESTED.client}`, 'pandas>=2.2,<3', 'importlib_metadata'],
    // Jobs may import delta-spark, but its dependencies would bring the whole of PySpark.
    withoutDependencies: [`delta-spark==${TESTED.delta}`],
  };
}

/**
 * The version of the environment's Connect client. The environment must also have the `wanted` packages, as
 * `name==version`.
 */
export function clientVersion(python: PythonEnvironment, owner: string, wanted: string[] = []): string {
  const { pyspark, 'pyspark-client': client, grpcio, pandas, pyarrow } = python.packages;
  const version = (pyspark ?? client)?.version ?? '0';
  if (compareVersions(version, '4') < 0) {
    throw new UsageError(
      `${owner} needs PySpark 4.0 or later, and ${python.executable} has ${version}. Set the option spark.python to another.`,
    );
  }
  const missing = [
    ...wanted.filter((requirement) => !python.packages[requirement.replace(/==.*/, '')]),
    ...(grpcio && pandas && pyarrow ? [] : [pyspark ? `pyspark[connect]==${version}` : `pyspark-client==${version}`]),
  ];
  if (missing.length === 0) return version;
  throw new UsageError(
    `${owner} needs packages that ${python.executable} lacks.\nTo mend it: ${pipCommand(python, 'install', ...missing)}`,
  );
}

/** The option `config` for a session. What only a JVM of our own could take is refused, with `reason`. */
export function sessionConfigOf(options: SparkOptions, reason: string): Record<string, string> {
  const config = Object.entries(options.config ?? {}).map(([key, value]) => [key, String(value)] as const);
  const atStart =
    /^spark\.(jars|master|remote|driver\.|executor\.|sql\.(extensions|warehouse\.dir|catalogImplementation))/;
  const [refused] = [
    ...(['packages', 'jars'] as const).filter((key) => options[key]?.length).map((key) => `spark.${key}`),
    ...config.filter(([key]) => atStart.test(key)).map(([key]) => `spark.config "${key}"`),
  ];
  if (refused) throw new UsageError(`The option ${refused} cannot be honoured: ${reason}`);
  return Object.fromEntries(config);
}
