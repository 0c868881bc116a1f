/** Any value that JSON can hold. */
export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

/** DuckDB's types that have no parts, by their SQL names. */
export type ScalarName =
  | 'BOOLEAN'
  | 'TINYINT'
  | 'SMALLINT'
  | 'INTEGER'
  | 'BIGINT'
  | 'HUGEINT'
  | 'UTINYINT'
  | 'USMALLINT'
  | 'UINTEGER'
  | 'UBIGINT'
  | 'UHUGEINT'
  | 'BIGNUM'
  | 'FLOAT'
  | 'DOUBLE'
  | 'VARCHAR'
  | 'JSON'
  | 'BLOB'
  | 'BIT'
  | 'UUID'
  | 'DATE'
  | 'TIME'
  | 'TIME_NS'
  | 'TIMETZ'
  | 'TIMESTAMP'
  | 'TIMESTAMP_S'
  | 'TIMESTAMP_MS'
  | 'TIMESTAMP_NS'
  | 'TIMESTAMPTZ'
  // From DuckDB 2.0.
  | 'TIMESTAMPTZ_NS'
  | 'INTERVAL'
  | 'VARIANT'
  | 'GEOMETRY';

export interface ScalarType {
  kind: ScalarName;
  /** Spark's name, where it says more than `kind` does: `varchar(10)`, `void`, `interval year to month`. */
  sparkName?: string;
}

export interface DecimalType {
  kind: 'DECIMAL';
  precision: number;
  scale: number;
}

export interface EnumType {
  kind: 'ENUM';
  values: string[];
}

export interface ListType {
  kind: 'LIST';
  element: DataType;
  /** Set for DuckDB's fixed-size arrays. */
  size?: number;
  containsNull?: boolean;
}

export interface MapType {
  kind: 'MAP';
  key: DataType;
  value: DataType;
  valueContainsNull?: boolean;
}

export interface StructOrUnionType {
  kind: 'STRUCT' | 'UNION';
  fields: Field[];
}

export type DataType = ScalarType | DecimalType | EnumType | ListType | MapType | StructOrUnionType;

/** A column or a struct's field. Nullability and metadata are absent where the source does not know them. */
export interface Field {
  name: string;
  type: DataType;
  nullable?: boolean;
  metadata?: { [key: string]: Json };
}

/** A table's columns, in order. */
export type Schema = readonly Field[];

/** What one of Spark's two families of intervals counts. DuckDB's own INTERVAL is of neither. */
export function intervalUnit(type: DataType): 'months' | 'microseconds' | undefined {
  const name = type.kind === 'INTERVAL' ? type.sparkName?.toLowerCase() : undefined;
  if (/^interval (year|month|year to month)$/.test(name ?? '')) return 'months';
  return /^interval (day|hour|minute|second)( to (hour|minute|second))?$/.test(name ?? '') ? 'microseconds' : undefined;
}
