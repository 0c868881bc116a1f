import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { privateEnvironment } from '../../packages/spark/src/python/private-environment.ts';
import { findProgram, lacks } from '../harness/programs.ts';
import { createProject, type JsonRunResult, type RunOptions, repoRoot } from '../harness/project.ts';

/** A JVM is slow to start, and slower beside other suites. This only stops a hang. */
export const LONG = { timeout: 1_200_000 };

export function lacksSpark(): boolean {
  const python =
    process.env.DATATEST_PYTHON ?? (privateEnvironment('jvm')?.finished && privateEnvironment('jvm')?.python);
  const hasJava = process.env.JAVA_HOME || findProgram('java');
  return lacks(python && existsSync(python) && hasJava, 'Java and PySpark', 'bash .ci/install/spark.sh');
}

/** Runs the suite in `conformance/`. */
export function runConformance(engine: string, args: string[] = [], options: RunOptions = {}): Promise<JsonRunResult> {
  const project = createProject();
  cpSync(join(repoRoot, 'e2e/spark/conformance'), project.dir, { recursive: true });
  return project.runJson(args, { ...options, env: { SPARK_ENGINE: engine, ...options.env } });
}

/** Each failed test's title and first error, which reads better in a failure than a count does. */
export function failuresOf({ statuses, errorOf, report }: JsonRunResult): string[] {
  const failed = Object.keys(statuses).filter((title) => statuses[title] === 'failed');
  return [
    ...report.errors.map((error) => error.message),
    ...failed.map((title) => `${title}: ${errorOf(title)?.stack}`),
  ];
}
