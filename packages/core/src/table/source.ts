import { type DataType, type Schema, type SchemaInput, schemaOfResult } from '@datatest/core/schema';
import type { BoundParams, RawTable } from '@datatest/core/values';
import type { DuckDBMaterializedResult } from '@duckdb/node-api';
import type { Scratch } from './scratch.ts';

/** A table's rows as a DuckDB query. It is good until its scratch is released. */
export interface Relation {
  /** One query, with no semicolon or comment at its end, so that it can stand in parentheses. */
  sql: string;
  params?: BoundParams;
  /** Running the query again gives the same rows in the same order, so it needs no copy to be read twice. */
  stable?: boolean;
  /** The schema with nullability and metadata, where the source knows them. It may cost queries. */
  declaredSchema?(): Promise<Schema>;
  /** Present if the types were inferred from raw values. It lacks `rows` where each is known to be of its type. */
  inferredFrom?: Pick<RawTable, 'syntax' | 'typedCells'> & Partial<Pick<RawTable, 'rows'>>;
}

/** The type of a {@link FittedRelation.misfitColumn}. */
export const MISFITS: DataType = { kind: 'MAP', key: { kind: 'VARCHAR' }, value: { kind: 'VARCHAR' } };

/** An untyped source, read as the types of another table. */
export interface FittedRelation extends Relation {
  /**
   * Present if any value would lose something as its column's type. It names one more column, a
   * `MAP(VARCHAR, VARCHAR)` from column name to the value as written, NULL in rows where all fits.
   * The misfit's own cell is NULL.
   */
  misfitColumn?: string;
}

export type Derivation = { select: readonly string[] } | { where: string };

/** Where a `Table`'s rows come from. A query, a file, a Spark table and a Kafka topic are each one of these. */
export interface TableSource {
  /** For messages: a table's name, a file's path, or a query. */
  readonly label: string;
  /** Equal for two live sources that could never differ. Absent for frozen tables and plain rows. */
  readonly identity?: string;
  /** A query that shows these rows in the test's kept metastore. */
  readonly inspectQuery?: string;
  /** Whose type names a schema diff shows. Defaults to DuckDB's. */
  readonly dialect?: 'duckdb' | 'spark';
  /** Only on a table of a cluster, which is checked there. {@link open} fetches all of it. */
  readonly remote?: RemoteRows;
  /** Reads the source as it is now. */
  open(scratch: Scratch): Promise<Relation>;
  /**
   * Only on a source that may state no types: plain rows, or CSV or JSON without a schema. It reads each of its
   * own columns as the type that `target` has under that name, and infers the types of the others.
   * It gives `undefined` if the source turns out to state its types.
   */
  openAs?(scratch: Scratch, target: Schema): Promise<FittedRelation | undefined>;
  /**
   * The name of a table that the source reads and that was written after the source was made. A live source gives
   * today's rows, which surprises a test that kept it as "the rows before".
   */
  writtenSinceMade?(): Promise<string | undefined>;
  /** Reads a schema in the source's own dialect. Defaults to DuckDB's. */
  resolveSchema?(scratch: Scratch, schema: SchemaInput): Promise<Schema>;
  /** `select` and `where` in the source's own dialect. By default they are DuckDB SQL over {@link open}. */
  derive?(change: Derivation): TableSource;
  /** Gives a copy of the source's rows the same dialect, with a {@link derive} of its own. */
  adopt?(copy: TableSource): TableSource;
}

/** What a table on a cluster gives without being fetched whole. */
export interface RemoteRows {
  count(): Promise<number>;
  /** Up to this many of its rows, with its schema. */
  head(scratch: Scratch, rows: number): Promise<Relation>;
}

/** A local source as it is, or the first `rows` rows of a remote one. */
export function headOf(source: TableSource, rows: number): TableSource {
  const { remote } = source;
  return remote ? { ...source, remote: undefined, open: (scratch) => remote.head(scratch, rows) } : source;
}

/** Runs `query` with the relation's parameters. It must hold `relation.sql` exactly once. */
export function runOver(scratch: Scratch, relation: Relation, query = relation.sql): Promise<DuckDBMaterializedResult> {
  return scratch.connection.run(query, relation.params?.values, relation.params?.types);
}

/** All that is known of a relation's schema, without reading its rows. */
export async function schemaOfRelation(scratch: Scratch, relation: Relation): Promise<Schema> {
  if (relation.declaredSchema) return relation.declaredSchema();
  return schemaOfResult(await runOver(scratch, relation, `FROM (${relation.sql}) LIMIT 0`));
}
