import type { DataType, ScalarName } from '@datatest/core/schema';

export interface Mapping {
  type?: string;
  properties?: Record<string, Mapping>;
  [setting: string]: unknown;
}

/** A document's source keeps every digit whatever its mapping indexes, so the narrow floats are DOUBLE too. */
// biome-ignore format: a table
const READ_AS: Record<string, ScalarName> = {
  boolean: 'BOOLEAN', byte: 'TINYINT', short: 'SMALLINT', integer: 'INTEGER', long: 'BIGINT', unsigned_long: 'UBIGINT',
  half_float: 'DOUBLE', float: 'DOUBLE', scaled_float: 'DOUBLE', double: 'DOUBLE', binary: 'BLOB',
  keyword: 'VARCHAR', text: 'VARCHAR', wildcard: 'VARCHAR', ip: 'VARCHAR', date: 'TIMESTAMPTZ', date_nanos: 'TIMESTAMPTZ',
};

/** The type that values show, with their mapping's types for its leaves. A mapping does not tell what is a list. */
export function refinedBy(mapping: Mapping | undefined, inferred: DataType): DataType {
  if (!mapping) return inferred;
  if (inferred.kind === 'LIST') return { kind: 'LIST', element: refinedBy(mapping, inferred.element) };
  const { type = '', properties = {} } = mapping;
  if (inferred.kind === 'STRUCT') {
    const fields = inferred.fields.map((field) => ({ ...field, type: refinedBy(properties[field.name], field.type) }));
    return { kind: 'STRUCT', fields };
  }
  // A date stays as the documents spell it: a day, a time without a zone, or a count.
  if (type.startsWith('date') && inferred.kind !== 'VARCHAR') return inferred;
  if (READ_AS[type]) return { kind: READ_AS[type] };
  const fields = mappedFields(mapping).map(([name, part]) => ({ name, type: refinedBy(part, { kind: 'VARCHAR' }) }));
  return fields.length > 0 && inferred.kind === 'VARCHAR' ? { kind: 'STRUCT', fields } : inferred;
}

/** The fields that documents may have. Aliases and the targets of `copy_to` exist only in the index. */
export function mappedFields({ properties = {} }: Mapping): [string, Mapping][] {
  const copies = new Set(Object.values(properties).flatMap((field) => field.copy_to ?? []));
  return Object.entries(properties).filter(([name, { type }]) => type !== 'alias' && !copies.has(name));
}

/** Whether a mapping says anything of fields: by name, by a dynamic template, or by a setting such as `dynamic`. */
export function decidesFields({ properties = {}, ...settings }: Mapping): boolean {
  return Object.keys(properties).length > 0 || Object.keys(settings).some((name) => !name.startsWith('_'));
}

/** A value that cannot be indexed, such as NaN, is still kept in the source. */
const lenient = (type: string): Mapping => ({ type, ignore_malformed: true });
const UNINDEXED: Mapping = { type: 'object', enabled: false };

// biome-ignore format: a table
const MAPPED_AS: Partial<Record<DataType['kind'], Mapping>> = {
  BOOLEAN: { type: 'boolean' }, TINYINT: { type: 'byte' }, SMALLINT: { type: 'short' }, INTEGER: { type: 'integer' },
  BIGINT: { type: 'long' }, UTINYINT: { type: 'short' }, USMALLINT: { type: 'integer' }, UINTEGER: { type: 'long' },
  FLOAT: lenient('float'), DOUBLE: lenient('double'), DECIMAL: { type: 'double' }, BLOB: { type: 'binary' },
  JSON: UNINDEXED, VARIANT: UNINDEXED, MAP: UNINDEXED, UNION: UNINDEXED,
  // As the server maps text by itself.
  VARCHAR: { type: 'text', fields: { keyword: { type: 'keyword', ignore_above: 256 } } },
};

/** The mapping of a new field. */
export function mappingFor(type: DataType): Mapping {
  if (type.kind === 'LIST') return mappingFor(type.element);
  if (type.kind === 'STRUCT') {
    return { properties: Object.fromEntries(type.fields.map((field) => [field.name, mappingFor(field.type)])) };
  }
  if (type.kind === 'DATE' || type.kind.startsWith('TIMESTAMP')) return lenient('date');
  return MAPPED_AS[type.kind] ?? { type: 'keyword' };
}
