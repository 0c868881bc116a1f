// DuckDB's interval keeps days apart from hours. Spark's day-time interval is one count of microseconds, in which
// 30 hours are 1 day and 6 hours. Where either table has that type, both are compared as Spark spells it.

import { type DataType, intervalUnit, type Schema } from '@datatest/core/schema';
import { fn, op, quoteName } from '@datatest/core/sql';
import type { Scratch } from '@datatest/core/table';
import { changeElements, changeEntries, fieldAt, structUnlessNull } from '@datatest/core/values';
import type { Both } from './both.ts';
import { readSide, type Side, stableSql } from './side.ts';

/** Both sides, with whole days and less than a day of hours in each value that is or meets a day-time interval. */
export async function withWholeDays(scratch: Scratch, sides: Both<Side>, smallRows: number): Promise<Both<Side>> {
  const declared: Schema = [
    ...((await sides.actual.relation.declaredSchema?.()) ?? []),
    ...((await sides.expected.relation.declaredSchema?.()) ?? []),
  ];
  const change = async (side: Side): Promise<Side> => {
    const replaced = side.schema.flatMap(({ name, type }) => {
      const value = normalised(quoteName(name), type, typesNamed(declared, name), 0);
      return value === quoteName(name) ? [] : `${value} AS ${quoteName(name)}`;
    });
    if (replaced.length === 0) return side;
    const sql = `SELECT * REPLACE (${replaced.join(', ')}) FROM (${await stableSql(scratch, side)})`;
    const relation = { ...side.relation, sql, params: undefined, stable: true };
    const { head, sql: whole } = await readSide(scratch, side.source, relation, smallRows);
    return { ...side, relation, head, sql: whole };
  };
  return { actual: await change(sides.actual), expected: await change(sides.expected) };
}

/** `declared` is what the two tables call the value's type. */
function normalised(sql: string, type: DataType, declared: DataType[], depth: number): string {
  const inner = (own: DataType, pick: (each: DataType) => DataType[]) => (value: string) =>
    normalised(value, own, declared.flatMap(pick), depth + 1);
  if (type.kind === 'LIST') {
    return changeElements(
      sql,
      depth,
      inner(type.element, (each) => (each.kind === 'LIST' ? [each.element] : [])),
    );
  }
  if (type.kind === 'MAP') {
    const part = (name: 'key' | 'value') => inner(type[name], (each) => (each.kind === 'MAP' ? [each[name]] : []));
    return changeEntries(sql, depth, part('key'), part('value'));
  }
  if (type.kind === 'STRUCT') {
    const fields = type.fields.map(({ name, type: own }, at) => {
      const change = inner(own, (each) => ('fields' in each ? typesNamed(each.fields, name) : []));
      return [name, change(fieldAt(sql, at))] as const;
    });
    return fields.every(([, value], at) => value === fieldAt(sql, at)) ? sql : structUnlessNull(sql, fields);
  }
  const isDayTime = type.kind === 'INTERVAL' && declared.some((each) => intervalUnit(each) === 'microseconds');
  return isDayTime ? wholeDays(sql) : sql;
}

function wholeDays(interval: string): string {
  const toHours = (value: string, days: string): string =>
    op('+', op('-', value, fn('to_days', `CAST(${days} AS INTEGER)`)), fn('to_hours', op('*', days, 24)));
  const inHours = toHours(interval, fn('day', interval));
  return toHours(inHours, op('//', fn('hour', inHours), -24));
}

function typesNamed(fields: Schema, name: string): DataType[] {
  return fields.filter((field) => field.name === name).map((field) => field.type);
}
