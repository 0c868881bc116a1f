// The log keeps the last write to each name, as the SQL spelt it, with a statement count for a clock. Names are resolved
// against the catalog only when a question is asked, so a test that asks none runs no query for it.

import { identifierOf, type Statement, targetName, tokenize, type WriteTarget } from '@datatest/core/sql';
import type { DuckDBConnection } from '@duckdb/node-api';
import { CatalogListing, type LocatedTable } from './locate.ts';
import type { ManagedConnection, Middleware, Next, SqlCall } from './managed-connection.ts';
import { mapNames } from './map-names.ts';
import { duckdbName, MAIN_CATALOG, quoteTable, tableKey } from './names.ts';
import { readMacros, tablesReadBy } from './read-tables.ts';

/** The last write to one spelling of a name on one connection. */
export interface Write {
  /** By {@link WriteLog.now}. */
  time: number;
  managed: ManagedConnection;
  parts: string[];
  /** The arguments of the USE statements that ran on the connection before it. */
  uses: readonly string[][];
  temporary: boolean;
}

/** What the log knows of one connection. */
export interface ConnectionState {
  uses: readonly string[][];
  /** The targets of each SQL `PREPARE`, by its name. */
  prepared: Map<string, WriteTarget[]>;
  temporaries: Set<string>;
  writes: Map<string, Write>;
  /** The time of the last BEGIN, unless a COMMIT or ROLLBACK is known to have followed. */
  begunAt?: number;
  /** A COMMIT or ROLLBACK was handed to DuckDB since, and may or may not have run. */
  mayHaveEnded?: boolean;
}

/** The working tables of reads, comparisons and `db.create`. */
const OWN_TABLE = /^datatest_(scratch|draft)_/;
const MOST_WATCHED_QUERIES = 100;

/** Records which tables a test's statements write, and when. */
export class WriteLog implements Middleware {
  readonly seesInternalSql = true;
  /** Counts statements. */
  now = 0;
  readonly connections = new Map<ManagedConnection, ConnectionState>();
  private mayHaveMacros = false;
  private readonly watched = new Set<string>();
  /** What the watched queries' tables held before each program that ran, whose SQL is not seen here. */
  private readonly checksums: { time: number; byTable: Map<string, string> }[] = [];

  async around<T>({ statements, action, connection }: SqlCall, next: Next<T>): Promise<T> {
    let hasRun = false;
    try {
      // A flush has happened already, and a table that is made next must count as made after it.
      const result = action === 'flush' ? next() : await next();
      hasRun = action !== 'prepare';
      return result;
    } finally {
      for (const statement of statements) this.record(statement, connection, hasRun);
    }
  }

  resume(after: 'reset' | 'exec'): void {
    this.now++;
    if (after === 'exec') this.mayHaveMacros = true;
    for (const state of after === 'reset' ? this.connections.values() : []) {
      // A reset rolls back, and changes each table that had been written.
      state.begunAt = undefined;
      for (const write of state.writes.values()) write.time = this.now;
    }
  }

  /** Gives the time, and has the tables of `query` checked for what other programs write. */
  watch(query: string): number {
    if (this.watched.size < MOST_WATCHED_QUERIES) this.watched.add(query);
    return this.now;
  }

  /** Call before another program gets the catalogs. */
  async takeChecksums(connection: DuckDBConnection): Promise<void> {
    if (this.watched.size === 0) return;
    const byTable = new Map<string, string>();
    for (const table of await this.tablesOf(
      [...this.watched].join('\n;'),
      await CatalogListing.read(connection),
      connection,
    ))
      byTable.set(tableKey(table), await checksumOf(connection, table));
    this.checksums.push({ time: ++this.now, byTable });
  }

  /** The writes after `time`, on one connection or on all. */
  writesSince(time: number, managed?: ManagedConnection): Write[] {
    return [...this.connections.values()]
      .flatMap(({ writes }) => [...writes.values()])
      .filter((write) => write.time > time && (managed === undefined || write.managed === managed));
  }

  /** A table or view that `query` reads on `connection`, and that one of `writes` names. */
  async findWritten(query: string, connection: DuckDBConnection, writes: Write[]): Promise<LocatedTable | undefined> {
    if (writes.length === 0) return undefined;
    const listing = await CatalogListing.read(connection);
    const written = new Set(writes.map((write) => tableKey(locateWrite(write, listing))));
    return (await this.tablesOf(query, listing, connection)).find((table) => written.has(tableKey(table)));
  }

  /** A table or view that `query` reads on `connection`, and that a statement or a program has written since `time`. */
  async findWrittenSince(time: number, query: string, connection: DuckDBConnection): Promise<LocatedTable | undefined> {
    const bySql = await this.findWritten(query, connection, this.writesSince(time));
    const before = this.checksums.find((checksums) => checksums.time > time)?.byTable;
    if (bySql || !before) return bySql;
    for (const table of await this.tablesOf(query, await CatalogListing.read(connection), connection))
      if (before.get(tableKey(table)) !== (await checksumOf(connection, table))) return table;
    return undefined;
  }

  private async tablesOf(
    query: string,
    listing: CatalogListing,
    connection: DuckDBConnection,
  ): Promise<LocatedTable[]> {
    return tablesReadBy(query, listing, this.mayHaveMacros ? await readMacros(connection) : undefined);
  }

  /** `isCertain` is false for a statement that may not have run. */
  private record({ kind, tokens, targets }: Statement, managed: ManagedConnection, isCertain: boolean): void {
    const state = this.stateOf(managed);
    const name = identifierOf(tokens[1])?.toLowerCase() ?? '';
    const time = ++this.now;
    if (kind === 'begin' && (isCertain || state.begunAt === undefined))
      Object.assign(state, { begunAt: time, mayHaveEnded: false });
    if (kind === 'commit' || kind === 'rollback')
      Object.assign(state, isCertain ? { begunAt: undefined } : { mayHaveEnded: true });
    if (kind === 'use' && isCertain) {
      const mapped = tokenize(mapNames(tokens.map(({ text }) => text).join(' ')));
      const use = mapped.slice(1).flatMap((token) => identifierOf(token) ?? []);
      state.uses = [...(use.length > 1 ? [] : state.uses.slice(-3)), use];
    }
    if (kind === 'prepare') state.prepared.set(name, targets);
    const written = kind === 'execute' ? state.prepared.get(name) : kind === 'prepare' ? [] : targets;
    for (const target of written ?? []) {
      const [parts, last] = [duckdbName(target.parts), targetName(target)];
      this.mayHaveMacros ||= /^(macro|function)$/.test(target.object);
      if (last === undefined || target.verb === 'comment' || target.object === 'index' || OWN_TABLE.test(last))
        continue;
      if (target.temporary) state.temporaries.add(last);
      const temporary = parts.length === 1 ? state.temporaries.has(last) : parts[0]?.toLowerCase() === 'temp';
      state.writes.set(JSON.stringify([parts, state.uses]), { time, managed, parts, uses: state.uses, temporary });
    }
  }

  private stateOf(managed: ManagedConnection): ConnectionState {
    const state = this.connections.get(managed) ?? {
      uses: [],
      prepared: new Map(),
      temporaries: new Set(),
      writes: new Map(),
    };
    this.connections.set(managed, state);
    return state;
  }
}

function locateWrite({ parts, uses }: Write, listing: CatalogListing): LocatedTable {
  const path = uses.reduce((from, use) => listing.schemaOf(use, from), { catalog: MAIN_CATALOG, schema: 'main' });
  const table = listing.locate(parts, path);
  // `SET search_path` moves a connection too.
  return table.exists ? table : listing.locate(parts);
}

async function checksumOf(connection: DuckDBConnection, table: LocatedTable): Promise<string> {
  if (table.viewSql) return table.viewSql;
  const sum = `SELECT system.main.sum(system.main.hash(datatest_row)) FROM ${quoteTable(table)} AS datatest_row`;
  return String((await connection.runAndReadAll(sum)).value(0, 0));
}
