import { everyField, type Schema, toSparkType, typesWithin } from '@datatest/core/schema';
import { DeltaError } from '../delta-error.ts';
import { isEnabled, READER_FEATURES, readerFeaturesOf, unsupportedFeatures, writerFeaturesOf } from '../features.ts';
import type { Metadata, Protocol } from '../log/actions.ts';
import type { TableDefinition } from '../log/snapshot.ts';

/**
 * Writer features that we honour. Whole files are only added or removed, which needs no change data files.
 * Those that rest on Spark SQL expressions are honoured by refusing a table that uses them.
 */
const WRITER_FEATURES: ReadonlySet<string> = new Set([
  ...READER_FEATURES,
  'allowColumnDefaults',
  'appendOnly',
  'changeDataFeed',
  'checkConstraints',
  'domainMetadata',
  'generatedColumns',
  'identityColumns',
  'inCommitTimestamp',
  'invariants',
]);

/** Keys of a column's metadata that put such a feature to use. */
const COLUMN_RULES = [
  { key: /^delta\.invariants$/, rule: 'an invariant', feature: 'invariants' },
  { key: /^delta\.generationExpression$/, rule: 'a generation expression', feature: 'generatedColumns' },
  { key: /^delta\.identity\./, rule: 'an identity', feature: 'identityColumns' },
];

/** The properties of Delta's own that can be set, with the feature that each needs. */
const FEATURE_BY_PROPERTY = new Map([
  ['delta.appendOnly', 'appendOnly'],
  ['delta.columnMapping.mode', 'columnMapping'],
  ['delta.enableChangeDataFeed', 'changeDataFeed'],
  ['delta.enableDeletionVectors', 'deletionVectors'],
  ['delta.enableTypeWidening', 'typeWidening'],
]);

const FEATURE_BY_TYPE = new Map<unknown, string>([
  ['timestamp_ntz', 'timestampNtz'],
  ['variant', 'variantType'],
]);

export function checkWritable({ protocol, metadata, schema }: TableDefinition, removesRows: boolean): void {
  const version = protocol.minWriterVersion;
  if (version > 7) throw new DeltaError(`its protocol needs writer version ${version}, and datatest supports up to 7.`);
  if (version === 7 && !protocol.writerFeatures) {
    throw new DeltaError('its protocol has writer version 7, but no "writerFeatures".');
  }
  const unknown = writerFeaturesOf(protocol).filter((feature) => !WRITER_FEATURES.has(feature));
  if (unknown.length > 0) throw unsupportedFeatures('writer', unknown);
  if (removesRows && isEnabled(metadata, 'delta.appendOnly')) {
    throw new DeltaError('it is append-only (delta.appendOnly), so it cannot be overwritten.');
  }
  const constraint = Object.keys(metadata.configuration ?? {}).find((key) => /^delta\.constraints\./i.test(key));
  if (constraint) throw unenforced(`it has the CHECK constraint ${constraint}`, 'checkConstraints');
  for (const { field, path } of everyField(schema)) {
    const used = COLUMN_RULES.find(({ key }) => Object.keys(field.metadata ?? {}).some((name) => key.test(name)));
    if (used) throw unenforced(`column "${path}" has ${used.rule}`, used.feature);
  }
}

function unenforced(what: string, feature: string): DeltaError {
  return new DeltaError(`${what} (the writer feature "${feature}"), which datatest cannot enforce.`);
}

export function checkProperties(properties: Record<string, string>): void {
  const other = Object.keys(properties).find((key) => /^delta\./i.test(key) && !FEATURE_BY_PROPERTY.has(key));
  if (other !== undefined) throw new DeltaError(`datatest cannot set the table property ${JSON.stringify(other)}.`);
}

/** `current` itself if it allows this schema and these properties, and otherwise the least that does. */
export function protocolFor(schema: Schema, { configuration }: Metadata, current?: Protocol): Protocol {
  const base = current ?? { minReaderVersion: 1, minWriterVersion: 2 };
  const has = [...writerFeaturesOf(base), ...readerFeaturesOf(base)];
  const types = everyField(schema).flatMap(({ field }) => typesWithin(field.type));
  const isOn = (property: string): boolean => !/^(false|none)$/i.test(configuration?.[property] ?? 'false');
  const lacking = [
    ...types.flatMap((type) => FEATURE_BY_TYPE.get(toSparkType(type)) ?? []),
    ...[...FEATURE_BY_PROPERTY].flatMap(([property, feature]) => (isOn(property) ? feature : [])),
  ].filter((feature) => !has.includes(feature) && !has.includes(`${feature}-preview`));
  if (lacking.length === 0) return base;
  const writerFeatures = [...new Set([...has, ...lacking])];
  const readerFeatures = writerFeatures.filter((feature) => READER_FEATURES.has(feature));
  if (readerFeatures.length === 0 && base.minReaderVersion < 3) {
    return { minReaderVersion: 1, minWriterVersion: 7, writerFeatures };
  }
  return { minReaderVersion: 3, minWriterVersion: 7, readerFeatures, writerFeatures };
}
