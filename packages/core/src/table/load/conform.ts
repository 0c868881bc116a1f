// Converts a typed relation to other types without loss: by a CAST where that is safe, and otherwise value by value.

import { type DataType, type Field, type Schema, schemaOfResult, typeSql } from '@datatest/core/schema';
import { quoteName } from '@datatest/core/sql';
import {
  cellFinder,
  INTEGER_RANGES,
  type IntegerName,
  isWithin,
  plainChunk,
  type RawTable,
} from '@datatest/core/values';
import { UsageError } from '@datatest/system';
import type { Scratch } from '../scratch.ts';
import { type Relation, runOver } from '../source.ts';
import { type TypedRelation, typedRelation } from './relations.ts';

/** A relation with its own names and types, and a name for messages. */
export interface DescribedRelation extends Relation {
  columns: Schema;
  label: string;
}

/** Two columns of one name are an error, which a subquery would hide by renaming one. */
export async function describeRelation(
  scratch: Scratch,
  relation: Relation,
  label: string,
): Promise<DescribedRelation> {
  const columns = schemaOfResult(await runOver(scratch, relation, `FROM (${relation.sql}) LIMIT 0`));
  if (columns.some(({ name }) => /_\d+$/.test(name))) {
    const described = await runOver(scratch, relation, `DESCRIBE ${relation.sql}`);
    const seen = new Set<string>();
    const names = (await described.getRows()).map(([name]) => String(name));
    const repeated = names.find((name) => seen.size === seen.add(name.toLowerCase()).size);
    if (repeated)
      throw new UsageError(`${label} has two columns named ${JSON.stringify(repeated)}. Rename one with AS.`);
  }
  return { ...relation, columns, label };
}

/**
 * The relation with exactly the columns of `schema`, bound by name. One that it lacks is NULL. One too many,
 * or a value that does not fit, is an error.
 */
export async function conform(scratch: Scratch, given: DescribedRelation, schema: Schema): Promise<TypedRelation> {
  const { columns, label } = given;
  const keys = columns.map((column) => column.name);
  const locate = (position?: number): string => (position ? `${label}, row ${position}` : label);
  const empty: RawTable = { syntax: 'js', locate, rows: () => [] };
  const places = cellFinder(empty, schema)({ keys, values: [], position: 0 });
  const casts = schema.map((field, index) => castOf(columns[places[index] as number], field));
  let relation: Relation = given;
  if (casts.every((cast) => cast !== undefined)) {
    const faults = casts.flatMap((cast) => cast.faults).join(' OR ');
    if (faults) relation = await materialized(scratch, given);
    const { sql, params, stable } = relation;
    if (
      !faults ||
      (await runOver(scratch, relation, `SELECT 1 FROM (${sql}) WHERE ${faults} LIMIT 1`)).rowCount === 0
    ) {
      const select = `SELECT ${casts.map((cast) => cast.sql).join(', ')} FROM (${sql})`;
      return { sql: select, params, stable, schema, declaredSchema: async () => schema };
    }
  }
  // The value readers take over where a CAST might lose something, and they name the row of a fault.
  const result = await runOver(scratch, relation);
  function* rows(): ReturnType<RawTable['rows']> {
    let position = 0;
    for (let chunk = 0; chunk < result.chunkCount; chunk++) {
      for (const values of plainChunk(result.getChunk(chunk))) yield { keys, values, position: ++position };
    }
  }
  return typedRelation(scratch, { ...empty, rows }, schema);
}

/** Copies rows that are checked before they are used, as a query with `random()` must give both steps the same ones. */
export async function materialized(scratch: Scratch, rows: DescribedRelation): Promise<DescribedRelation> {
  if (rows.stable && !rows.params) return rows;
  const table = scratch.table();
  await runOver(scratch, rows, `CREATE TEMP TABLE ${table} AS FROM (${rows.sql})`);
  return { sql: `FROM ${table}`, stable: true, columns: rows.columns, label: rows.label };
}

/** A CAST that is right for every row for which none of `faults` is true, if there is such a one. */
function castOf(
  source: Field | undefined,
  { name, type, nullable }: Field,
): { sql: string; faults: string[] } | undefined {
  const value = source ? quoteName(source.name) : 'NULL';
  const faults = nullable === false ? [`${value} IS NULL`] : [];
  if (source && !alwaysFits(source.type, type)) {
    const isExact = (one: DataType): boolean =>
      !('sparkName' in one) && (one.kind === 'DECIMAL' || one.kind in INTEGER_RANGES);
    if (!isExact(source.type) || !isExact(type)) return undefined;
    faults.push(
      `TRY_CAST(TRY_CAST(${value} AS ${typeSql(type)}) AS ${typeSql(source.type)}) IS DISTINCT FROM ${value}`,
    );
  }
  return { sql: `CAST(${value} AS ${typeSql(type)}) AS ${quoteName(name)}`, faults };
}

/** Whether a CAST keeps every value of one type as the other. */
function alwaysFits(from: DataType, to: DataType): boolean {
  if (from.kind === 'LIST' && to.kind === 'LIST') {
    return to.containsNull !== false && (to.size ?? from.size) === from.size && alwaysFits(from.element, to.element);
  }
  if (from.kind === 'MAP' && to.kind === 'MAP') {
    return to.valueContainsNull !== false && alwaysFits(from.key, to.key) && alwaysFits(from.value, to.value);
  }
  if ('fields' in from && 'fields' in to) {
    const fits = ({ name, type, nullable }: Field, index: number): boolean =>
      nullable !== false && from.fields[index]?.name === name && alwaysFits(from.fields[index].type, type);
    return from.kind === to.kind && from.fields.length === to.fields.length && to.fields.every(fits);
  }
  if ('sparkName' in to && /char\(|void/i.test(to.sparkName ?? '')) return false;
  if (from.kind === 'DECIMAL' && to.kind === 'DECIMAL') {
    return to.scale >= from.scale && to.precision - to.scale >= from.precision - from.scale;
  }
  const range = INTEGER_RANGES[from.kind as IntegerName] as [bigint, bigint] | undefined;
  if (range && to.kind in INTEGER_RANGES) return range.every((end) => isWithin(end, to.kind as IntegerName));
  if (range && to.kind === 'DECIMAL') return String(range[1]).length <= to.precision - to.scale;
  if (range && to.kind === 'DOUBLE') return range[1] < 2n ** 53n;
  return typeSql(from) === typeSql(to) || (to.kind === 'VARCHAR' && (from.kind === 'ENUM' || from.kind === 'JSON'));
}
