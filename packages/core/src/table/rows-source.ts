import type { Schema, SchemaInput } from '@datatest/core/schema';
import { asObject, holdsMatcher, type RawRow, type RawTable, refuseRow } from '@datatest/core/values';
import { Misuse, UsageError } from '@datatest/system';
import { relationAs, typedRelation } from './load/relations.ts';
import { resolveSchema } from './resolve-schema.ts';
import type { Scratch } from './scratch.ts';
import type { TableSource } from './source.ts';
import type { RowsInput } from './types.ts';

/** A source that may state no types, whose values can then be read straight as those of a table to be filled. */
export interface RawSource extends TableSource {
  /** `undefined` if the source states its types. `columns` name the cells of rows that are arrays. */
  raw(scratch: Scratch, columns: Schema): Promise<RawTable | undefined>;
}

/** Rows written in code. Without a schema they state no types. */
export function rowsSource(rows: RowsInput, schema?: SchemaInput | Schema): RawSource {
  checkRows(rows);
  return {
    label: 'rows',
    async open(scratch) {
      const fields = schema === undefined ? undefined : await schemaFrom(scratch, schema);
      return typedRelation(scratch, rawRows(rows, fields), fields);
    },
    openAs: schema === undefined ? (scratch, target) => relationAs(scratch, rawRows(rows), target) : undefined,
    raw: async (_, columns) => (schema === undefined ? rawRows(rows, columns) : undefined),
  };
}

/** A schema in our terms, from any of the ways to state one. */
export async function schemaFrom(scratch: Scratch, schema: SchemaInput | Schema): Promise<Schema> {
  const isOurs = Array.isArray(schema) && schema.every((field) => typeof field?.type?.kind === 'string');
  return isOurs ? schema : resolveSchema(scratch, schema as SchemaInput);
}

export function checkRows(rows: unknown): asserts rows is RowsInput {
  if (Array.isArray(rows)) return;
  const hint = rows instanceof Promise ? ' This is a promise: await it first.' : '';
  throw new UsageError(`Rows are an array of objects, such as [{ id: 1 }].${hint}`);
}

/** `columns` name the cells of rows that are arrays. */
export function rawRows(rows: RowsInput, columns?: Schema, label = 'rows'): RawTable {
  const names = columns?.map((field) => field.name);
  const table: RawTable = {
    syntax: 'js',
    locate: (position) => (position === undefined ? label : `${label}, row ${position}`),
    *rows() {
      for (const [index, row] of rows.entries()) yield rawRow(row, index + 1);
    },
  };
  const rawRow = (row: unknown, position: number): RawRow => {
    if (holdsMatcher(row)) {
      throw new Misuse(
        `${table.locate(position)}: a matcher such as expect.any() is no value that a table can hold. ` +
          'It works only in an array of rows that is given straight to toEqualTable or toContainRows.',
      );
    }
    if (!Array.isArray(row)) {
      const { keys, values } = asObject(row) ?? refuseRow(table, position, 'a row is an object, such as { id: 1 }.');
      return { keys, values, position };
    }
    if (!names) refuseRow(table, position, 'a row that is an array needs a schema to name its columns.');
    if (row.length !== names.length) {
      refuseRow(table, position, `it has ${row.length} values for the ${names.length} columns ${names.join(', ')}.`);
    }
    return { keys: names, values: row, position };
  };
  return table;
}
