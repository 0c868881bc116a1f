import { once } from 'node:events';
import { parseTypeName } from '@datatest/core/schema';
import { quoteName } from '@datatest/core/sql';
import { UsageError } from '@datatest/system';
import type pg from 'pg';
import { noSuchTable } from '../namespace/missing-table.ts';
import { parentsFirst, SqlDatabase } from '../namespace/sql-database.ts';
import type { PostgresMembers } from '../service.ts';
import type { Column, Namespace, Statement, StoreTable } from '../store.ts';
import { batches } from '../values/batches.ts';
import { refuseRounding } from '../values/numbers.ts';
import { columnToWrite, fractionDigitsOf, type ServerColumn, serverColumns, tableOf } from './reading.ts';
import type { PostgresStatement } from './script.ts';
import { advanceSequences } from './sequences.ts';
import { copyLine, postgresType } from './writing.ts';

const SESSION_SETTINGS = `SET TimeZone = 'UTC'; SET DateStyle = 'ISO'; SET IntervalStyle = 'postgres'; SET bytea_output = 'hex';
  SET extra_float_digits = 3; SET client_encoding = 'UTF8'; SET lock_timeout = '20s'`;

/** The name that a test would give each table: with its schema, unless the search path finds it. */
const TABLES = `SELECT c.oid, CASE WHEN pg_table_is_visible(c.oid) THEN '' ELSE nspname || '.' END || relname AS name,
    nspname || '.' || relname AS full_name, c.oid::regclass::text AS sql
  FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND nspname !~ '^(pg_|information_schema$)'`;

const LOCK_NOT_AVAILABLE = '55P03';

interface KnownTable {
  oid: string;
  name: string;
  full_name: string;
  sql: string;
}

type Opener = { driver: typeof pg; open(url: string): Promise<pg.Client> };

export class PostgresDatabase extends SqlDatabase<pg.Client, Opener> implements Namespace<PostgresMembers> {
  async read(table: string): Promise<StoreTable> {
    const { columns, rows } = await this.select(`TABLE ${await this.sqlNameOf(table)}`);
    if (columns.length === 0) throw new UsageError('This table has no columns.');
    return tableOf(columns, rows, this.access.driver);
  }

  /** A query may begin a transaction or change settings, and neither may reach the reads and writes that follow. */
  async query({ text }: Statement): Promise<StoreTable> {
    const client = await this.connection();
    const reset = (): Promise<unknown> =>
      client.query(`ROLLBACK; RESET ROLE; RESET ALL; ${SESSION_SETTINGS}`).catch(() => {});
    const { columns, rows } = await this.select(text).finally(reset);
    if (columns.length === 0) throw new UsageError('This statement gives no rows. Use run() for it.');
    return tableOf(columns, rows, this.access.driver);
  }

  async columns(table: string): Promise<Column[] | undefined> {
    const known = findTable(await this.tables(), table);
    return known && (await this.select(`TABLE ${known.sql} LIMIT 0`)).columns.map(columnToWrite);
  }

  async createTable(table: string, { columns }: StoreTable): Promise<void> {
    const parts = table.split('.');
    if (parts.length > 2) throw new UsageError('PostgreSQL has schemas but no catalogs: use at most one folder level.');
    const schema = parts.length === 2 ? `CREATE SCHEMA IF NOT EXISTS ${quoteName(parts[0] as string)};` : '';
    const cut = [...parts, ...columns.map(({ name }) => name)].find((name) => Buffer.byteLength(name) > 63);
    if (cut) throw new UsageError(`The name ${JSON.stringify(cut)} is longer than the 63 bytes that PostgreSQL keeps.`);
    const definitions = columns.map(({ name, type }) => `${quoteName(name)} ${postgresType(parseTypeName(type))}`);
    await (await this.connection()).query(`${schema} CREATE TABLE ${quoteName(...parts)} (${definitions.join(', ')})`);
  }

  async write(table: string, data: StoreTable): Promise<void> {
    if (data.rows.length === 0) return;
    refuseRounding(data, fractionDigitsOf);
    const [client, target] = [await this.connection(), await this.sqlNameOf(table)];
    const names = data.columns.map(({ name }) => name);
    const copy = `COPY ${target} (${names.map((name) => quoteName(name)).join(', ')}) FROM STDIN`;
    await this.copyIn(client, copy, data.rows.map(copyLine(data.columns))).catch(explain);
    await advanceSequences(client, target, names);
  }

  async loadOrder(tables: string[]): Promise<string[]> {
    const known = await this.tables();
    const nameByOid = new Map(tables.map((table) => [findTable(known, table)?.oid, table]));
    const { rows } = await this.select(`SELECT conrelid, confrelid FROM pg_constraint WHERE contype = 'f'`);
    return parentsFirst(
      tables,
      rows.map((oids) => oids.map((oid) => nameByOid.get(oid ?? '') ?? '')),
    );
  }

  async run({ text, copyData }: PostgresStatement): Promise<void> {
    this.scriptConnection ??= this.access.open(this.url);
    const client = await this.scriptConnection;
    await (copyData === undefined ? client.query(text) : this.copyIn(client, text, [copyData])).catch(explain);
  }

  /** A transaction gets its id with its first write. */
  async inTransaction(): Promise<boolean> {
    const result = await (await this.scriptConnection)?.query('SELECT pg_catalog.txid_current_if_assigned() AS id');
    return Boolean(result?.rows[0].id);
  }

  async disconnect(): Promise<void> {
    await this.closeConnections();
    await this.access.terminateConnections(this.members.database);
  }

  private connection(): Promise<pg.Client> {
    this.dataConnection ??= this.access.open(this.url).then(async (client) => {
      await client.query(SESSION_SETTINGS);
      return client;
    });
    return this.dataConnection;
  }

  private async tables(): Promise<KnownTable[]> {
    return (await (await this.connection()).query(TABLES)).rows;
  }

  private async sqlNameOf(table: string): Promise<string> {
    const tables = await this.tables();
    const known = findTable(tables, table);
    if (known) return known.sql;
    throw noSuchTable(
      'table',
      table,
      tables.map(({ name }) => name),
    );
  }

  private async select(text: string): Promise<{ columns: ServerColumn[]; rows: (string | null)[][] }> {
    const client = await this.connection();
    const { fields, rows } = await client.query({ text, rowMode: 'array' }).catch(explain);
    return { columns: await serverColumns(client, fields), rows };
  }

  /** The driver leaves COPY to a subclass of its query, which is told when the server is ready for the data. */
  private async copyIn(client: pg.Client, statement: string, lines: string[]): Promise<void> {
    const handleCopyInResponse = (wire: { sendCopyFromChunk(chunk: Buffer): void; endCopyFrom(): void }): void => {
      for (const batch of batches(lines, 2 ** 20, (line) => line.length))
        wire.sendCopyFromChunk(Buffer.from(batch.join('')));
      wire.endCopyFrom();
    };
    await once(client.query(Object.assign(new this.access.driver.Query(statement), { handleCopyInResponse })), 'end');
  }
}

/** By its name as it is, as SQL would write it, or in the lower case that an unquoted name has. */
function findTable(tables: KnownTable[], name: string): KnownTable | undefined {
  const named = (wanted: string): KnownTable | undefined =>
    tables.find((table) => [table.name, table.full_name, table.sql].includes(wanted));
  return named(name) ?? named(name.toLowerCase());
}

/** The driver keeps the most useful parts of an error out of its message. */
function explain(error: pg.DatabaseError): never {
  const hint = error.code === LOCK_NOT_AVAILABLE ? 'Has the pipeline left a transaction open?' : error.hint;
  error.message = [error.message, error.detail, hint, error.where].filter(Boolean).join('\n');
  throw error;
}
