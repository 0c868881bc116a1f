import {
  type DataType,
  EXACT_TYPE_KEY,
  everyField,
  type Field,
  LIMITS,
  mapFields,
  parseTypeName,
  type Schema,
  schemaFromStructType,
  sparkTypeName,
  typesWithin,
} from '@datatest/core/schema';
import { isObject, messageOf } from '@datatest/system';
import { DeltaError } from './delta-error.ts';
import type { MappingMode } from './features.ts';
import { canWiden } from './widening.ts';

export const PHYSICAL_NAME = 'delta.columnMapping.physicalName';
export const COLUMN_ID = 'delta.columnMapping.id';

const INTERNAL_METADATA = /^(delta\.|parquet\.field\.|(CURRENT_DEFAULT|EXISTS_DEFAULT|__COLLATIONS)$)/;
// biome-ignore format: the keys of a field, and then those of each nested type
const SCHEMA_KEYS = new Set([
  'name', 'type', 'nullable', 'metadata',
  'fields', 'elementType', 'containsNull', 'keyType', 'valueType', 'valueContainsNull', 'sqlType',
]);

/** Reads a table's `schemaString`. */
export function parseTableSchema(schemaString: string | null | undefined): Schema {
  if (!schemaString) throw new DeltaError('its metadata has no schema.');
  let schema: Schema;
  try {
    schema = schemaFromStructType(understood(JSON.parse(schemaString), 0), 'its schema');
  } catch (error) {
    throw new DeltaError(error instanceof SyntaxError ? 'its schema is not valid JSON.' : messageOf(error));
  }
  if (schema.length === 0) throw new DeltaError('its schema has no columns.');
  for (const { field, path } of everyField(schema)) {
    if (field.name === '' || field.name.includes('\0'))
      throw new DeltaError(`${JSON.stringify(path)} cannot be a name in DuckDB.`);
    if (typesWithin(field.type).some((type) => type.kind === 'STRUCT' && type.fields.length === 0)) {
      throw new DeltaError(`column "${path}" holds a struct with no fields, which DuckDB does not have.`);
    }
  }
  return schema;
}

/** Schema JSON without unknown keys, which readers must ignore, and without exact types that no longer hold. */
function understood(json: unknown, depth: number): unknown {
  if (Array.isArray(json)) {
    if (json.length > LIMITS.columns) throw new DeltaError(`its schema has more than ${LIMITS.columns} columns.`);
    return json.map((item) => understood(item, depth));
  }
  if (!isObject(json)) return json;
  if (depth > LIMITS.depth && !('name' in json))
    throw new DeltaError(`its schema is nested more than ${LIMITS.depth} deep.`);
  // A field is no level of its own.
  const inner = 'name' in json ? depth : depth + 1;
  const entries = Object.entries(json).filter(([key]) => SCHEMA_KEYS.has(key));
  const kept = Object.fromEntries(
    entries.map(([key, value]) => [key, key === 'metadata' ? value : understood(value, inner)]),
  );
  if (!isObject(kept.metadata)) return kept;
  // Spark carries metadata along with a column, even when a job changes its type.
  const { [EXACT_TYPE_KEY]: exact, ...metadata } = kept.metadata;
  if (typeof exact !== 'string') return kept;
  const [stored] = schemaFromStructType({ fields: [{ ...kept, metadata }] }, 'its schema');
  return stored && sparkTypeName(stored.type) === sparkTypeName(parseTypeName(exact)) ? kept : { ...kept, metadata };
}

/** The schema as its user knows it, without the metadata by which Delta keeps its books. */
export function userSchema(schema: Schema): Schema {
  return mapFields(schema, (field) => {
    const entries = Object.entries(field.metadata ?? {});
    return { ...field, metadata: Object.fromEntries(entries.filter(([key]) => !INTERNAL_METADATA.test(key))) };
  });
}

/** The name of a field in data files and partition values. */
export function physicalName(field: Field, mapping: MappingMode): string {
  const name = mapping === 'none' ? field.name : field.metadata?.[PHYSICAL_NAME];
  if (typeof name !== 'string')
    throw new DeltaError(`it maps its columns, but "${field.name}" has no ${PHYSICAL_NAME}.`);
  return name;
}

export function columnId(field: Field): number {
  const id = field.metadata?.[COLUMN_ID];
  if (!Number.isSafeInteger(id)) throw new DeltaError(`it maps its columns, but "${field.name}" has no ${COLUMN_ID}.`);
  return id as number;
}

/** Names ignore case, as in Spark. */
export function findField<T extends { name: string }>(fields: readonly T[], name: string): T | undefined {
  const lower = name.toLowerCase();
  return fields.find((field) => field.name === name) ?? fields.find((field) => field.name.toLowerCase() === lower);
}

/** Readers must refuse a table that has had a change of type which they do not know. */
export function checkTypeChanges(schema: Schema): void {
  for (const { field, path } of everyField(schema)) {
    const changes = field.metadata?.['delta.typeChanges'];
    for (const change of Array.isArray(changes) ? changes : []) {
      const [from, to] = isObject(change) ? [change.fromType, change.toType] : [];
      if (isWidening(from, to)) continue;
      const what = `from ${JSON.stringify(from)} to ${JSON.stringify(to)}`;
      throw new DeltaError(`the type of column "${path}" was changed ${what}, which is not a supported type widening.`);
    }
  }
}

function isWidening(from: unknown, to: unknown): boolean {
  try {
    const fields = [from, to].map((type, index) => ({ name: String(index), type }));
    const [narrow, wide] = schemaFromStructType({ fields }, '') as [Field, Field];
    return canWiden(narrow.type, wide.type);
  } catch {
    return false;
  }
}

export function isVoid(type: DataType): boolean {
  return 'sparkName' in type && /^(void|null)$/i.test(type.sparkName ?? '');
}
