// Data types and schemas, in our terms, DuckDB's and Spark's.
export {
  type DataType,
  type DecimalType,
  type EnumType,
  type Field,
  intervalUnit,
  type Json,
  type ListType,
  type MapType,
  type ScalarName,
  type ScalarType,
  type Schema,
  type StructOrUnionType,
} from './data-type.ts';
export { fromDuckDBType, schemaOfResult } from './from-duckdb.ts';
export { EXACT_TYPE_KEY, schemaFromStructType } from './from-spark.ts';
export { isFloatKind, isIntegerKind, isTimeKind, leafKinds } from './kinds.ts';
export { DEEPEST_SCHEMA_JSON, isDeeperThan, LIMITS } from './limits.ts';
export { createTable, rememberDetails, storedSchema } from './stored.ts';
export type { SchemaInput, SparkType, StructField, StructType } from './struct-type.ts';
export { type Dialect, sparkTypeName, toSparkType, toStructType, typeText } from './to-spark.ts';
export { everyField, mapFields, typesWithin } from './traverse.ts';
export { columnsSql, parseTypeName, typeName, typeSql } from './type-names.ts';
