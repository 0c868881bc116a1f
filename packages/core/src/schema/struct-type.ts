import type { Json } from './data-type.ts';

/** A schema as Spark writes it with `df.schema.json()`. */
export interface StructType {
  /** Tells a struct from an array or a map. */
  type: 'struct';
  /** The columns, in order. */
  fields: StructField[];
}

/** A column of a {@link StructType}. The exact name of a type that Spark lacks is in `metadata['datatest.type']`. */
export interface StructField {
  /** Data binds to it in any case. */
  name: string;
  /** In Spark's terms: `'timestamp'` has a zone, and `'timestamp_ntz'` has none. */
  type: SparkType;
  /** Defaults to true. */
  nullable?: boolean;
  /** Such as a `comment`. It is compared only with `checkMetadata`. */
  metadata?: { [key: string]: Json };
}

/** A name such as `'long'` or `'decimal(10,2)'`, or a nested type. */
export type SparkType =
  | string
  | StructType
  | {
      /** A LIST in DuckDB. */
      type: 'array';
      /** The type of every element. */
      elementType: SparkType;
      /** Whether an element may be NULL. Defaults to true. */
      containsNull?: boolean;
    }
  | {
      /** A MAP in DuckDB, and a `Map` in rows. */
      type: 'map';
      /** The type of every key. A key is never NULL. */
      keyType: SparkType;
      /** The type of every value. */
      valueType: SparkType;
      /** Whether a value may be NULL. Defaults to true. */
      valueContainsNull?: boolean;
    };

/** DDL in the engine's dialect (`'id BIGINT NOT NULL, tags VARCHAR[]'`), or StructType JSON as an object or as text. */
export type SchemaInput = string | StructType;
