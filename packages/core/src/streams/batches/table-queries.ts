import { quoteName } from '@datatest/core/sql';
import type { DuckDBConnection } from '@duckdb/node-api';

/** A checksum of a table's first rows. */
export type RowDigest = {
  rows: number;
  /** The sum of a hash of each row with its place. */
  digest: string;
  /** Compacting a table lowers row ids. Only deleting a row and adding its like raises this one. */
  lastRowId: number;
};

export const NO_ROWS: RowDigest = { rows: 0, digest: '0', lastRowId: -1 };

/** The columns get other names in these queries, as one called `rowid` would hide DuckDB's own. */
export class TableQueries {
  private readonly aliases: string[];
  private readonly aliased: string;

  constructor(
    private readonly connection: DuckDBConnection,
    private readonly table: string,
    private readonly names: readonly string[],
  ) {
    this.aliases = names.map((_, index) => `c${index}`);
    this.aliased = `${table} AS source(${this.aliases.join(', ')})`;
  }

  /** Sums up the first `count` rows, and the whole table. */
  async sumAll(count: number): Promise<{ first: RowDigest; all: RowDigest }> {
    const cells = await this.row(
      `SELECT ${sums(`FILTER (place <= ${count})`)}, ${sums('')} FROM (${this.hashed(NO_ROWS)})`,
    );
    return { first: digestOf(cells.slice(0, 3), NO_ROWS), all: digestOf(cells.slice(3), NO_ROWS) };
  }

  /** Sums up the whole table from its new rows alone, or gives `undefined` if the row ids have shifted. */
  async sumAfter(known: RowDigest): Promise<RowDigest | undefined> {
    const cells = await this.row(
      `SELECT ${sums('')}, (SELECT count(*) FROM ${this.table}) FROM (${this.hashed(known)})`,
    );
    const all = digestOf(cells, known);
    return all.rows === Number(cells[3]) ? all : undefined;
  }

  /** `afterRowId`, where it is known, finds the start without counting up to it. */
  async copy(into: string, start: number, end: number, afterRowId: number | undefined): Promise<void> {
    const columns = this.names.map((name, index) => `source.c${index} AS ${quoteName(name)}`).join(', ');
    const where =
      afterRowId === undefined
        ? `QUALIFY row_number() OVER () BETWEEN ${start + 1} AND ${end} ORDER BY source.rowid`
        : `WHERE source.rowid > ${afterRowId}`;
    await this.connection.run(`CREATE TABLE ${into} AS SELECT ${columns} FROM ${this.aliased} ${where}`);
  }

  /** `hash` alone gives some unlike nested values one result. A sort key tells them apart. */
  private hashed(after: RowDigest): string {
    const key = `create_sort_key(row(place, ${this.aliases.join(', ')}), 'ASC NULLS LAST')`;
    return `SELECT id, place, system.main.hash(${key}) AS hashed FROM (
      SELECT source.rowid AS id, ${after.rows} + row_number() OVER () AS place, *
      FROM ${this.aliased} WHERE source.rowid > ${after.lastRowId})`;
  }

  private async row(sql: string): Promise<unknown[]> {
    return (await this.connection.runAndReadAll(sql)).getRows()[0] ?? [];
  }
}

function sums(filter: string): string {
  return `count(*) ${filter}, sum(hashed) ${filter}, max(id) ${filter}`;
}

function digestOf([count, digest, lastRowId]: unknown[], before: RowDigest): RowDigest {
  return {
    rows: before.rows + Number(count),
    digest: String(BigInt(before.digest) + ((digest as bigint | null) ?? 0n)),
    lastRowId: Number(lastRowId ?? before.lastRowId),
  };
}
