import { fullName, locateTable, quoteTable, splitName, type TableName, tableKey } from '@datatest/core/metastore';
import { columnsSql, schemaOfResult } from '@datatest/core/schema';
import { quoteText, type Statement, targetName } from '@datatest/core/sql';
import type { Session } from '@datatest/core/table';
import { UsageError } from '@datatest/system';
import type { DuckDBConnection } from '@duckdb/node-api';
import type { NewRows, ReadRequest, SourceUpdate, StreamSource } from './stream-source.ts';
import { NO_ROWS, type RowDigest, TableQueries } from './table-queries.ts';

/**
 * DuckDB keeps no log of changes, but it keeps rows in the order of their commits. So what has been read is the
 * table's first `rows` rows, and it is unchanged while their digest is.
 */
type TableOffset = Identity & RowDigest;

/** The ids are new each time the catalog is attached, and the table's also each time it is replaced. */
type Identity = { catalogId: string; tableId: string; columns: string };

/** The rows that are appended to a table of the metastore. */
export class TableStreamSource implements StreamSource {
  readonly isExternal = false;
  readonly key: string;
  private readonly name: string;
  private table: TableName | undefined;

  constructor(
    readonly label: string,
    private readonly explain: (message: string) => string,
  ) {
    const name = fullName(splitName(label));
    this.key = tableKey(name);
    this.name = name.table.toLowerCase();
  }

  updateBy(statements: readonly Statement[]): SourceUpdate {
    // A COMMIT, an EXECUTE or a DETACH can change a table without naming it.
    if (statements.some(({ kind, altersInstance }) => kind === 'commit' || altersInstance)) return 'any';
    const writes = statements
      .flatMap(({ targets }) => targets)
      .filter((target) => target.object === 'schema' || (targetName(target) ?? this.name) === this.name);
    if (writes.length === 0) return 'none';
    return writes.every(({ verb, object }) => verb === 'insert' || `${verb} ${object}` === 'create schema')
      ? 'append'
      : 'any';
  }

  externalUpdate(): SourceUpdate {
    return 'none';
  }

  missing(): Error {
    const problem = `Table with name ${this.label} does not exist, so a stream cannot read it.`;
    return new UsageError(this.explain(`${problem} A temporary table cannot be a source.`));
  }

  async read({ connection }: Session, request: ReadRequest): Promise<NewRows | undefined> {
    // One snapshot for the check and the copy. After a failure the stream ends, and its connection with it.
    await connection.run('BEGIN');
    const rows = await this.readSnapshot(connection, request);
    await connection.run('COMMIT');
    return rows;
  }

  private async readSnapshot(connection: DuckDBConnection, request: ReadRequest): Promise<NewRows | undefined> {
    const [from, to] = [request.from, request.to] as (TableOffset | undefined)[];
    const known = to ?? from;
    const found = await this.identify(connection);
    if (!found && known) throw this.refusal('it was dropped');
    if (!found) return undefined;
    const { identity, queries } = found;
    if (known?.rows) this.checkIdentity(known, identity);
    const appended = known && request.change !== 'any' ? await queries.sumAfter(known) : undefined;
    const now = appended ?? (await this.sumAndCheck(queries, known ?? NO_ROWS));
    const [start, end] = [from?.rows ?? 0, to?.rows ?? now.rows];
    if (end > start) await queries.copy(request.into, start, end, appended && from?.lastRowId);
    return { rowCount: end - start, to: to ?? { ...identity, ...now } };
  }

  private async identify(
    connection: DuckDBConnection,
  ): Promise<{ identity: Identity; queries: TableQueries } | undefined> {
    if (!this.table) {
      const located = await locateTable(connection, this.label);
      if (!located.exists) return undefined;
      this.table = located;
    }
    const place = [this.table.catalog, this.table.schema, this.table.table].map((part) => `lower(${quoteText(part)})`);
    const found = await connection.runAndReadAll(
      `SELECT database_oid, table_oid FROM duckdb_tables()
       WHERE [lower(database_name), lower(schema_name), lower(table_name)] = [${place.join(', ')}]`,
    );
    const [catalogId, tableId] = found.getRows()[0]?.map(String) ?? [];
    if (catalogId === undefined || tableId === undefined) {
      if (!(await locateTable(connection, this.label)).exists) return undefined;
      throw new UsageError(`A stream cannot follow "${this.label}": it is a view. Use the table behind it.`);
    }
    const schema = schemaOfResult(await connection.run(`FROM ${quoteTable(this.table)} LIMIT 0`));
    const names = schema.map(({ name }) => name);
    return {
      identity: { catalogId, tableId, columns: columnsSql(schema) },
      queries: new TableQueries(connection, quoteTable(this.table), names),
    };
  }

  private checkIdentity(known: Identity, now: Identity): void {
    if (known.catalogId === now.catalogId && known.tableId !== now.tableId) throw this.refusal('it was replaced');
    if (known.columns !== now.columns) throw this.refusal('its columns have changed');
  }

  private async sumAndCheck(queries: TableQueries, known: RowDigest): Promise<RowDigest> {
    const { first, all } = await queries.sumAll(known.rows);
    if (first.rows === known.rows && first.digest === known.digest && first.lastRowId <= known.lastRowId) return all;
    throw this.refusal(first.rows < known.rows ? 'rows were deleted from it' : 'rows were updated or deleted in it');
  }

  private refusal(what: string): UsageError {
    return new UsageError(
      `The stream on "${this.label}" cannot go on: ${what}, and a stream can only follow appends. ` +
        'To read it from the start, start a stream with a new checkpoint.',
    );
  }
}
