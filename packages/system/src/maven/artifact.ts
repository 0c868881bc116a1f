import { UsageError } from '../errors/usage-error.ts';

/** One file in a Maven repository. */
export interface Artifact {
  group: string;
  name: string;
  version: string;
  extension: string;
  classifier?: string;
}

// Each part becomes a piece of a path and of a URL.
const PART = /^\w[\w.+-]*$/;

/** Reads `group:name:version`, with an optional `:extension` and `:classifier`. */
export function parseCoordinates(coordinates: string): Artifact {
  const parts = coordinates.split(':');
  if (parts.length < 3 || parts.length > 5 || !parts.every((part) => PART.test(part))) {
    throw new UsageError(`${JSON.stringify(coordinates)} is not a Maven artifact. Write it as group:name:version.`);
  }
  const [group = '', name = '', version = '', extension = 'jar', classifier] = parts;
  return { group, name, version, extension, classifier };
}

export function coordinatesOf({ group, name, version }: Artifact): string {
  return `${group}:${name}:${version}`;
}

/** Two artifacts with one key are versions of the same library. */
export function conflictKey({ group, name, extension, classifier }: Artifact): string {
  return `${group}:${name}:${extension}:${classifier ?? ''}`;
}

function fileNameOf({ name, version, classifier, extension }: Artifact): string {
  return `${name}-${version}${classifier ? `-${classifier}` : ''}.${extension}`;
}

/** Where a repository keeps an artifact. */
export function repositoryPath(artifact: Artifact): string {
  const { group, name, version, classifier, extension } = artifact;
  if (![group, name, version, extension, classifier || 'none'].every((part) => PART.test(part))) {
    throw new UsageError(`Cannot fetch ${coordinatesOf(artifact)}: only plain names and exact versions are supported.`);
  }
  return [...group.split('.'), name, version, fileNameOf(artifact)].join('/');
}
