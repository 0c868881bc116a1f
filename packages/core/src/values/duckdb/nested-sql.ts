import { type DataType, typeSql } from '@datatest/core/schema';
import { quoteName } from '@datatest/core/sql';
import { UsageError } from '@datatest/system';

/** Each nested lambda doubles the time that DuckDB takes to bind a query. */
const MOST_NESTED_LAMBDAS = 16;

/** Gives the SQL for a changed value, from the SQL for the value. */
export type Transform = (value: string) => string;

// `depth` keeps the parameters of nested lambdas apart. A change that changes nothing costs nothing.

export function changeElements(list: string, depth: number, change: Transform): string {
  const element = `datatest_item${depth}`;
  const changed = change(element);
  return changed === element ? list : transform(list, element, changed);
}

export function changeEntries(map: string, depth: number, changeKey: Transform, changeValue: Transform): string {
  const entry = `datatest_item${depth}`;
  const [key, value] = [fieldAt(entry, 0), fieldAt(entry, 1)];
  const [newKey, newValue] = [changeKey(key), changeValue(value)];
  if (newKey === key && newValue === value) return map;
  const changed = `struct_pack(key := ${newKey}, value := ${newValue})`;
  return `map_from_entries(${transform(`map_entries(${map})`, entry, changed)})`;
}

function transform(list: string, parameter: string, body: string): string {
  if (new Set(body.match(/lambda datatest_item\d+/g)).size >= MOST_NESTED_LAMBDAS) {
    throw new UsageError(`A column needs converting inside more than ${MOST_NESTED_LAMBDAS} levels of lists and maps.`);
  }
  return `list_transform(${list}, lambda ${parameter}: ${body})`;
}

export function fieldAt(struct: string, index: number): string {
  return `struct_extract_at(${struct}, ${index + 1})`;
}

/** A struct of these fields, or NULL where `source` is. */
export function structUnlessNull(source: string, fields: readonly (readonly [name: string, value: string])[]): string {
  const members = fields.map(([name, value]) => `${quoteName(name)} := ${value}`);
  return `CASE WHEN ${source} IS NOT NULL THEN struct_pack(${members.join(', ')}) END`;
}

/** An INTERVAL from a count of units. Nanoseconds are cut off. */
export function intervalOfCount(count: string, unit: DurationUnit): string {
  if (unit === 'months') return `to_months(CAST(${count} AS INTEGER))`;
  const micros = {
    seconds: `(${count} * 1000000)`,
    milliseconds: `(${count} * 1000)`,
    microseconds: count,
    nanoseconds: `(${count} // 1000)`,
  }[unit];
  return `(to_days(CAST(${micros} // 86400000000 AS INTEGER)) + to_microseconds(${micros} % 86400000000))`;
}

export function unless(isInvalid: string, failure: string, value: string): string {
  return `CASE WHEN ${isInvalid} THEN ${failure} ELSE ${value} END`;
}

/** A cast to the SQL type `to`, or `failure` where casting back would not give the same value. */
export function castExactly(sql: string, from: DataType, to: string, failure: string): string {
  const cast = `TRY_CAST(${sql} AS ${to})`;
  return unless(`TRY_CAST(${cast} AS ${typeSql(from)}) IS DISTINCT FROM ${sql}`, failure, cast);
}

/** What an integer counts, if it is a duration. */
export type DurationUnit = 'months' | 'seconds' | 'milliseconds' | 'microseconds' | 'nanoseconds';
