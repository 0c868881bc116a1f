// Parquet lacks some of DuckDB's types. They are written as others, and a note in the footer says what they were.

import { type DataType, type Schema, schemaFromStructType, toStructType } from '@datatest/core/schema';
import { shown } from '@datatest/system';
import { refuseFile } from '../files.ts';

export const SCHEMA_NOTE = 'datatest.schema';
export const SPARK_SCHEMA_NOTE = 'org.apache.spark.sql.parquet.row.metadata';
/** The field after a union's members that names the one it holds, whose value may be NULL. */
export const UNION_TAG = 'datatest.tag';
const VERSION = 1;

const AS_TEXT = new Set(['BIGNUM', 'BIT', 'TIMETZ', 'INTERVAL', 'ENUM', 'JSON', 'GEOMETRY']);

export function schemaNote(schema: Schema): string {
  return JSON.stringify({ version: VERSION, schema: toStructType(schema) });
}

export function parseSchemaNote(note: string, path: string): Schema {
  let json: { version?: unknown; schema?: unknown } | null;
  try {
    json = JSON.parse(note);
  } catch {
    return refuseFile(path, `is damaged: its note "${SCHEMA_NOTE}" is not JSON.`);
  }
  if (json?.version !== VERSION) refuseFile(path, 'was written by a newer datatest. Update datatest to read it.');
  return schemaFromStructType(json.schema, shown(path));
}

/** The type under which a value is kept. Other engines read a 128-bit integer as a decimal, if that holds them all. */
export function storedType(type: DataType, hugeAsText: boolean): DataType {
  const inner = (part: DataType): DataType => storedType(part, hugeAsText);
  switch (type.kind) {
    case 'HUGEINT':
    case 'UHUGEINT':
      return hugeAsText ? { kind: 'VARCHAR' } : { kind: 'DECIMAL', precision: 38, scale: 0 };
    case 'LIST':
      return { kind: 'LIST', element: inner(type.element) };
    case 'MAP':
      return { kind: 'MAP', key: inner(type.key), value: inner(type.value) };
    case 'STRUCT':
    case 'UNION': {
      const fields = type.fields.map(({ name, type: part }) => ({ name, type: inner(part) }));
      return {
        kind: 'STRUCT',
        fields: type.kind === 'UNION' ? [...fields, { name: UNION_TAG, type: { kind: 'VARCHAR' } }] : fields,
      };
    }
    default:
      return AS_TEXT.has(type.kind) || type.kind === 'VARIANT' ? { kind: 'VARCHAR' } : type;
  }
}
