import { LIMITS } from '@datatest/core/schema';
import { UsageError } from '@datatest/system';
import * as duckdb from '@duckdb/node-api';
import { isWithin } from '../numbers.ts';
import { asObject, Misfit, misfit, wellFormed } from '../raw-value.ts';
import { isDuckDBObject } from './plain-value.ts';

type Bound = { type: duckdb.DuckDBType; values: duckdb.DuckDBValue[] };

const { INTEGER, BIGINT, HUGEINT, UHUGEINT, BIGNUM } = duckdb;
const INTEGER_TYPES = { INTEGER, BIGINT, HUGEINT, UHUGEINT, BIGNUM };

/** Plain values as DuckDB binds them, without loss. Text stays text, which SQL casts where it needs to. */
export function bindParams(params: Params | undefined): BoundParams | undefined {
  if (params === undefined) return undefined;
  if (Array.isArray(params)) {
    const bound = Array.from(params, (value, index) => bindOne(value, String(index + 1)));
    return { values: bound.map(([value]) => value), types: bound.map(([, type]) => type) as duckdb.DuckDBType[] };
  }
  const named = asObject(params);
  if (!named) throw new UsageError('Parameters are an array for $1, $2, or an object for $name.');
  const bound = named.keys.map((name, index) => [name, bindOne(named.values[index], name)] as const);
  return {
    values: Object.fromEntries(bound.map(([name, [value]]) => [name, value])),
    types: Object.fromEntries(bound.map(([name, [, type]]) => [name, type])),
  };
}

function bindOne(value: unknown, name: string): [duckdb.DuckDBValue, duckdb.DuckDBType | undefined] {
  if (value === undefined) throw new UsageError(`The parameter $${name} is undefined. For NULL, pass null.`);
  // The driver knows the types of its own values.
  if (value === null || (typeof value === 'object' && isDuckDBObject(value))) return [value, undefined];
  try {
    const { type, values } = bindAll([value], 0);
    return [values[0] ?? null, type];
  } catch (error) {
    throw error instanceof Misfit ? new UsageError(`The parameter $${name} ${error.reason}.`) : error;
  }
}

/** Values that must share a type, such as the elements of a list. */
function bindAll(all: readonly unknown[], depth: number): Bound {
  if (depth > LIMITS.depth) misfit(`is nested more than ${LIMITS.depth} deep`);
  const present = all.filter((value) => value !== null && value !== undefined);
  const { type, values } = bindPresent(present, depth + 1);
  let next = 0;
  return { type, values: all.map((value) => ((value ?? null) === null ? null : (values[next++] ?? null))) };
}

function bindPresent(all: unknown[], depth: number): Bound {
  const are = <T>(test: (value: unknown) => boolean): T[] | undefined => (all.every(test) ? (all as T[]) : undefined);
  if (all.length === 0) return { type: duckdb.SQLNULL, values: [] };
  const texts = are<string>((value) => typeof value === 'string');
  if (texts) return { type: duckdb.VARCHAR, values: texts.map(wellFormed) };
  const booleans = are<boolean>((value) => typeof value === 'boolean');
  if (booleans) return { type: duckdb.BOOLEAN, values: booleans };
  const numbers = are<number | bigint>((value) => typeof value === 'number' || typeof value === 'bigint');
  if (numbers) return bindNumbers(numbers);
  const dates = are<Date>((value) => value instanceof Date && !Number.isNaN(value.getTime()));
  const instant = (date: Date): duckdb.DuckDBValue => duckdb.timestampTZValue(BigInt(date.getTime()) * 1000n);
  if (dates) return { type: duckdb.TIMESTAMPTZ, values: dates.map(instant) };
  const blobs = are<Uint8Array>((value) => value instanceof Uint8Array);
  if (blobs) return { type: duckdb.BLOB, values: blobs.map((bytes) => duckdb.blobValue(bytes)) };
  const lists = are<unknown[]>(Array.isArray);
  if (lists) {
    const { type, groups } = bindGroups(lists, depth);
    return { type: duckdb.LIST(type), values: groups.map((items) => duckdb.listValue(items)) };
  }
  const maps = are<Map<unknown, unknown>>((value) => value instanceof Map);
  if (maps) return bindMaps(maps, depth);
  if (are((value) => asObject(value) !== undefined && !isDuckDBObject(value as object)))
    return bindStructs(all as object[], depth);
  return misfit(all.length > 1 ? 'holds values that share no type' : 'is no value that DuckDB can take');
}

function bindNumbers(numbers: (number | bigint)[]): Bound {
  if (numbers.every((value) => typeof value === 'bigint' || (Number.isSafeInteger(value) && !Object.is(value, -0)))) {
    const values = numbers.map(BigInt);
    const kinds = ['INTEGER', 'BIGINT', 'HUGEINT', 'UHUGEINT'] as const;
    const narrowest = kinds.find((kind) => values.every((value) => isWithin(value, kind))) ?? 'BIGNUM';
    return { type: INTEGER_TYPES[narrowest], values: narrowest === 'INTEGER' ? values.map(Number) : values };
  }
  if (numbers.some((value) => typeof value === 'bigint' && !Number.isSafeInteger(Number(value)))) {
    misfit('holds fractions beside an integer too large for a DOUBLE');
  }
  return { type: duckdb.DOUBLE, values: numbers.map(Number) };
}

function bindGroups(lists: unknown[][], depth: number): { type: duckdb.DuckDBType; groups: duckdb.DuckDBValue[][] } {
  const flat = lists.flatMap((list) => Array.from(list));
  const { type, values } = bindAll(flat, depth);
  let end = 0;
  const groups = lists.map(({ length }) => {
    end += length;
    return values.slice(end - length, end);
  });
  return { type, groups };
}

function bindMaps(maps: Map<unknown, unknown>[], depth: number): Bound {
  const side = (name: 'keys' | 'values'): unknown[][] => maps.map((map) => [...map[name]()]);
  const [keys, items] = [bindGroups(side('keys'), depth), bindGroups(side('values'), depth)];
  const values = keys.groups.map((group, map) =>
    duckdb.mapValue(group.map((key, index) => ({ key, value: items.groups[map]?.[index] ?? null }))),
  );
  return { type: duckdb.MAP(keys.type, items.type), values };
}

function bindStructs(objects: object[], depth: number): Bound {
  const rows = objects.map((object) => new Map(Object.entries(object)));
  const names = [...new Set(rows.flatMap((row) => [...row.keys()]))];
  if (names.length === 0) misfit('holds an object without keys, and a struct needs a field');
  const column = (name: string): unknown[] => rows.map((row) => row.get(name));
  const fields = names.map((name) => bindAll(column(name), depth));
  const types = fields.map((field) => field.type);
  const values = rows.map((_, row) =>
    duckdb.structValue(Object.fromEntries(names.map((name, index) => [name, fields[index]?.values[row] ?? null]))),
  );
  return { type: new duckdb.DuckDBStructType(names, types), values };
}

/** Parameters of a statement: an array for `$1`, or an object for `$name`. */
export type Params = readonly unknown[] | { readonly [name: string]: unknown };

/** Parameters as DuckDB binds them. */
export interface BoundParams {
  values: duckdb.DuckDBValue[] | Record<string, duckdb.DuckDBValue>;
  types?: duckdb.DuckDBType[] | Record<string, duckdb.DuckDBType | undefined>;
}
