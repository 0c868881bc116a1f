import type { DataType, Field, ScalarName, Schema } from './data-type.ts';
import { EXACT_TYPE_KEY, SHARED_TYPES } from './from-spark.ts';
import type { SparkType, StructField, StructType } from './struct-type.ts';
import { typeName } from './type-names.ts';

const SPARK_NAMES = new Map([...SHARED_TYPES].map(([spark, kind]) => [kind, spark]));

/** Stand-ins for the types that Spark lacks. Any other is a string. */
const NEAREST: Partial<Record<ScalarName, string>> = {
  UTINYINT: 'short',
  USMALLINT: 'integer',
  UINTEGER: 'long',
  UBIGINT: 'decimal(20,0)',
  HUGEINT: 'decimal(38,0)',
  UHUGEINT: 'decimal(38,0)',
  TIMESTAMP_S: 'timestamp_ntz',
  TIMESTAMP_MS: 'timestamp_ntz',
  TIMESTAMP_NS: 'timestamp_ntz',
  TIMESTAMPTZ_NS: 'timestamp',
  GEOMETRY: 'binary',
};

/** A schema as StructType JSON, from which `schemaFromStructType` gives the same types back. */
export function toStructType(schema: Schema): StructType {
  return { type: 'struct', fields: schema.map(toStructField) };
}

function toStructField({ name, type, nullable, metadata }: Field): StructField {
  const exact = needsExactName(type) ? { [EXACT_TYPE_KEY]: typeName(type) } : undefined;
  return { name, type: toSparkType(type), nullable: nullable ?? true, metadata: { ...metadata, ...exact } };
}

export function toSparkType(type: DataType): SparkType {
  switch (type.kind) {
    case 'DECIMAL':
      return `decimal(${type.precision},${type.scale})`;
    case 'ENUM':
      return 'string';
    case 'LIST':
      return { type: 'array', elementType: toSparkType(type.element), containsNull: type.containsNull ?? true };
    case 'MAP': {
      const [keyType, valueType] = [toSparkType(type.key), toSparkType(type.value)];
      return { type: 'map', keyType, valueType, valueContainsNull: type.valueContainsNull ?? true };
    }
    case 'STRUCT':
    case 'UNION':
      return toStructType(type.fields);
    default:
      return type.sparkName ?? SPARK_NAMES.get(type.kind) ?? NEAREST[type.kind] ?? 'string';
  }
}

/** A struct's fields carry their own exact names, so the search stops there. */
function needsExactName(type: DataType): boolean {
  switch (type.kind) {
    case 'DECIMAL':
    case 'STRUCT':
      return false;
    case 'ENUM':
    case 'UNION':
      return true;
    case 'LIST':
      return type.size !== undefined || needsExactName(type.element);
    case 'MAP':
      return needsExactName(type.key) || needsExactName(type.value);
    default:
      return type.sparkName === undefined && !SPARK_NAMES.has(type.kind);
  }
}

const SQL_NAMES = new Map([
  ['byte', 'tinyint'],
  ['short', 'smallint'],
  ['integer', 'int'],
  ['long', 'bigint'],
]);

/** A type as Spark SQL spells it: `array<bigint>`. */
export function sparkTypeName(type: DataType): string {
  return spell(toSparkType(type));
}

function spell(type: SparkType): string {
  if (typeof type === 'string') return SQL_NAMES.get(type) ?? type;
  if (type.type === 'array') return `array<${spell(type.elementType)}>`;
  if (type.type === 'map') return `map<${spell(type.keyType)},${spell(type.valueType)}>`;
  const quote = (name: string): string => (/^\w+$/.test(name) ? name : `\`${name.replaceAll('`', '``')}\``);
  return `struct<${type.fields.map((field) => `${quote(field.name)}:${spell(field.type)}`).join(',')}>`;
}

export type Dialect = 'duckdb' | 'spark';

/** A type's name as that engine writes it. */
export function typeText(type: DataType, dialect: Dialect | undefined): string {
  return dialect === 'spark' ? sparkTypeName(type) : typeName(type);
}
