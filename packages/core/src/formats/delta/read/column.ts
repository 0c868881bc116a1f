import {
  type DataType,
  type Field,
  intervalUnit,
  type StructOrUnionType,
  sparkTypeName,
  toSparkType,
  typeName,
  typeSql,
} from '@datatest/core/schema';
import { quoteName, quoteText } from '@datatest/core/sql';
import {
  castExactly,
  changeElements,
  changeEntries,
  fieldAt,
  intervalOfCount,
  structUnlessNull,
} from '@datatest/core/values';
import { fromJulianDate, fromJulianMicros } from '../../parquet/old-calendar.ts';
import type { StoredField, StoredType } from '../../parquet/stored-type.ts';
import { DeltaError } from '../delta-error.ts';
import type { MappingMode } from '../features.ts';
import { columnId, findField, isVoid, physicalName } from '../table-schema.ts';
import { canWiden, isInteger, isPlainTimestamp } from '../widening.ts';
import type { Layout } from './footers.ts';

type StoredLeaf = Extract<StoredType, { shape: 'leaf' }>;
type StoredStruct = Extract<StoredType, { shape: 'struct' }>;

/** Writes the SQL that reads a table's columns from the data files of one layout. */
export class ColumnReader {
  constructor(
    private readonly layout: Layout,
    private readonly mapping: MappingMode,
    /** One of the files, for messages. */
    private readonly file: string,
  ) {
    if (mapping === 'id' && layout.columns.every(({ id }) => id === null)) {
      throw new DeltaError(`it maps its columns by id, but the data file ${file} has no field ids.`);
    }
  }

  /** A file's columns go by position, so that no name of the user's can hide `file_row_number`. */
  static alias(index: number): string {
    return `datatest_column${index}`;
  }

  column(field: Field): string {
    return `CAST(${this.field(field, this.layout.columns, ColumnReader.alias, [])} AS ${typeSql(field.type)})`;
  }

  private field(
    field: Field,
    stored: readonly StoredField[],
    at: (index: number) => string,
    parents: string[],
  ): string {
    const found =
      this.mapping === 'id'
        ? stored.find(({ id }) => id === columnId(field))
        : findField(stored, physicalName(field, this.mapping));
    return found ? this.value(at(stored.indexOf(found)), found.type, field.type, [...parents, field.name]) : 'NULL';
  }

  private value(sql: string, stored: StoredType, type: DataType, path: string[]): string {
    if (isVoid(type) || (stored.shape === 'leaf' && stored.allNull)) return 'NULL';
    const inner = (part: StoredType, partType: DataType, name: string) => (value: string) =>
      this.value(value, part, partType, [...path, name]);
    if (type.kind === 'LIST' && stored.shape === 'list') {
      return changeElements(sql, path.length, inner(stored.element, type.element, 'element'));
    }
    if (type.kind === 'MAP' && stored.shape === 'map') {
      return changeEntries(
        sql,
        path.length,
        inner(stored.key, type.key, 'key'),
        inner(stored.value, type.value, 'value'),
      );
    }
    if ('fields' in type && stored.shape === 'struct') return this.struct(sql, stored, type, path);
    const converted =
      stored.shape === 'leaf' ? this.leaf(sql, stored, type, path) : type.kind === 'VARIANT' && variant(sql, stored);
    if (converted) return converted;
    const types = `is ${sparkTypeName(type)} in its schema, but ${typeName(stored.type)} in the data file ${this.file}`;
    throw new DeltaError(`column "${path.join('.')}" ${types}.`);
  }

  private struct(sql: string, stored: StoredStruct, type: StructOrUnionType, path: string[]): string {
    const at = (index: number): string => (stored.unwrapped ? sql : fieldAt(sql, index));
    const members = type.fields.map((field) => [field.name, this.field(field, stored.fields, at, path)] as const);
    if (type.kind === 'UNION') {
      const asUnion = (name: string, value: string): string =>
        `CAST(union_value(${quoteName(name)} := ${value}) AS ${typeSql(type)})`;
      return `CASE ${members.map(([name, value]) => `WHEN ${value} IS NOT NULL THEN ${asUnion(name, value)}`).join(' ')} END`;
    }
    if (stored.unwrapped) return structUnlessNull('true', members);
    const asRead = 'fields' in stored.type ? stored.type.fields : [];
    const isSame = members.every(([name, value], index) => name === asRead[index]?.name && value === at(index));
    return isSame && members.length === asRead.length ? sql : structUnlessNull(sql, members);
  }

  /** Gives `undefined` where the stored type is not one that the column can ever have had. */
  private leaf(column: string, stored: StoredLeaf, type: DataType, path: string[]): string | undefined {
    const { calendar } = this.layout;
    const from = stored.type;
    const place = `Column "${path.join('.')}" of the Delta data file ${this.file}`;
    const sql = from.kind === 'DATE' && calendar.julianDates ? fromJulianDate(column) : column;
    const isInstant = from.kind === 'TIMESTAMPTZ' || isPlainTimestamp(from);
    // A cast between zoned and plain timestamps would bring in the session's time zone.
    if (type.kind === 'TIMESTAMPTZ' && isInstant) {
      if (stored.int96 ? calendar.julianInt96 : calendar.julianDates) {
        return `make_timestamptz(${fromJulianMicros(`epoch_us(${sql})`, calendar, place)})`;
      }
      return from.kind === 'TIMESTAMPTZ' ? sql : `make_timestamptz(epoch_us(${sql}))`;
    }
    if (isPlainTimestamp(type) && from.kind === 'TIMESTAMPTZ') return cast(`make_timestamp(epoch_us(${sql}))`, type);
    if (typeSql(from) === typeSql(type)) return sql;
    if (type.kind === 'TIMESTAMP_S' || type.kind === 'TIMESTAMP_MS') {
      // Another engine knows the column only as timestamp_ntz, and may have put finer times in it.
      const failure = `error(${quoteText(`${place} has a time that its datatest.type, ${type.kind}, cannot hold.`)})`;
      return isInstant ? castExactly(sql, from, type.kind, failure) : undefined;
    }
    if (intervalUnit(type) && isInteger(from)) return fromCount(sql, type);
    if (toSparkType(type) === 'string') {
      if (from.kind === 'BLOB') return cast(`decode(${sql})`, type);
      return from.kind === 'VARCHAR' || from.kind === 'JSON' ? cast(sql, type) : undefined;
    }
    if (type.kind === 'BLOB' && from.kind === 'VARCHAR') return `encode(${sql})`;
    if (type.kind === 'GEOMETRY' && from.kind === 'BLOB') return `ST_GeomFromWKB(${sql})`;
    return isSafeCast(from, type) ? cast(sql, type) : undefined;
  }
}

/** Whether a cast either keeps each value or fails. Writers differ on the width that they give a small number. */
function isSafeCast(from: DataType, to: DataType): boolean {
  if (isPlainTimestamp(to)) return isPlainTimestamp(from) || from.kind === 'DATE';
  if (isInteger(to)) return isInteger(from) || (from.kind === 'DECIMAL' && from.scale === 0);
  if (to.kind === 'DECIMAL') return isInteger(from) || (from.kind === 'DECIMAL' && from.scale <= to.scale);
  return canWiden(from, to);
}

/** DuckDB decodes a variant by itself only if the file marks it as one, or it is shredded. */
function variant(sql: string, stored: StoredType): string | undefined {
  if (stored.shape !== 'struct' || stored.fields.length !== 2) return undefined;
  const [metadata, value] = ['metadata', 'value'].map((name) =>
    stored.fields.findIndex((field) => field.name === name && field.type.type.kind === 'BLOB'),
  ) as [number, number];
  if (metadata < 0 || value < 0) return undefined;
  return `variant_bytes_to_variant(${fieldAt(sql, metadata)} || ${fieldAt(sql, value)})`;
}

/** One of Spark's intervals, from its count of months or microseconds. */
export function fromCount(count: string, type: DataType): string {
  return intervalOfCount(count, intervalUnit(type) ?? 'microseconds');
}

function cast(sql: string, type: DataType): string {
  return `CAST(${sql} AS ${typeSql(type)})`;
}
