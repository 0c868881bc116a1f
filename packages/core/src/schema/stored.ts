import { quoteText } from '@datatest/core/sql';
import type { DuckDBConnection } from '@duckdb/node-api';
import type { DataType, Field, Schema } from './data-type.ts';
import { schemaOfResult } from './from-duckdb.ts';
import { columnsSql, typeSql } from './type-names.ts';

// DuckDB has no place for metadata or nested nullability. A table's comment follows it through
// renames and goes when it is replaced, which is the life that they should have.
const COMMENT_MARK = 'datatest schema 1: ';

/** Creates an empty table that remembers all of `schema`. `table` is a quoted name. */
export async function createTable(connection: DuckDBConnection, table: string, schema: Schema): Promise<void> {
  const kind = table.startsWith('temp.') ? 'TEMP TABLE' : 'TABLE';
  await connection.run(`CREATE OR REPLACE ${kind} ${table} (${columnsSql(schema)})`);
  await rememberDetails(connection, table, schema);
}

/** Stores what DuckDB's own column definitions cannot hold, if `schema` has any such thing. */
export async function rememberDetails(connection: DuckDBConnection, table: string, schema: Schema): Promise<void> {
  if (!schema.some((field) => hasMetadata(field) || hasDetails(field.type))) return;
  await connection.run(`COMMENT ON TABLE ${table} IS ${quoteText(COMMENT_MARK + JSON.stringify(schema))}`);
}

/** A table's or view's schema, with the nullability and metadata that are known of it. `table` is a quoted name. */
export async function storedSchema(connection: DuckDBConnection, table: string): Promise<Schema> {
  const columns = schemaOfResult(await connection.run(`FROM ${table} LIMIT 0`));
  const described = await connection.runAndReadAll(`SELECT "null" FROM (DESCRIBE ${table})`);
  const remembered = await rememberedFields(connection, table);
  return columns.map((column, index) => {
    const same = remembered.find(({ name, type }) => name === column.name && typeSql(type) === typeSql(column.type));
    return { metadata: {}, ...(same ?? column), nullable: described.value(0, index) !== 'NO' };
  });
}

async function rememberedFields(connection: DuckDBConnection, table: string): Promise<Schema> {
  // Only the engine knows which of several like-named tables a short name means; its plan tells.
  const marked = await connection.runAndReadAll(
    `SELECT database_name, schema_name, table_name, comment FROM duckdb_tables()
     WHERE starts_with(comment, ${quoteText(COMMENT_MARK)})
       AND lower(table_name) = lower(${quoteText(connection.getTableNames(`FROM ${table}`, false)[0] ?? '')})`,
  );
  if (marked.currentRowCount === 0) return [];
  const plan = await connection.runAndReadAll(`EXPLAIN (FORMAT json) FROM ${table}`);
  const scanned = String(JSON.parse(String(plan.value(1, 0)))[0]?.extra_info?.Table).replaceAll('"', '');
  const row = marked.getRows().find((parts) => parts.slice(0, 3).join('.').replaceAll('"', '') === scanned);
  return row ? JSON.parse(String(row[3]).slice(COMMENT_MARK.length)) : [];
}

function hasMetadata(field: Field): boolean {
  return Object.keys(field.metadata ?? {}).length > 0;
}

function hasDetails(type: DataType): boolean {
  switch (type.kind) {
    case 'LIST':
      return type.containsNull === false || hasDetails(type.element);
    case 'MAP':
      return type.valueContainsNull === false || hasDetails(type.key) || hasDetails(type.value);
    case 'STRUCT':
    case 'UNION':
      return type.fields.some((field) => field.nullable === false || hasMetadata(field) || hasDetails(field.type));
    default:
      return 'sparkName' in type;
  }
}
