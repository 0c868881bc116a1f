import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { buildOnce, UsageError, userCachePath } from '@datatest/system';
import { assetPath, shortHash, stampOf } from '../assets.ts';
import type { Engine, EngineSetup, PrepareContext } from '../engine.ts';
import { launchHost } from '../host/launch.ts';
import { stopHost } from '../host/registry.ts';
import { warmUp } from '../host/warm-up.ts';
import { pipCommand } from '../python/environment.ts';
import { deltaJars, extensionJar, packageJars, sparkJars, userJars } from './jars.ts';
import { findJava } from './java.ts';
import { bytesOf, settingsFrom } from './settings.ts';
import { testedRequirements, versionsOf } from './versions.ts';

/** The Java packages that Spark's own launcher opens to reflection. */
// biome-ignore format: one line per family
const OPENED = [
  'java.lang', 'java.lang.invoke', 'java.lang.reflect', 'java.io', 'java.net', 'java.nio',
  'java.util', 'java.util.concurrent', 'java.util.concurrent.atomic',
  'jdk.internal.ref', 'sun.nio.ch', 'sun.nio.cs', 'sun.security.action', 'sun.util.calendar',
];

const JAVA_OPTIONS = [
  '-XX:+IgnoreUnrecognizedVMOptions',
  ...OPENED.map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`),
  '--add-opens=java.security.jgss/sun.security.krb5=ALL-UNNAMED',
  '--enable-native-access=ALL-UNNAMED',
  '-Djdk.reflect.useDirectMethodHandle=false',
  '-Dio.netty.tryReflectionSetAccessible=true',
  '-Dio.netty.allocator.type=pooled',
  '--sun-misc-unsafe-memory-access=allow',
  // Short jobs never repay the optimising compiler or a collector's threads.
  '-XX:TieredStopAtLevel=1',
  '-XX:ReservedCodeCacheSize=256m',
  '-XX:MetaspaceSize=512m',
  '-XX:-UsePerfData',
  '-XX:+ExitOnOutOfMemoryError',
  '-Xss4m',
  '-Dfile.encoding=UTF-8',
  '-Djava.io.tmpdir={host}/tmp',
];

/** A host's memory beside the heap: the JVM's classes and code, the host, and a few workers. */
const OVERHEAD_BYTES = 2 ** 30;
const CLASSES_FILE = 'classes.jsa';

export const jvmEngine: Engine = {
  requirements: testedRequirements,
  checkMachine: async (version) => void (await findJava(version)),
  prepare,
  /** Records the classes that a typical job loads, which later JVMs then map from one file. */
  async optimise(context) {
    const { classesFolder } = await prepare(context);
    await buildOnce(classesFolder, async (draft) => {
      context.progress('Running a first job, so that Spark starts faster from now on');
      const { spec } = await prepare(context, draft);
      const host = launchHost(spec, context.rootDir, false);
      await warmUp(host, EXIT_JVM);
      stopHost(host);
    });
  },
};

/** The classes are written as the JVM exits. */
const EXIT_JVM = `
import contextlib, logging
logging.disable()
with contextlib.suppress(Exception):
    spark._jvm.System.exit(0)
`;

/** With `draft`, the JVM records its classes in that folder. Otherwise it maps any that `classesFolder` holds. */
async function prepare(context: PrepareContext, draft?: string): Promise<EngineSetup & { classesFolder: string }> {
  const { python, options, rootDir, progress } = context;
  const versions = versionsOf(python);
  const settings = settingsFrom(options, versions.spark);
  const java = await findJava(versions.spark);
  const ownJars = sparkJars(python.moduleDir ?? '');
  if (ownJars.length === 0) {
    const reinstall = pipCommand(python, 'install', '--force-reinstall', `pyspark==${versions.pyspark}`);
    throw new UsageError(`The PySpark of ${python.executable} has no jars.\nTo mend it: ${reinstall}`);
  }
  const base = [...ownJars, ...(await deltaJars(versions, progress))];
  base.push(await extensionJar(java, versions, base, progress));
  const wanted = settings.packages.filter((coordinates) => coordinates !== versions.deltaCoordinates);
  const added = [...userJars(settings.jars, rootDir), ...(await packageJars(wanted, base, progress))];
  const baseStamp = shortHash([java.version, ...[java.executable, ...base].map(stampOf)]);
  const inherited = ['JAVA_TOOL_OPTIONS', 'JDK_JAVA_OPTIONS', '_JAVA_OPTIONS'].map((name) => process.env[name] ?? '');
  const classesFolder = userCachePath('spark', 'classes', baseStamp);
  const mapping = existsSync(classesFolder) ? [`-XX:SharedArchiveFile=${join(classesFolder, CLASSES_FILE)}`] : [];
  const command = [
    java.executable,
    ...JAVA_OPTIONS,
    ...([...settings.javaOptions, ...inherited].some((word) => /\+Use\w+GC/.test(word)) ? [] : ['-XX:+UseSerialGC']),
    ...(draft ? [`-XX:ArchiveClassesAtExit=${join(draft, CLASSES_FILE)}`] : mapping),
    `-Xmx${settings.heap}`,
    // Planning makes much garbage, and each collection must scan Spark's many classes.
    `-XX:NewSize=${Math.floor(bytesOf(settings.heap) / 4)}`,
    `-Dlog4j2.configurationFile=${join(assetPath('scala'), 'log4j2.properties')}`,
    ...Object.entries(settings.atStart).map(([key, value]) => `-D${key}=${value}`),
    ...settings.javaOptions,
    ...['-cp', [...base, ...added].join(delimiter), 'org.apache.spark.api.python.PythonGatewayServer'],
  ];
  const spec = {
    python: python.executable,
    engine: { name: 'jvm', command },
    env: environment(python.executable, python.moduleDir),
    stamps: [baseStamp, ...added.map(stampOf), ...inherited],
    memoryBytes: bytesOf(settings.heap) + OVERHEAD_BYTES,
    description: `jvm (PySpark ${versions.pyspark}, Delta ${versions.delta})`,
  };
  return { spec, sessionConfig: settings.session, classesFolder };
}

/** Unsets the variables of any other Spark on the machine, which would redirect this one. */
function environment(python: string, pysparkDir: string | null): Record<string, string | null> {
  // biome-ignore format: one line per family
  const others = [
    'SPARK_REMOTE', 'SPARK_CONNECT_MODE_ENABLED', 'SPARK_API_MODE', 'MASTER', 'SPARK_CONF_DIR', 'HADOOP_CONF_DIR',
    'SPARK_LOCAL_DIRS', 'SPARK_LOCAL_HOSTNAME', 'PYSPARK_GATEWAY_PORT', 'PYSPARK_PIN_THREAD', 'SPARK_PREFER_IPV6',
  ];
  return {
    ...Object.fromEntries(others.map((name) => [name, null])),
    SPARK_HOME: pysparkDir,
    SPARK_LOCAL_IP: '127.0.0.1',
    PYSPARK_PYTHON: python,
  };
}
