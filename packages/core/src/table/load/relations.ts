// Raw rows as a relation: by a schema, by inference, or by another table's types.

import { type DataType, type Field, type Schema, typeSql } from '@datatest/core/schema';
import {
  ColumnConventions,
  castableText,
  cellFinder,
  describeMisfit,
  fieldFinder,
  INTEGER_RANGES,
  inferredField,
  Misfit,
  type Notation,
  profileColumns,
  type RawTable,
  readerOf,
  refuseRow,
  showRaw,
  warnOfGuess,
} from '@datatest/core/values';
import { UsageError } from '@datatest/system';
import type { Scratch } from '../scratch.ts';
import type { Session } from '../session.ts';
import { type FittedRelation, MISFITS, type Relation } from '../source.ts';
import { selectStaged, stageTextRows, type TextRow } from './text-rows.ts';

type Column = Field & { types: Notation['types'] };

/** A relation whose schema is known without a query. */
export interface TypedRelation extends Relation {
  schema: Schema;
}

/** Reads all rows by `schema`, or by the types that they show. A value that does not fit is an error. */
export async function typedRelation(scratch: Scratch, table: RawTable, schema?: Schema): Promise<TypedRelation> {
  const { session } = scratch;
  const conventions = new ColumnConventions(table, schema);
  const fields = schema ?? profileColumns(table, conventions, session).map((one) => inferredField(one, table, session));
  if (fields.length === 0) refuseRow(table, undefined, 'there are no columns to read. An empty table needs a schema.');
  const columns = fields.map((field): Column => ({ ...field, types: schema ? 'declared' : 'inferred' }));
  const staged = await stageTextRows(scratch, fields.length, textRows(table, columns, conventions, session));
  return {
    sql: selectStaged(staged, fields),
    stable: true,
    schema: fields,
    declaredSchema: schema && (async () => schema),
    inferredFrom: schema ? undefined : table,
  };
}

/** Reads each column as the type that `target` has under its name. A value that does not fit is kept as written. */
export async function relationAs(scratch: Scratch, table: RawTable, target: Schema): Promise<FittedRelation> {
  const { session } = scratch;
  const conventions = new ColumnConventions(table);
  const indexOf = fieldFinder(target);
  const inFile = table.syntax !== 'js';
  const profiles = profileColumns(table, conventions, session, (name) => inFile || indexOf(name) === undefined);
  if (profiles.length === 0 && !table.rows()[Symbol.iterator]().next().done) {
    refuseRow(table, undefined, 'the rows have no columns.');
  }
  const own = profiles.map((column): Column => {
    const type = target[indexOf(column.name) ?? -1]?.type;
    if (!type) return { ...inferredField(column, table, session), types: 'inferred' };
    warnOfGuess(column, type, table, session);
    // A file must equal itself, even where its numbers are text for want of a type that holds them.
    const isOwnType = inFile && typeSql(type) === typeSql(column.inference.type());
    return { name: column.name, type: withoutConstraints(type), types: isOwnType ? 'inferred' : 'fitted' };
  });
  const columns = own.length > 0 ? own : target.map(({ name, type }): Column => ({ name, type, types: 'fitted' }));
  let misfitColumn = 'datatest misfits';
  while (fieldFinder([...columns, ...target])(misfitColumn) !== undefined) misfitColumn += '_';
  const found = { misfits: false };
  const staged = await stageTextRows(
    scratch,
    columns.length + 1,
    textRows(table, columns, conventions, session, found),
  );
  if (!found.misfits) return { sql: selectStaged(staged, columns), stable: true };
  return { sql: selectStaged(staged, [...columns, { name: misfitColumn, type: MISFITS }]), stable: true, misfitColumn };
}

/** Converts rows to castable text. A value that does not fit is an error, or with `found` goes in a last column. */
function* textRows(
  table: RawTable,
  columns: readonly Column[],
  conventions: ColumnConventions,
  session: Session,
  found?: { misfits: boolean },
): Generator<TextRow> {
  const cellsOf = cellFinder(table, columns);
  const readers = columns.map(({ name, type, types, nullable }) =>
    readerOf(type, conventions.notationOf(name, types, session.timeZone, type.kind in INTEGER_RANGES), nullable),
  );
  if (table.header) checkHeader(table, columns, cellsOf(table.header));
  for (const row of table.rows()) {
    const places = cellsOf(row);
    let misfits: Map<string, string> | undefined;
    const cells = columns.map(({ name, type, types }, index) => {
      const raw = row.values[places[index] as number];
      try {
        return castableText((readers[index] as (typeof readers)[number])(raw), type);
      } catch (error) {
        if (!(error instanceof Misfit)) throw error;
        // What cannot be read at all is no difference, or `.not` would pass on it.
        if (!found || types !== 'fitted' || error.ambiguous) {
          throw new UsageError(describeMisfit(error, { table, position: row.position, column: name }, session));
        }
        found.misfits = true;
        misfits = (misfits ?? new Map()).set(name, showRaw(raw));
        return null;
      }
    });
    if (found) cells.push(castableText(misfits ?? null, MISFITS));
    yield cells;
  }
}

/** Sparse rows leave out their NULLs, but a header names every column. */
function checkHeader(table: RawTable, columns: readonly Column[], places: number[]): void {
  const missing = columns.filter((_, index) => places[index] === -1).map(({ name }) => JSON.stringify(name));
  if (missing.length === 0) return;
  refuseRow(table, table.header?.position, `the header lacks ${missing.join(', ')}, which the schema has.`);
}

/** An expected NULL where the actual table allows none is a difference like any other. */
export function withoutConstraints(type: DataType): DataType {
  if (type.kind === 'LIST') return { kind: 'LIST', element: withoutConstraints(type.element), size: type.size };
  if (type.kind === 'MAP') return { kind: 'MAP', key: type.key, value: withoutConstraints(type.value) };
  if (!('fields' in type)) return type;
  const fields = type.fields.map((field) => ({ name: field.name, type: withoutConstraints(field.type) }));
  return { kind: type.kind, fields };
}
