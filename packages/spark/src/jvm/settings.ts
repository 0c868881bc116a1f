import { UsageError } from '@datatest/system';
import type { SparkOptions } from '../types.ts';

const OURS = 'org.apache.spark.sql.datatest';
const EXTENSIONS = ['io.delta.sql.DeltaSparkSessionExtension', `${OURS}.Extension`];

/** What datatest cannot work without, and why. `{host}` is the host's folder. */
const FIXED: Record<string, [value: string, reason: string]> = {
  'spark.sql.catalog.spark_catalog': ['org.apache.spark.sql.delta.catalog.DeltaCatalog', 'the tables are Delta tables'],
  'spark.sql.catalogImplementation': ['in-memory', 'each test gets a catalog of its own'],
  'spark.sql.warehouse.dir': ['{host}/warehouse', 'each test gets a warehouse of its own, under spark.dir'],
  'spark.python.daemon.module': ['datatest_spark.jvm.daemon', 'that is how mocks reach workers'],
  'spark.python.use.daemon': ['true', 'that is how mocks reach workers'],
  'spark.python.worker.reuse': ['false', 'a worker that was used again would carry one test into the next'],
  'spark.driver.bindAddress': ['127.0.0.1', 'Spark listens on loopback only'],
  'spark.driver.host': ['127.0.0.1', 'Spark listens on loopback only'],
  'spark.hadoop.fs.file.impl': [`${OURS}.LocalFiles`, 'that is how /Volumes comes to lie under spark.dir'],
};

/** For tables of test size. docs/spark-settings.md lists those that can change a result, and must follow this list. */
const DEFAULTS: Record<string, string> = {
  'spark.master': 'local[2]',
  'spark.app.name': 'datatest',
  'spark.driver.memory': '2g',
  'spark.ui.enabled': 'false',
  'spark.ui.showConsoleProgress': 'false',
  'spark.ui.retainedJobs': '10',
  'spark.ui.retainedStages': '10',
  'spark.sql.ui.retainedExecutions': '10',
  'spark.sql.ui.explainMode': 'simple',
  'spark.sql.sources.default': 'delta',
  'spark.sql.legacy.createHiveTableByDefault': 'false',
  'spark.sql.shuffle.partitions': '1',
  'spark.databricks.delta.snapshotPartitions': '1',
  // A copy of the file list that no read uses, and that costs a Spark job for each new table.
  'spark.databricks.delta.allFilesInCrc.enabled': 'false',
  'spark.sql.adaptive.enabled': 'false',
  'spark.sql.lightweightPlanChangeValidation': 'false',
  'spark.sql.codegen.wholeStage': 'false',
  // Delta's own queries alone would fill the usual 100.
  'spark.sql.codegen.cache.maxEntries': '1000',
  // Else each test's session would have a class loader and a Python daemon of its own.
  'spark.sql.artifact.isolation.enabled': 'false',
  // As from Spark 4 on. Spark 3.5 would refuse a fixture's date such as 0001-01-01.
  'spark.sql.parquet.datetimeRebaseModeInRead': 'CORRECTED',
  // Spark 4.0 needs it for the variants that DuckDB writes.
  'spark.sql.variant.allowReadingShredded': 'true',
  'spark.sql.streaming.stopTimeout': '5s',
  'spark.python.task.killTimeout': '200ms',
  'spark.hadoop.fs.dbfs.impl': `${OURS}.DbfsFiles`,
  'spark.hadoop.fs.AbstractFileSystem.file.impl': `${OURS}.LocalContext`,
  'spark.hadoop.fs.AbstractFileSystem.dbfs.impl': `${OURS}.DbfsContext`,
};

/** Spark 3.5.10's vectorized reader refuses how DuckDB pads a page, so any fixture with a NULL. */
const DEFAULTS_OF_VERSION: Record<string, Record<string, string>> = {
  '3.5': { 'spark.sql.parquet.enableVectorizedReader': 'false' },
};

/** SQL settings that Spark reads only as it starts. */
const STATIC_SQL =
  /^spark\.sql\.(extensions|globalTempDatabase|queryExecutionListeners|cache\.serializer|codegen\.(cache|comments)|ui\.|hive\.|artifact\.|metadataCacheTTLSeconds|filesourceTableRelationCacheSize|streaming\.(streamingQueryListeners|ui\.)|\w+\.maxThreadThreshold|sources\.schemaStringLengthThreshold)/;

export interface Settings {
  /** For the JVM as it starts. */
  atStart: Record<string, string>;
  /** For each test's session. */
  session: Record<string, string>;
  packages: string[];
  jars: string[];
  javaOptions: string[];
  heap: string;
}

/** Adds the user's settings to ours. Those that `spark-submit` would act on are acted on here. */
export function settingsFrom(options: SparkOptions, sparkVersion: string): Settings {
  const given = Object.entries(options.config ?? {}).map(([key, value]) => [key, String(value)] as const);
  for (const [key, value] of given) checkSetting(key, value);
  const isSession = ([key]: readonly [string, string]): boolean =>
    /^spark\.(sql|databricks)\.|^(?!spark\.)/.test(key) && !STATIC_SQL.test(key) && !(key in FIXED);
  const fixed = Object.fromEntries(Object.entries(FIXED).map(([key, [value]]) => [key, value]));
  const all = {
    ...DEFAULTS,
    ...DEFAULTS_OF_VERSION[sparkVersion],
    ...Object.fromEntries(given.filter((entry) => !isSession(entry))),
    ...fixed,
  };
  const take = (key: string, separator: RegExp): string[] => {
    const items = all[key]?.split(separator).filter(Boolean) ?? [];
    delete all[key];
    return items;
  };
  all['spark.sql.extensions'] = [...new Set([...take('spark.sql.extensions', /\s*,\s*/), ...EXTENSIONS])]
    .sort((a, b) => Number(a.startsWith(OURS)) - Number(b.startsWith(OURS)))
    .join(',');
  return {
    packages: [...(options.packages ?? []), ...take('spark.jars.packages', /\s*,\s*/)],
    jars: [...(options.jars ?? []), ...take('spark.jars', /\s*,\s*/), ...take('spark.driver.extraClassPath', /:/)],
    javaOptions: ['default', 'extra'].flatMap((kind) => wordsOf(all[`spark.driver.${kind}JavaOptions`] ?? '')),
    heap: (all['spark.driver.memory'] as string).toLowerCase().replace(/b$/, '').replace(/\d$/, '$&m'),
    atStart: all,
    session: Object.fromEntries(given.filter(isSession)),
  };
}

function checkSetting(key: string, value: string): void {
  const refuse = (reason: string): never => {
    throw new UsageError(`The option spark.config cannot set "${key}" to "${value}": ${reason}.`);
  };
  const [fixed, reason = ''] = Object.hasOwn(FIXED, key) ? (FIXED[key] ?? []) : [];
  if (fixed !== undefined && fixed !== value) refuse(reason);
  if (key === 'spark.master' && !/^local(\[.+\])?$/.test(value)) refuse('Spark runs on this machine, as local[n]');
  if (key === 'spark.remote') refuse('Spark runs on this machine');
  if (key === 'spark.driver.memory' && !/^\d+([kmgt]b?)?$/i.test(value)) refuse('it takes a size such as 4g');
  if (/^spark\.jars\.(repositories|ivy|ivySettings)$/.test(key))
    refuse('name a mirror in DATATEST_MAVEN_MIRROR instead');
  if (key === 'spark.jars.excludes') refuse('list the jars that you want in the option spark.jars instead');
  if (/^spark\.pyspark\.(driver\.)?python$/.test(key)) refuse('use the option spark.python');
  if (key === 'spark.submit.pyFiles') refuse('use the option spark.pythonPath');
  if (key === 'spark.driver.extraLibraryPath') refuse('set LD_LIBRARY_PATH instead');
}

function wordsOf(text: string): string[] {
  return (text.match(/(?:[^\s"']+|"[^"]*"|'[^']*')+/g) ?? []).map((word) =>
    word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'),
  );
}

export function bytesOf(heap: string): number {
  return Number.parseInt(heap, 10) * 1024 ** ('kmgt'.indexOf(heap.slice(-1)) + 1);
}
