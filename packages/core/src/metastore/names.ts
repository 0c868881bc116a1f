import { quoteName } from '@datatest/core/sql';
import { UsageError } from '@datatest/system';

/** Unity Catalog's default catalog, `main`, as DuckDB knows it: it keeps that word for its default schema. */
export const MAIN_CATALOG = 'main_catalog';

/** The folder of a test's output that holds its kept metastore. */
export const KEPT_FOLDER = 'metastore';

/** A table's name as DuckDB knows it. */
export interface TableName {
  catalog: string;
  schema: string;
  table: string;
}

const RESERVED_CATALOGS = ['system', 'temp', 'memory'];

export function duckdbCatalog(catalog: string): string {
  if (RESERVED_CATALOGS.includes(catalog.toLowerCase())) {
    throw new UsageError(`DuckDB keeps the catalog name "${catalog}" for itself. Use another.`);
  }
  return catalog.toLowerCase() === 'main' ? MAIN_CATALOG : catalog;
}

export function duckdbSchema(schema: string): string {
  return /^(default|main)$/i.test(schema) ? 'main' : schema;
}

/** DuckDB's spelling of a name of one to three parts. */
export function duckdbName(parts: readonly string[]): string[] {
  return parts.map((part, at) => {
    if (at === parts.length - 2) return duckdbSchema(part);
    return at === parts.length - 3 && part.toLowerCase() === 'main' ? MAIN_CATALOG : part;
  });
}

/** Fills in the default catalog and schema for a name of one to three parts. */
export function fullName(parts: readonly string[]): TableName {
  const [table = '', schema = 'main', catalog = 'main'] = parts.toReversed();
  return { catalog: duckdbCatalog(catalog), schema: duckdbSchema(schema), table };
}

export function quoteTable({ catalog, schema, table }: TableName): string {
  return quoteName(catalog, schema, table);
}

/** DuckDB's name for a table as the user would write it, without the default catalog and schema. */
export function shownName(parts: readonly string[]): string {
  const [table = '', schema, catalog] = parts.toReversed();
  const isDefault = (name: string | undefined): boolean =>
    name === undefined || name === MAIN_CATALOG || name === 'temp';
  if (!isDefault(catalog)) return [catalog, schema === 'main' ? 'default' : schema, table].join('.');
  return isDefault(schema) || schema === 'main' ? table : `${schema}.${table}`;
}

/** Equal for two spellings of one table. */
export function tableKey(name: TableName): string {
  return quoteTable(name).toLowerCase();
}

/** The parts of a name that a user wrote. Double quotes or backticks protect a part that holds a dot. */
export function splitName(name: string): string[] {
  if (typeof name !== 'string')
    throw new UsageError(`A table's name is text, such as 'raw.orders', not ${typeof name}.`);
  const part = /(?:"((?:[^"]|"")+)"|`([^`]+)`|([^."`]+))(?:\.(?!$)|$)/gy;
  const matches = [...name.matchAll(part)];
  if (matches.length === 0 || matches.length > 3 || matches.map(([text]) => text).join('') !== name) {
    throw new UsageError(
      `${JSON.stringify(name)} is not a table's name: write table, schema.table or catalog.schema.table.`,
    );
  }
  return matches.map(([, quoted, backticked, bare]) => quoted?.replaceAll('""', '"') ?? backticked ?? (bare as string));
}

/** A catalog's file in a metastore directory. Other programs take the catalog's name from the file's. */
export function catalogFile(catalog: string): string {
  return `${catalog.replace(/[%/\\:*?"<>|]/g, (character) => `%${character.charCodeAt(0).toString(16)}`)}.duckdb`;
}

export function catalogOfFile(file: string): string | undefined {
  const stem = /^(.+)\.duckdb$/.exec(file)?.[1];
  return stem?.replace(/%([0-9a-f]{2})/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
}
