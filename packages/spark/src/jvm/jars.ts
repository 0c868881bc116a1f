import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import {
  type Artifact,
  buildOnce,
  fetchArtifacts,
  lastLines,
  runProgram,
  UsageError,
  userCachePath,
} from '@datatest/system';
import { assetPath, shortHash } from '../assets.ts';
import type { Java } from './java.ts';
import type { SparkVersions } from './versions.ts';

type Progress = (message: string) => void;

export function sparkJars(pysparkDir: string): string[] {
  const folder = join(pysparkDir, 'jars');
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.jar')) : [];
  return names.sort().map((name) => join(folder, name));
}

/** Fetches only Delta's own jars: the libraries that it asks for are older than Spark's, and would break it. */
export function deltaJars(versions: SparkVersions, progress: Progress): Promise<string[]> {
  return fetchJars([versions.deltaCoordinates], ({ group }) => !/^io\.(delta|unitycatalog)$/.test(group), progress);
}

/** Fetches the packages and their dependencies, except those that Spark already has. */
export function packageJars(packages: readonly string[], present: string[], progress: Progress): Promise<string[]> {
  const names = new Set(present.map((jar) => /([^/]+?)-\d[^/]*\.jar$/.exec(jar)?.[1]));
  return fetchJars(packages, ({ name }) => names.has(name), progress);
}

export function userJars(jars: readonly string[], rootDir: string): string[] {
  return jars.map((jar) => {
    const path = resolve(rootDir, jar.replace(/^file:(\/\/)?/, ''));
    if (!existsSync(path)) throw new UsageError(`The option spark.jars names ${jar}, and there is no file ${path}.`);
    return path;
  });
}

async function fetchJars(
  coordinates: readonly string[],
  skip: (artifact: Artifact) => boolean,
  progress: Progress,
): Promise<string[]> {
  if (coordinates.length === 0) return [];
  let isDownloading = false;
  const onProgress = (state: string): void => {
    // Progress is shown only once something is downloaded.
    isDownloading ||= !state.endsWith(' 0.0 MB');
    if (isDownloading) progress(`Fetching ${coordinates.join(', ')}: ${state}`);
  };
  const artifacts = await fetchArtifacts(coordinates, { skip, onProgress });
  if (isDownloading) progress(`Fetched ${coordinates.join(', ')}`);
  return artifacts.map(({ path }) => path);
}

/**
 * Compiles the `scala` folder with the compiler that PySpark ships, so that it fits the installed Spark and needs no
 * JDK.
 */
export async function extensionJar(
  java: Java,
  versions: SparkVersions,
  classPath: string[],
  progress: Progress,
): Promise<string> {
  const sources = readdirSync(assetPath('scala'))
    .filter((name) => name.endsWith('.scala'))
    .map((name) => join(assetPath('scala'), name));
  const hash = shortHash(sources.map((source) => readFileSync(source, 'utf8')));
  const folder = userCachePath('spark', 'extension', `${versions.pyspark}-${versions.delta}-${hash}`);
  await buildOnce(folder, async (draft) => {
    progress(`Compiling datatest's extension for Spark ${versions.pyspark}`);
    const compiler = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-cp', classPath.join(delimiter)];
    const flags = ['scala.tools.nsc.Main', '-usejavacp', '-nowarn', '-d', join(draft, 'datatest.jar')];
    const { succeeded, output } = await runProgram([java.executable, ...compiler, ...flags, ...sources]);
    if (succeeded) return;
    throw new UsageError(
      `datatest's extension does not compile for PySpark ${versions.pyspark} with Delta ${versions.delta}:\n` +
        `${lastLines(output, 12)}\nFor a pair that works: npx datatest spark install`,
    );
  });
  return join(folder, 'datatest.jar');
}
