import { type DataType, typeSql } from '@datatest/core/schema';
import { quoteName, quoteText } from '@datatest/core/sql';
import {
  castSql,
  changeElements,
  changeEntries,
  fieldAt,
  intervalOfCount,
  structUnlessNull,
  unless,
} from '@datatest/core/values';
import { type Calendar, fromJulianDate, fromJulianMicros } from './old-calendar.ts';
import { UNION_TAG } from './stored-schema.ts';
import type { StoredType } from './stored-type.ts';

/** A check needs a lambda for each list or map around it, and each doubles the time that DuckDB takes to bind. */
const DEEPEST_CHECKED_MAP = 6;

/** Spark's INT96 is an instant, which DuckDB reads as a plain timestamp. */
export function typeOfStored(stored: StoredType): DataType {
  switch (stored.shape) {
    case 'leaf':
      if (stored.unit) return { kind: 'INTERVAL' };
      // Only DuckDB 2.0 keeps zoned nanoseconds, and a file must give the same table with either version.
      return stored.int96 || stored.type.kind === 'TIMESTAMPTZ_NS' ? { kind: 'TIMESTAMPTZ' } : stored.type;
    case 'list':
      return { kind: 'LIST', element: typeOfStored(stored.element) };
    case 'map':
      return { kind: 'MAP', key: typeOfStored(stored.key), value: typeOfStored(stored.value) };
    default:
      if (stored.unwrapped) return stored.type;
      return { kind: 'STRUCT', fields: stored.fields.map(({ name, type }) => ({ name, type: typeOfStored(type) })) };
  }
}

/** SQL for a file's value as `type`, which is what its footer's note or {@link typeOfStored} says. */
export function readSql(
  sql: string,
  stored: StoredType,
  type: DataType,
  file: { calendar: Calendar; place: string; truncatesNanos: boolean },
  depth = 0,
): string {
  const inner = (part: StoredType, partType: DataType) => (value: string) =>
    readSql(value, part, partType, file, depth + 1);
  if (stored.shape === 'list' && type.kind === 'LIST') {
    // An array of a fixed size cannot pass through CASE, so it stays a list until the last cast.
    return changeElements(sql, depth, inner(stored.element, type.element));
  }
  if (stored.shape === 'map' && type.kind === 'MAP') {
    // DuckDB reads such a map unchecked. SQL would then find a key's first value, and `rows()` its last.
    const repeatsKey = `list_unique(map_keys(${sql})) < cardinality(${sql})`;
    const map = changeEntries(sql, depth, inner(stored.key, type.key), inner(stored.value, type.value));
    if (depth > DEEPEST_CHECKED_MAP) return map;
    return unless(repeatsKey, `error(${quoteText(`${file.place} has a map in which a key is repeated.`)})`, map);
  }
  if (stored.shape === 'struct' && 'fields' in type && !stored.unwrapped) {
    const members = type.fields.map(({ name, type: part }, index) => {
      const field = stored.fields[index];
      return [name, field ? inner(field.type, part)(fieldAt(sql, index)) : 'NULL'] as const;
    });
    if (type.kind === 'UNION') return unionSql(fieldAt(sql, members.length), members, type);
    return members.every(([, value], index) => value === fieldAt(sql, index)) ? sql : structUnlessNull(sql, members);
  }
  if (stored.shape !== 'leaf') return sql;
  const { calendar, place } = file;
  if (stored.unit && type.kind === 'INTERVAL') {
    const interval = intervalOfCount(sql, stored.unit);
    if (stored.unit !== 'nanoseconds' || file.truncatesNanos) return interval;
    const fix = 'Set "truncateNanoseconds" to true, or give a schema that reads the count as BIGINT.';
    const failure = `error(${quoteText(`${place} has a duration with nanoseconds, which an INTERVAL cannot hold. ${fix}`)})`;
    return unless(`${sql} % 1000 <> 0`, failure, interval);
  }
  if (stored.type.kind === 'TIMESTAMPTZ_NS' && type.kind === 'TIMESTAMPTZ')
    return `make_timestamptz(epoch_ns(${sql}) // 1000)`;
  if (type.kind === 'DATE' && calendar.julianDates) return fromJulianDate(sql);
  if (type.kind === 'TIMESTAMPTZ' && (stored.int96 ? calendar.julianInt96 : calendar.julianDates)) {
    return `make_timestamptz(${fromJulianMicros(`epoch_us(${sql})`, calendar, place)})`;
  }
  if (stored.int96) return `make_timestamptz(epoch_us(${sql}))`;
  return stored.type.kind === 'VARCHAR' && type.kind !== 'VARCHAR' ? castSql(sql, type) : sql;
}

function unionSql(tag: string, members: readonly (readonly [string, string])[], type: DataType): string {
  const cases = members.map(
    ([name, value]) =>
      `WHEN ${tag} = ${quoteText(name)} THEN CAST(union_value(${quoteName(name)} := ${value}) AS ${typeSql(type)})`,
  );
  return `CASE ${cases.join(' ')} END`;
}

/** SQL for a value, ready to be cast to its `storedType`. */
export function writeSql(sql: string, type: DataType, depth = 0): string {
  const inner = (part: DataType) => (value: string) => writeSql(value, part, depth + 1);
  if (type.kind === 'LIST') {
    // An array of a fixed size cannot pass through CASE.
    const list = type.size === undefined ? sql : `CAST(${sql} AS ${typeSql(type.element)}[])`;
    return changeElements(list, depth, inner(type.element));
  }
  if (type.kind === 'MAP') return changeEntries(sql, depth, inner(type.key), inner(type.value));
  if (!('fields' in type))
    return type.kind === 'VARIANT' ? `CASE WHEN ${sql} IS NOT NULL THEN CAST(${sql} AS JSON) END` : sql;
  const at = (name: string, index: number): string =>
    type.kind === 'UNION' ? `union_extract(${sql}, ${quoteText(name)})` : fieldAt(sql, index);
  const members = type.fields.map(({ name, type: part }, index) => [name, inner(part)(at(name, index))] as const);
  if (type.kind === 'UNION') members.push([UNION_TAG, `CAST(union_tag(${sql}) AS VARCHAR)`]);
  return members.every(([, value], index) => value === fieldAt(sql, index)) ? sql : structUnlessNull(sql, members);
}
