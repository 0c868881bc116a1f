// Converts any source's rows to the column types of a table outside DuckDB, such as one on a database server.
// A file's cells are parsed straight to the target's types, so that no inferred type can lose a digit on the way.
// Columns that the target lacks keep their stated or inferred types.

import { type DataType, parseTypeName, schemaOfResult, typeName } from '@datatest/core/schema';
import {
  ColumnConventions,
  cellFinder,
  describeMisfit,
  fieldFinder,
  INTEGER_RANGES,
  inferredField,
  jsonText,
  Misfit,
  type Notation,
  plainBatches,
  profileColumns,
  type RawTable,
  type Reader,
  readerOf,
  refuseRow,
  unwrapped,
  type Value,
  wellFormed,
} from '@datatest/core/values';
import { UsageError, unknownName } from '@datatest/system';
import { type RawSource, rawRows } from '../rows-source.ts';
import { withScratch } from '../scratch.ts';
import type { Session } from '../session.ts';
import { runOver, type TableSource } from '../source.ts';

/** A column of a table on a server. */
export interface Column {
  /** As the server spells it, unquoted. */
  name: string;
  /** A DuckDB type by its full name, such as `BIGINT`, `DECIMAL(10,2)` or `VARCHAR[]`. */
  type: string;
  /** The server's own name for the type, where it has one. */
  serverType?: string;
  /** Only to `write`: the type that the test stated for these values, if it did. A store that keeps no types can note it. */
  statedType?: string;
  /** Only from `columns`: a value that is not of `type` is no error, and arrives as the text or bytes that were written. */
  lenient?: boolean;
}

/** Rows on their way to a server. Each holds a value for each column, in the form that `Table.rows()` gives. */
export interface StoreTable {
  /** In the order of each row's values. */
  columns: Column[];
  /** NULL is `null`. A large integer is a `bigint`, and a decimal or a timestamp is text. */
  rows: Value[][];
}

/** Rows before conversion. `stated` holds the source's own column types, if it has any. */
interface Input {
  table: RawTable;
  stated?: readonly { name: string; type: DataType }[];
}

export interface TargetTable {
  /** Absent for a table that is yet to be made. */
  columns?: Column[];
  schemaless?: boolean;
}

function inputOf(source: TableSource, { columns = [] }: TargetTable, session: Session): Promise<Input> {
  const fields = columns.map(({ name, type }) => ({ name, type: parseTypeName(type) }));
  return withScratch(session, async (scratch) => {
    const table = await (source as Partial<RawSource>).raw?.(scratch, fields);
    if (table) return { table };
    const result = await runOver(scratch, await source.open(scratch));
    const stated = schemaOfResult(result);
    const rows: Value[][][] = [];
    for await (const batch of plainBatches(result)) rows.push(batch);
    return { table: rawRows(rows.flat(), stated, source.label), stated };
  });
}

/** Reads a source for a table on a server. A value that would lose something is an error that names its place. */
export async function convertRows(target: TargetTable, source: TableSource, session: Session): Promise<StoreTable> {
  const { table, stated } = await inputOf(source, target, session);
  const conventions = new ColumnConventions(table);
  const asJson = target.schemaless && !stated && table.syntax !== 'csv';
  const known = target.schemaless && table.syntax !== 'csv' ? [] : (target.columns ?? []);
  const indexOf = fieldFinder(known, !target.schemaless);
  const profiles = stated
    ? []
    : profileColumns(table, conventions, session, (name) => !asJson && indexOf(name) === undefined);
  const own = stated ?? profiles.map((column) => inferredField(column, table, session));

  const plans = own.map(({ name, type }): { column: Column; read: Reader } => {
    if (asJson) return { column: { name, type: 'JSON' }, read: (cell) => (cell === undefined ? null : jsonText(cell)) };
    const wanted = known[indexOf(name) ?? -1];
    if (!wanted && target.columns && !target.schemaless) {
      refuseRow(
        table,
        table.header?.position,
        unknownName(
          'column',
          name,
          known.map((column) => column.name),
        ),
      );
    }
    const column = { ...(wanted ?? { name, type: typeName(type) }), statedType: stated && typeName(type) };
    const isInteger = column.type in INTEGER_RANGES;
    const notation = conventions.notationOf(name, wanted ? 'declared' : 'inferred', session.timeZone, isInteger);
    return { column, read: cellReader(column, stated && type, notation) };
  });

  const cellsOf = cellFinder(table, own);
  const rows = Array.from(table.rows(), (row) => {
    const places = cellsOf(row);
    return plans.map(({ column, read }, index) => {
      try {
        return read(row.values[places[index] as number]);
      } catch (error) {
        if (!(error instanceof Misfit)) throw error;
        throw new UsageError(describeMisfit(error, { table, position: row.position, column: column.name }, session));
      }
    });
  });
  return { columns: plans.map(({ column }) => column), rows };
}

function cellReader({ type: typeText, lenient }: Column, stated: DataType | undefined, notation: Notation): Reader {
  const type = parseTypeName(typeText);
  if (stated && typeName(stated) === typeName(type)) return (cell) => cell as Value;
  if (stated && type.kind === 'JSON' && stated.kind !== 'VARCHAR') {
    return (cell) => (cell === null ? null : jsonText(cell, stated));
  }
  const read = readerOf(type, notation);
  if (!lenient) return read;
  return (cell) => {
    try {
      return read(cell);
    } catch (error) {
      if (!(error instanceof Misfit) || error.ambiguous) throw error;
      const value = unwrapped(cell);
      if (value instanceof Uint8Array) return value;
      return typeof value === 'string' ? wellFormed(value) : jsonText(value, stated);
    }
  };
}
