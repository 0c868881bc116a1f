import { type DuckDBResult, type DuckDBType, DuckDBTypeId } from '@duckdb/node-api';
import type { DataType, Field, ScalarName, Schema } from './data-type.ts';

const RENAMED: Partial<Record<string, ScalarName>> = {
  TIME_TZ: 'TIMETZ',
  TIMESTAMP_TZ: 'TIMESTAMPTZ',
  TIMESTAMP_TZ_NS: 'TIMESTAMPTZ_NS',
  SQLNULL: 'INTEGER',
};

export function fromDuckDBType(type: DuckDBType): DataType {
  switch (type.typeId) {
    case DuckDBTypeId.DECIMAL:
      return { kind: 'DECIMAL', precision: type.width, scale: type.scale };
    case DuckDBTypeId.ENUM:
      return { kind: 'ENUM', values: [...type.values] };
    case DuckDBTypeId.LIST:
      return { kind: 'LIST', element: fromDuckDBType(type.valueType) };
    case DuckDBTypeId.ARRAY:
      return { kind: 'LIST', element: fromDuckDBType(type.valueType), size: type.length };
    case DuckDBTypeId.MAP:
      return { kind: 'MAP', key: fromDuckDBType(type.keyType), value: fromDuckDBType(type.valueType) };
    case DuckDBTypeId.STRUCT:
      return { kind: 'STRUCT', fields: fields(type.entryNames, type.entryTypes) };
    case DuckDBTypeId.UNION:
      return { kind: 'UNION', fields: fields(type.memberTags, type.memberTypes) };
    case DuckDBTypeId.VARCHAR:
      return { kind: type.alias === 'JSON' ? 'JSON' : 'VARCHAR' };
    default:
      return { kind: RENAMED[DuckDBTypeId[type.typeId]] ?? (DuckDBTypeId[type.typeId] as ScalarName) };
  }
}

/** Names and types only: a result knows nothing of nullability or metadata. */
export function schemaOfResult(result: Pick<DuckDBResult, 'columnNames' | 'columnTypes'>): Schema {
  return fields(result.columnNames(), result.columnTypes());
}

function fields(names: readonly string[], types: readonly DuckDBType[]): Field[] {
  return types.map((type, index) => ({ name: names[index] as string, type: fromDuckDBType(type) }));
}
