import { isObject, messageOf, UsageError, unknownName } from '@datatest/system';
import type { DataType, Field, Json, ScalarName, Schema } from './data-type.ts';
import { DEEPEST_SCHEMA_JSON, isDeeperThan, LIMITS } from './limits.ts';
import { parseTypeName } from './type-names.ts';

/** The metadata key under which a schema file keeps a type that Spark lacks. */
export const EXACT_TYPE_KEY = 'datatest.type';

/** Spark's JSON names for the types that both engines have. */
export const SHARED_TYPES: ReadonlyMap<string, ScalarName> = new Map([
  ['boolean', 'BOOLEAN'],
  ['byte', 'TINYINT'],
  ['short', 'SMALLINT'],
  ['integer', 'INTEGER'],
  ['long', 'BIGINT'],
  ['float', 'FLOAT'],
  ['double', 'DOUBLE'],
  ['string', 'VARCHAR'],
  ['binary', 'BLOB'],
  ['date', 'DATE'],
  ['timestamp', 'TIMESTAMPTZ'],
  ['timestamp_ntz', 'TIMESTAMP'],
  ['variant', 'VARIANT'],
]);

const SQL_SPELLINGS = new Map([
  ['tinyint', 'byte'],
  ['smallint', 'short'],
  ['int', 'integer'],
  ['bigint', 'long'],
  ['timestamp_ltz', 'timestamp'],
]);

const NARROWER_TYPES: readonly [RegExp, ScalarName][] = [
  [/^((var)?char\(\s*\d+\s*\)|string collate .+)$/, 'VARCHAR'],
  [/^(void|null)$/, 'INTEGER'],
  [/^interval( (year|month|day|hour|minute|second)( to (month|hour|minute|second))?)?$/, 'INTERVAL'],
  [/^time(\(\d\))?$/, 'TIME'],
  [/^(geometry|geography)\(.*\)$/, 'BLOB'],
];

type JsonObject = { [key: string]: Json };

/** Reads Spark's StructType JSON. `origin` names the file or option in errors. */
export function schemaFromStructType(json: unknown, origin: string): Schema {
  try {
    if (!isObject(json) || !Array.isArray(json.fields)) {
      throw new Error(`expected Spark's StructType JSON: { "type": "struct", "fields": [...] }.`);
    }
    if (isDeeperThan(json, DEEPEST_SCHEMA_JSON))
      throw new Error(`its types are nested more than ${LIMITS.depth} deep.`);
    return readFields(json.fields, '');
  } catch (error) {
    throw new UsageError(`${origin}: ${messageOf(error)}`);
  }
}

function readFields(list: Json[], parent: string): Field[] {
  const seen = new Set<string>();
  return list.map((json, index) => {
    if (!isObject(json) || typeof json.name !== 'string') {
      throw new Error(`field ${index + 1}${parent && ` of "${parent}"`} has no "name".`);
    }
    const path = parent ? `${parent}.${json.name}` : json.name;
    if (seen.has(json.name.toLowerCase())) throw new Error(`field "${path}" is there twice (names ignore case).`);
    seen.add(json.name.toLowerCase());
    checkKeys(json, ['name', 'type', 'nullable', 'metadata'], path);
    const stated = json.metadata ?? {};
    if (!isObject(stated)) throw new Error(`field "${path}": "metadata" must be an object.`);
    const { [EXACT_TYPE_KEY]: exact, ...metadata } = stated;
    const nearest = readType(json.type, path);
    const type = typeof exact === 'string' ? withDetailsOf(nearest, parseTypeName(exact)) : nearest;
    return { name: json.name, type, nullable: flag(json, 'nullable', path), metadata };
  });
}

function readType(json: Json | undefined, path: string): DataType {
  if (typeof json === 'string') return readTypeName(json, path);
  if (isObject(json)) {
    if (json.type === 'struct' && Array.isArray(json.fields)) {
      return { kind: 'STRUCT', fields: readFields(json.fields, path) };
    }
    if (json.type === 'array') {
      checkKeys(json, ['type', 'elementType', 'containsNull'], path);
      const element = readType(json.elementType, `${path}.element`);
      return { kind: 'LIST', element, containsNull: flag(json, 'containsNull', path) };
    }
    if (json.type === 'map') {
      checkKeys(json, ['type', 'keyType', 'valueType', 'valueContainsNull'], path);
      const [key, value] = [readType(json.keyType, `${path}.key`), readType(json.valueType, `${path}.value`)];
      return { kind: 'MAP', key, value, valueContainsNull: flag(json, 'valueContainsNull', path) };
    }
    if (json.type === 'udt') return readType(json.sqlType, path);
  }
  throw new Error(`field "${path}" has no Spark type: ${JSON.stringify(json) ?? '"type" is missing'}.`);
}

function readTypeName(written: string, path: string): DataType {
  const name = written.trim().toLowerCase();
  const shared = SHARED_TYPES.get(SQL_SPELLINGS.get(name) ?? name);
  if (shared) return { kind: shared };
  const decimal = /^decimal(?:\(\s*(\d+)\s*(?:,\s*(\d+)\s*)?\))?$/.exec(name);
  if (decimal) {
    const [precision, scale] = [Number(decimal[1] ?? 10), Number(decimal[2] ?? 0)];
    if (precision >= 1 && precision <= 38 && scale <= precision) return { kind: 'DECIMAL', precision, scale };
    throw new Error(`field "${path}": ${written} needs a precision from 1 to 38, and a scale no larger.`);
  }
  const narrower = NARROWER_TYPES.find(([pattern]) => pattern.test(name));
  if (narrower) return { kind: narrower[1], sparkName: written.trim() };
  throw new Error(`field "${path}": ${unknownName('Spark type', written, [...SHARED_TYPES.keys(), 'decimal(p,s)'])}`);
}

/** The exact type, with the nullability and metadata that only its Spark stand-in can state. */
function withDetailsOf(nearest: DataType, exact: DataType): DataType {
  if (exact.kind === 'LIST' && nearest.kind === 'LIST') {
    return { ...nearest, ...exact, element: withDetailsOf(nearest.element, exact.element) };
  }
  if (exact.kind === 'MAP' && nearest.kind === 'MAP') {
    return { ...nearest, key: withDetailsOf(nearest.key, exact.key), value: withDetailsOf(nearest.value, exact.value) };
  }
  return exact.kind === 'STRUCT' && nearest.kind === 'STRUCT' ? nearest : exact;
}

function flag(json: JsonObject, key: string, path: string): boolean {
  const value = json[key] ?? true;
  if (typeof value !== 'boolean') throw new Error(`field "${path}": "${key}" must be true or false.`);
  return value;
}

function checkKeys(json: JsonObject, known: string[], path: string): void {
  const unknown = Object.keys(json).find((key) => !known.includes(key));
  if (unknown !== undefined) throw new Error(`field "${path}": ${unknownName('key', unknown, known)}`);
}
