import { type PythonEnvironment, UsageError } from '@datatest/system';
import { pipCommand } from '../python/environment.ts';

/** The pairs that datatest is tested with, by Spark's version. The first is the default. */
const TESTED: Record<string, { pyspark: string; delta: string; more: string[] }> = {
  '4.2': { pyspark: '4.2.0', delta: '4.4.1', more: ['pandas>=2.2,<3', 'pyarrow>=18'] },
  '4.0': { pyspark: '4.0.5', delta: '4.0.1', more: ['pandas>=2.2,<3', 'pyarrow>=18'] },
  '3.5': { pyspark: '3.5.10', delta: '3.3.3', more: ['pandas>=2.2,<3', 'pyarrow>=18', 'setuptools'] },
};
const DEFAULT = '4.2';

export interface SparkVersions {
  pyspark: string;
  delta: string;
  /** Spark's major and minor version. */
  spark: string;
  deltaCoordinates: string;
}

export function testedRequirements(choice = DEFAULT): { version: string; packages: string[] } {
  const [version, versions] =
    Object.entries(TESTED).find(([key, { pyspark }]) => choice === key || choice === pyspark) ?? [];
  if (!version || !versions) {
    const known = Object.keys(TESTED).join(', ');
    throw new UsageError(`--pyspark takes one of ${known}, not "${choice}". For another, use a .venv of your own.`);
  }
  return { version, packages: [`pyspark==${versions.pyspark}`, `delta-spark==${versions.delta}`, ...versions.more] };
}

/** The environment's PySpark and Delta, if they fit each other. */
export function versionsOf(python: PythonEnvironment): SparkVersions {
  const { pyspark: sparkPackage, 'delta-spark': deltaPackage } = python.packages;
  const pyspark = sparkPackage?.version ?? '0';
  const spark = pyspark.split('.').slice(0, 2).join('.');
  const refuse = (problem: string): never => {
    const tested = testedRequirements(spark in TESTED ? spark : DEFAULT).packages.slice(0, 2);
    throw new UsageError(`${python.executable} ${problem}.\nTo mend it: ${pipCommand(python, 'install', ...tested)}`);
  };
  if (!sparkPackage) return refuse('has a module named pyspark, but not the package that brings Spark itself');
  if (compareVersions(pyspark, '3.5') < 0) return refuse(`has PySpark ${pyspark}, and datatest needs 3.5 or later`);
  if (!deltaPackage) return refuse(`has PySpark ${pyspark}, but not delta-spark`);
  const delta = deltaPackage.version;
  if (!fits(spark, delta) || !allows(deltaPackage.requires, pyspark)) {
    return refuse(`has PySpark ${pyspark} and delta-spark ${delta}, which do not fit each other`);
  }
  const suffix = spark === '3.5' ? '2.12' : compareVersions(delta, '4.1') < 0 ? '2.13' : `${spark}_2.13`;
  return { pyspark, delta, spark, deltaCoordinates: `io.delta:delta-spark_${suffix}:${delta}` };
}

/** Some releases of Delta declare a wider range of PySpark than they work with. */
function fits(spark: string, delta: string): boolean {
  if (compareVersions(delta, '4.1') >= 0) return compareVersions(spark, '4') >= 0;
  return compareVersions(delta, '3') >= 0 && spark === (compareVersions(delta, '4') >= 0 ? '4.0' : '3.5');
}

function allows(requirements: readonly string[], pyspark: string): boolean {
  const requirement = requirements.find((line) => /^pyspark\b/.test(line)) ?? '';
  return [...requirement.matchAll(/([<>])(=?)\s*([\d.]+)/g)].every(([, side, orEqual, bound]) => {
    const order = compareVersions(pyspark, bound as string);
    return order === 0 ? orEqual === '=' : order < 0 === (side === '<');
  });
}

export function compareVersions(a: string, b: string): number {
  const [left, right] = [a, b].map((version) => version.split('.').map((part) => Number.parseInt(part, 10) || 0));
  return [0, 1, 2].map((at) => (left?.[at] ?? 0) - (right?.[at] ?? 0)).find((difference) => difference !== 0) ?? 0;
}
