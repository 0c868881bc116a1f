import { readFileSync } from 'node:fs';
import type { XmlElement } from '@rgrove/parse-xml';
import { UsageError } from '../errors/usage-error.ts';
import { type Artifact, conflictKey, coordinatesOf } from './artifact.ts';
import type { Downloader } from './download.ts';
import { elementsAt, rootElement, textAt } from './xml.ts';

export interface Dependency extends Artifact {
  scope?: string;
  optional: boolean;
  /** `group:name`, where either may be `*`. */
  exclusions: string[];
}

/** A POM with its parents, properties and imported version lists applied. */
export interface Pom {
  dependencies: Dependency[];
  managed: Map<string, Dependency>;
}

/** A POM and its parents as written, nearest first. */
type ParentChain = XmlElement[];

/** Reads POMs, each once. Profiles count only where they are active by default. */
export class PomReader {
  private readonly chains = new Map<string, Promise<ParentChain>>();

  constructor(private readonly downloader: Downloader) {}

  async read(artifact: Artifact, importedBy: readonly string[] = []): Promise<Pom> {
    const id = coordinatesOf(artifact);
    if (importedBy.includes(id)) throw new UsageError(`The POM of ${id} imports itself.`);
    const sections = (await this.parentChainOf(artifact, [])).flatMap((project) => [
      ...defaultProfiles(project),
      project,
    ]);
    const expand = expander(sections, artifact);
    const listed = (path: string): Dependency[] =>
      firstPerLibrary(
        sections.flatMap((section) => elementsAt(section, path)).map((entry) => dependency(entry, expand)),
      );

    const declared = listed('dependencyManagement/dependencies/dependency');
    const imports = declared.filter(({ scope }) => scope === 'import');
    const imported = await Promise.all(imports.map((bom) => this.read(bom, [...importedBy, id])));
    const versions = firstPerLibrary([...declared, ...imported.flatMap((bom) => [...bom.managed.values()])]);
    const managed = new Map(versions.map((entry) => [conflictKey(entry), entry]));
    const dependencies = listed('dependencies/dependency').map((entry) => {
      const defaults = managed.get(conflictKey(entry));
      return {
        ...entry,
        version: entry.version || (defaults?.version ?? ''),
        scope: entry.scope ?? defaults?.scope,
        exclusions: entry.exclusions.length > 0 ? entry.exclusions : (defaults?.exclusions ?? []),
      };
    });
    return { dependencies, managed };
  }

  private parentChainOf(artifact: Artifact, descendants: readonly string[]): Promise<ParentChain> {
    const id = coordinatesOf(artifact);
    if (descendants.includes(id)) throw new UsageError(`The POM of ${id} is its own parent.`);
    const load = async (): Promise<ParentChain> => {
      const file = await this.downloader.fetch({ ...artifact, extension: 'pom', classifier: undefined });
      const project = rootElement(readFileSync(file, 'utf8'), `The POM of ${id}`);
      const [parent] = elementsAt(project, 'parent');
      return [project, ...(parent ? await this.parentChainOf(dependency(parent, String), [...descendants, id]) : [])];
    };
    const chain = this.chains.get(id) ?? load();
    this.chains.set(id, chain);
    return chain;
  }
}

function defaultProfiles(project: XmlElement): XmlElement[] {
  return elementsAt(project, 'profiles/profile').filter(
    (profile) => textAt(profile, 'activation/activeByDefault') === 'true',
  );
}

function firstPerLibrary(dependencies: Dependency[]): Dependency[] {
  const first = new Map<string, Dependency>();
  for (const entry of dependencies) if (!first.has(conflictKey(entry))) first.set(conflictKey(entry), entry);
  return [...first.values()];
}

/** Fills in `${name}`. An unknown name stays, and is refused only if that dependency is fetched. */
function expander(sections: XmlElement[], artifact: Artifact): (text: string) => string {
  const properties = sections.flatMap((section) => elementsAt(section, 'properties/*')).reverse();
  const values = new Map(properties.map((property) => [property.name, property.text.trim()]));
  const own: Record<string, string> = { groupId: artifact.group, artifactId: artifact.name, version: artifact.version };
  const ofProject = (path: string): string | undefined =>
    own[path] ?? sections.map((section) => textAt(section, path.replaceAll('.', '/'))).find(Boolean);
  const expand = (text: string, depth = 0): string =>
    text.replace(/\$\{([^}]+)\}/g, (whole, name: string) => {
      const path = /^(?:project|pom)\.(.+)/.exec(name)?.[1];
      const value = (path && ofProject(path)) ?? values.get(name) ?? ofProject(name);
      return value === undefined || depth > 20 ? whole : expand(value, depth + 1);
    });
  return expand;
}

function dependency(entry: XmlElement, expand: (text: string) => string): Dependency {
  const field = (name: string, of = entry): string => expand(textAt(of, name) ?? '');
  const type = field('type') || 'jar';
  return {
    group: field('groupId'),
    name: field('artifactId'),
    // `[1.2]` is a range of one version.
    version: field('version').replace(/^\[([^,]+)\]$/, '$1'),
    extension: type === 'bundle' || type === 'test-jar' ? 'jar' : type,
    classifier: field('classifier') || (type === 'test-jar' ? 'tests' : undefined),
    scope: field('scope') || undefined,
    optional: field('optional') === 'true',
    exclusions: elementsAt(entry, 'exclusions/exclusion').map(
      (exclusion) => `${field('groupId', exclusion)}:${field('artifactId', exclusion)}`,
    ),
  };
}
