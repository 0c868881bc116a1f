import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { findExecutable, javaVersion, UsageError } from '@datatest/system';
import { compareVersions } from './versions.ts';

export interface Java {
  executable: string;
  version: string;
}

const INSTALL =
  'sudo apt-get install openjdk-17-jre-headless (Debian, Ubuntu), or brew install --cask temurin@17 (macOS)';

/** The Java that Spark itself would take: that of JAVA_HOME, else the first on PATH. */
export async function findJava(spark: string): Promise<Java> {
  const { JAVA_HOME } = process.env;
  const path = JAVA_HOME ? [join(JAVA_HOME, 'bin/java')].find(existsSync) : findExecutable(['java']);
  const version = path && (await javaVersion(realpathSync(path)));
  if (!path || !version) {
    throw new UsageError(
      JAVA_HOME
        ? `Spark needs Java 17 or later, and JAVA_HOME (${JAVA_HOME}) has none.\nTo mend it: unset JAVA_HOME, or point it at a Java. To install one: ${INSTALL}`
        : `Spark needs Java 17 or later, and no java is on PATH.\nTo mend it: ${INSTALL}`,
    );
  }
  const major = Number.parseInt(version, 10);
  const hasLimit = compareVersions(spark, '4.2') < 0;
  if (major < 17 || (hasLimit && major > 21)) {
    throw new UsageError(
      `Spark ${spark} needs Java ${hasLimit ? '17 to 21' : '17 or later'}, and ${path} is Java ${version}.\n` +
        `To mend it: point JAVA_HOME at another. To install one: ${INSTALL}`,
    );
  }
  return { executable: realpathSync(path), version };
}
