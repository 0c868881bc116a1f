import { quoteName } from '@datatest/core/sql';
import type { DuckDBConnection } from '@duckdb/node-api';
import { duckdbCatalog, duckdbSchema, splitName, type TableName, tableKey } from './names.ts';

/** A connection's current catalog and schema. */
export type SearchPath = Omit<TableName, 'table'>;

export interface LocatedTable extends TableName {
  exists: boolean;
  /** Set on a view: its CREATE statement, where the whole catalog was listed. */
  viewSql?: string;
}

/** The schemas, tables and views that a connection saw at one moment. */
export class CatalogListing {
  private constructor(
    readonly current: SearchPath,
    private readonly schemas: ReadonlySet<string>,
    private readonly tables: ReadonlyMap<string, string | null>,
  ) {}

  /** With `table`, it lists only the tables and views of that name, and saves the time of writing out views' SQL. */
  static async read(connection: DuckDBConnection, table?: string): Promise<CatalogListing> {
    const result = await connection.runAndReadAll(
      `SELECT 'here', current_database(), current_schema(), NULL, NULL
       UNION ALL SELECT 'schema', database_name, schema_name, NULL, NULL FROM duckdb_schemas()
       UNION ALL SELECT 'table', database_name, schema_name, table_name, NULL FROM duckdb_tables()
         WHERE coalesce(lower(table_name) = lower($1::VARCHAR), true)
       UNION ALL SELECT 'table', database_name, schema_name, view_name, ${table === undefined ? 'sql' : `'VIEW'`} FROM duckdb_views()
         WHERE coalesce(lower(view_name) = lower($1::VARCHAR), NOT internal)`,
      [table ?? null],
    );
    const rows = result.getRows() as [
      kind: string,
      catalog: string,
      schema: string,
      table: string,
      sql: string | null,
    ][];
    const of = (wanted: string): typeof rows => rows.filter(([kind]) => kind === wanted);
    const [, catalog = '', schema = ''] = of('here')[0] ?? [];
    return new CatalogListing(
      { catalog, schema },
      new Set(of('schema').map(([, catalog, schema]) => quoteName(catalog, schema).toLowerCase())),
      new Map(of('table').map(([, catalog, schema, table, sql]) => [tableKey({ catalog, schema, table }), sql])),
    );
  }

  /** What a name of one to three of DuckDB's parts means under a search path. */
  locate(parts: readonly string[], path = this.current): LocatedTable {
    const [table = '', qualifier, catalog] = parts.toReversed();
    let place = path;
    if (qualifier !== undefined)
      place = this.schemaOf(catalog === undefined ? [qualifier] : [catalog, qualifier], path);
    else if (this.tables.has(tableKey({ ...TEMPORARY, table }))) place = TEMPORARY;
    const name = { catalog: place.catalog, schema: place.schema, table };
    return { ...name, exists: this.tables.has(tableKey(name)), viewSql: this.tables.get(tableKey(name)) ?? undefined };
  }

  /** What `catalog.schema` means, or one word that may be either. */
  schemaOf([first = '', second]: readonly string[], path: SearchPath): SearchPath {
    if (second !== undefined) return { catalog: first, schema: second };
    const has = (...place: string[]): boolean => this.schemas.has(quoteName(...place).toLowerCase());
    return has(first, 'main') && !has(path.catalog, first)
      ? { catalog: first, schema: 'main' }
      : { catalog: path.catalog, schema: first };
  }
}

const TEMPORARY: SearchPath = { catalog: 'temp', schema: 'main' };

/** The full name that SQL on this connection would mean by `name`, and whether such a table is there. */
export async function locateTable(connection: DuckDBConnection, name: string): Promise<LocatedTable> {
  const [table = '', schema, catalog] = splitName(name).toReversed();
  const parts = [catalog && duckdbCatalog(catalog), schema && duckdbSchema(schema), table];
  return (await CatalogListing.read(connection, table)).locate(parts.filter((part) => part !== undefined));
}
