import { type Artifact, conflictKey, parseCoordinates } from './artifact.ts';
import type { Dependency, PomReader } from './pom.ts';
import type { Repository } from './repository.ts';

export interface FetchOptions {
  /** Whether to fetch what the artifacts need at run time too. Defaults to true. */
  transitive?: boolean;
  /** Leaves a dependency out, with all that only it needs. */
  skip?(artifact: Artifact): boolean;
  /** Called often, with a line such as `12 of 80 files, 31.2 MB`. */
  onProgress?(message: string): void;
  repository?: Repository;
}

export interface FetchedArtifact extends Artifact {
  /** In the user's cache. */
  path: string;
}

/**
 * Fetches `group:name:version[:extension[:classifier]]` from Maven Central or the user's mirror, without Maven,
 * and checks each file's checksum. The result is in class path order. What is cached needs no network.
 */
export async function fetchArtifacts(
  coordinates: readonly string[],
  options: FetchOptions = {},
): Promise<FetchedArtifact[]> {
  // Most runs download nothing, and should not load an XML parser.
  const [{ Downloader }, { PomReader }, { userRepository }] = await Promise.all([
    import('./download.ts'),
    import('./pom.ts'),
    import('./repository.ts'),
  ]);
  const { transitive = true, skip = () => false, onProgress, repository = userRepository() } = options;
  let stage = 'finding dependencies';
  const report = (): void => onProgress?.(`${stage}, ${(downloader.bytesReceived / 1e6).toFixed(1)} MB`);
  const downloader = new Downloader(repository, report);
  const roots = coordinates.map(parseCoordinates);
  const artifacts = transitive ? await withDependencies(roots, new PomReader(downloader), skip) : roots;
  let done = 0;
  stage = `0 of ${artifacts.length} files`;
  return Promise.all(
    artifacts.map(async ({ group, name, version, extension, classifier }) => {
      const artifact = { group, name, version, extension, classifier };
      const path = await downloader.fetch(artifact);
      stage = `${++done} of ${artifacts.length} files`;
      report();
      return { ...artifact, path };
    }),
  );
}

/** Resolves dependencies breadth first, as Maven does: of two versions, the one nearer to the roots wins, and then the one listed first. */
async function withDependencies(
  roots: Artifact[],
  poms: PomReader,
  skip: (artifact: Artifact) => boolean,
): Promise<Artifact[]> {
  const chosen = new Map<string, Artifact>();
  let level: Dependency[] = roots.map((root) => ({ ...root, optional: false, exclusions: [] }));
  while (level.length > 0) {
    const fresh = level.filter((entry) => !chosen.has(conflictKey(entry)) && chosen.set(conflictKey(entry), entry));
    const needs = await Promise.all(fresh.map((parent) => neededAtRunTime(parent, poms)));
    level = needs.flat().filter((entry) => !skip(entry));
  }
  return [...chosen.values()].filter(({ extension }) => extension !== 'pom');
}

async function neededAtRunTime(parent: Dependency, poms: PomReader): Promise<Dependency[]> {
  const excluded = ({ group, name }: Artifact): boolean =>
    [`${group}:${name}`, `${group}:*`, `*:${name}`, '*:*'].some((pattern) => parent.exclusions.includes(pattern));
  return (await poms.read(parent)).dependencies
    .filter(({ scope = 'compile', optional }) => !optional && (scope === 'compile' || scope === 'runtime'))
    .filter((entry) => !excluded(entry))
    .map((entry) => ({ ...entry, exclusions: [...parent.exclusions, ...entry.exclusions] }));
}
