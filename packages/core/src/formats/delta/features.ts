import { DeltaError, quotedList } from './delta-error.ts';
import type { Metadata, Protocol } from './log/actions.ts';

export type MappingMode = 'none' | 'name' | 'id';

/** The features that concern readers. We read them all, and write to tables that have them. */
export const READER_FEATURES: ReadonlySet<string> = new Set([
  'columnMapping',
  'deletionVectors',
  'timestampNtz',
  'typeWidening',
  'typeWidening-preview',
  'v2Checkpoint',
  'vacuumProtocolCheck',
  'variantType',
  'variantType-preview',
  'variantShredding',
  'variantShredding-preview',
]);

/** What each writer version before 7 adds to the one below it. */
const FEATURES_BY_WRITER_VERSION: readonly (readonly string[])[] = [
  [],
  [],
  ['appendOnly', 'invariants'],
  ['checkConstraints'],
  ['changeDataFeed', 'generatedColumns'],
  ['columnMapping'],
  ['identityColumns'],
];

export function readerFeaturesOf({ minReaderVersion, readerFeatures }: Protocol): string[] {
  return [...(minReaderVersion === 2 ? ['columnMapping'] : []), ...(readerFeatures ?? [])];
}

export function writerFeaturesOf({ minWriterVersion, writerFeatures }: Protocol): string[] {
  const implied = minWriterVersion < 7 ? FEATURES_BY_WRITER_VERSION.slice(0, minWriterVersion + 1).flat() : [];
  return [...implied, ...(writerFeatures ?? [])];
}

export function checkReadable(protocol: Protocol): void {
  const version = protocol.minReaderVersion;
  if (version < 1 || version > 3) {
    throw new DeltaError(`its protocol needs reader version ${version}, and datatest supports versions 1 to 3.`);
  }
  if (version === 3 && !protocol.readerFeatures) {
    throw new DeltaError('its protocol has reader version 3, but no "readerFeatures".');
  }
  const unknown = readerFeaturesOf(protocol).filter((feature) => !READER_FEATURES.has(feature));
  if (unknown.length > 0) throw unsupportedFeatures('reader', unknown);
}

export function unsupportedFeatures(side: 'reader' | 'writer', features: readonly string[]): DeltaError {
  const noun = features.length > 1 ? 'features' : 'feature';
  return new DeltaError(`it needs the ${side} ${noun} ${quotedList(features)}, which datatest does not support.`);
}

/** The property counts only where the protocol has the feature. */
export function columnMappingOf(protocol: Protocol, metadata: Metadata): MappingMode {
  if (!readerFeaturesOf(protocol).includes('columnMapping')) return 'none';
  const mode = metadata.configuration?.['delta.columnMapping.mode']?.toLowerCase() ?? 'none';
  if (mode === 'none' || mode === 'name' || mode === 'id') return mode;
  throw new DeltaError(`its column mapping mode ${JSON.stringify(mode)} is not "none", "name" or "id".`);
}

export function isEnabled(metadata: Metadata, property: string): boolean {
  return metadata.configuration?.[property]?.toLowerCase() === 'true';
}

export function hasInCommitTimestamps(protocol: Protocol, metadata: Metadata): boolean {
  const supported = writerFeaturesOf(protocol).includes('inCommitTimestamp');
  return supported && isEnabled(metadata, 'delta.enableInCommitTimestamps');
}
