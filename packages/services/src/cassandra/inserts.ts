// Rows as statements. Values go as JSON, which the server reads as the types of its columns.
import { randomUUID } from 'node:crypto';
import { quoteName } from '@datatest/core/sql';
import { jsonObject } from '@datatest/core/values';
import { UsageError } from '@datatest/system';
import type { StoreTable } from '../store.ts';
import { cqlJson, jsonKey } from './writing.ts';

/** The key of a new table whose own columns cannot be one. Reads leave it out. */
export const ROW_KEY = 'datatest_row';

export interface BoundStatement {
  query: string;
  /** `undefined` leaves a column unset. */
  params: (string | bigint | undefined)[];
}

export interface Destination {
  /** Quoted, with its keyspace. */
  table: string;
  keys: string[];
}

/** A NULL is stored as a tombstone, of which too many fail every read. So it is sent only if it `mayOverwrite` a value. */
export function inserts({ table, keys }: Destination, data: StoreTable, mayOverwrite: boolean): BoundStatement[] {
  const query = `INSERT INTO ${table} JSON ? DEFAULT UNSET`;
  const writers = data.columns.map(cqlJson);
  return data.rows.map((row) => {
    const cells = data.columns.flatMap(({ name }, index): [string, string][] => {
      const value = row[index] ?? null;
      return value === null && !mayOverwrite ? [] : [[jsonKey(name), writers[index]?.(value) ?? '']];
    });
    if (keys.includes(ROW_KEY)) cells.push([ROW_KEY, `"${randomUUID()}"`]);
    return { query, params: [jsonObject(cells)] };
  });
}

/** A counter can only be added to. */
export function counterUpdates({ table, keys }: Destination, { columns, rows }: StoreTable): BoundStatement[] {
  const placed = columns.map((column, index) => ({ name: column.name, index, json: cqlJson(column) }));
  const counters = placed.filter(({ name }) => !keys.includes(name));
  const keyColumns = placed.filter(({ name }) => keys.includes(name));
  const additions = counters.map(({ name }) => `${quoteName(name)} = ${quoteName(name)} + ?`);
  const conditions = keyColumns.map(({ name }) => `${quoteName(name)} = fromJson(?)`);
  const query = `UPDATE ${table} SET ${additions.join(', ')} WHERE ${conditions.join(' AND ')}`;
  return rows.map((row, at) => {
    const amounts = counters.map(({ index }) => (row[index] === null ? undefined : BigInt(row[index] as string)));
    if (amounts.every((amount) => amount === undefined)) {
      throw new UsageError(`Row ${at + 1} has no value for any counter, and Cassandra keeps no such row. Give it a 0.`);
    }
    if (keyColumns.length === 0) throw new UsageError(`The rows lack the primary key (${keys.join(', ')}).`);
    return { query, params: [...amounts, ...keyColumns.map(({ index, json }) => json(row[index] ?? null))] };
  });
}
