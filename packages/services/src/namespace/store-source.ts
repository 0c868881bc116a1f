// Rows from a server, as a table that DuckDB can query.

import { type DataType, type Field, parseTypeName, typeName } from '@datatest/core/schema';
import { type Relation, rawRows, rowsSource, type TableSource, typedRelation } from '@datatest/core/table';
import { parseJsonValue, readAllAs, readJsonAs } from '@datatest/core/values';
import { UsageError } from '@datatest/system';
import type { Column, StoreRows, StoreTable } from '../store.ts';

/** `label` tells this source from every other of the test. */
export function storeSource(label: string, read: () => Promise<StoreRows>): TableSource {
  return {
    label,
    identity: label,
    async open(scratch) {
      const data = await read();
      if (Array.isArray(data)) return rowsSource(data).open(scratch);
      const fields = distinctFields(data.columns);
      // The relation has no `declaredSchema`: a store's rows tell nothing of nullability.
      const readAs = async (typed: Field[]): Promise<Relation> => {
        const { sql } = await typedRelation(scratch, rawRows(data.rows, typed, label), typed);
        return { sql, stable: true };
      };
      return readAs(fields).catch((error: unknown) => {
        if (!(error instanceof UsageError)) throw error;
        return readAs(fields.map((field, index) => textIfNeeded(field, valuesAt(data, index))));
      });
    },
  };
}

function valuesAt({ rows }: StoreTable, index: number): unknown[] {
  return rows.map((row) => row[index]);
}

/** A server's type may hold what ours does not, such as the date 0000-00-00 or a numeric NaN. */
function textIfNeeded(field: Field, values: unknown[]): Field {
  const asText = (type: DataType): DataType =>
    type.kind === 'LIST' ? { kind: 'LIST', element: asText(type.element) } : { kind: 'VARCHAR' };
  const holds = (type: DataType): unknown => readAllAs(values, type, { syntax: 'js', types: 'declared' });
  return { ...field, type: [field.type, asText(field.type)].find(holds) ?? field.type };
}

/** A join may give two columns one name, and a server may tell names apart by case alone. DuckDB does neither. */
function distinctFields(columns: Column[]): Field[] {
  const taken = new Set<string>();
  return columns.map(({ name, type }) => {
    let distinct = name || 'column';
    for (let count = 1; taken.has(distinct.toLowerCase()); count++) distinct = `${name}_${count}`;
    taken.add(distinct.toLowerCase());
    return { name: distinct, type: parseTypeName(type) };
  });
}

/**
 * Gives a table that datatest made the types that it was made from, such as a struct that the server keeps as JSON.
 * A column whose type on the server has changed since, or that holds other values by now, stays as it was read.
 */
export function withOriginalTypes(data: StoreTable, originals: readonly Column[]): StoreTable {
  const columns = data.columns.map((column, index) => {
    const original = originals.find(({ name, serverType }) => name === column.name && serverType === column.serverType);
    if (!original || original.type === column.type) return column;
    const type = parseTypeName(original.type);
    const isJson = /^(JSON|VARCHAR)$/.test(column.type) && /^(LIST|MAP|STRUCT|UNION|VARIANT)$/.test(type.kind);
    const values = valuesAt(data, index);
    const restored = isJson
      ? readJsonAs(values.map(parsed), type)
      : readAllAs(
          values.map((value) => inUtc(value, column.type, type)),
          type,
          { syntax: 'js', types: 'declared' },
        );
    if (!restored) return column;
    for (const [at, row] of data.rows.entries()) row[index] = restored.values[at] ?? null;
    return { ...column, type: typeName(type) };
  });
  return { columns, rows: data.rows };
}

function parsed(json: unknown): unknown {
  return json === null ? null : (parseJsonValue(String(json)) ?? json);
}

/** A time without a zone went to a server that has only instants as if it were in UTC. */
function inUtc(value: unknown, readAs: string, original: DataType): unknown {
  const lostZone = readAs === 'TIMESTAMPTZ' && original.kind !== 'TIMESTAMPTZ' && typeof value === 'string';
  return lostZone ? value.replace(/Z$/, '') : value;
}
