import { parseTypeName } from '@datatest/core/schema';
import { errorCode, messageOf, UsageError } from '@datatest/system';
import type { Connection, ConnectionOptions, FieldPacket, ResultSetHeader, RowDataPacket } from 'mysql2/promise';
import { noSuchTable } from '../namespace/missing-table.ts';
import { parentsFirst, SqlDatabase } from '../namespace/sql-database.ts';
import type { MysqlMembers } from '../service.ts';
import type { Column, Namespace, Statement, StoreTable } from '../store.ts';
import { batches } from '../values/batches.ts';
import { refuseRounding } from '../values/numbers.ts';
import { findRoundedJson } from './json-numbers.ts';
import { columnToWrite, fractionDigitsOf, tableOf } from './reading.ts';
import { literal, mysqlType } from './writing.ts';

const LOSSLESS_OPTIONS = { supportBigNumbers: true, bigNumberStrings: true, dateStrings: true, jsonStrings: true };

// These replace the server's SQL modes, which may truncate values, or read a backslash or a key of 0 differently.
const SESSION_SETTINGS = `SET NAMES utf8mb4, time_zone = '+00:00', autocommit = 1, lock_wait_timeout = 20, innodb_lock_wait_timeout = 20,
  sql_mode = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO', sql_select_limit = 18446744073709551615`;

const IN_TRANSACTION = 1;

/** In characters, so under the smallest usual packet limit of 4 MB. */
const INSERT_SIZE = 1_000_000;

export function quoteName(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

type Opener = { open(options: ConnectionOptions): Promise<Connection> };

export class MysqlDatabase extends SqlDatabase<Connection, Opener> implements Namespace<MysqlMembers> {
  async read(table: string): Promise<StoreTable> {
    return this.select(`SELECT * FROM ${quoteName(table)}`).catch(async (error: unknown) => {
      if (errorCode(error) !== 'ER_NO_SUCH_TABLE') throw error;
      throw noSuchTable('table', table, (await this.select('SHOW TABLES')).rows.flat().map(String));
    });
  }

  /** A procedure may leave a transaction open or change settings, and neither may reach the reads that follow. */
  async query({ text }: Statement): Promise<StoreTable> {
    const connection = await this.connection();
    try {
      const table = await this.select(text);
      if (!(await isInTransaction(connection))) return table;
      throw new UsageError('This statement left a transaction open, which was rolled back. Does it lack a COMMIT?');
    } finally {
      await resetSession(connection).catch(() => {});
    }
  }

  async columns(table: string): Promise<Column[] | undefined> {
    try {
      const [, fields] = await (await this.connection()).query(`SELECT * FROM ${quoteName(table)} LIMIT 0`);
      return fields.map(columnToWrite);
    } catch (error) {
      if (errorCode(error) === 'ER_NO_SUCH_TABLE') return undefined;
      throw error;
    }
  }

  async createTable(table: string, { columns, rows }: StoreTable): Promise<void> {
    const connection = await this.connection();
    const definitions: string[] = [];
    for (const [index, { name, type }] of columns.entries()) {
      const values = rows.map((row) => row[index] ?? null);
      const usual = mysqlType(parseTypeName(type), values);
      const rounds = usual === 'JSON' && (await findRoundedJson(connection, type, values)) !== undefined;
      definitions.push(`${quoteName(name)} ${rounds ? 'LONGTEXT' : usual} NULL`);
    }
    await connection.query(`CREATE TABLE ${quoteName(table)} (${definitions.join(', ')})`);
  }

  async write(table: string, data: StoreTable): Promise<void> {
    refuseRounding(data, fractionDigitsOf);
    const writers = data.columns.map(literal);
    const tuples = data.rows.map((row) => `(${writers.map((write, index) => write(row[index] ?? null)).join(',')})`);
    const insert = `INSERT INTO ${quoteName(table)} (${data.columns.map(({ name }) => quoteName(name)).join(', ')})`;
    const connection = await this.connection();
    await refuseRoundedJson(connection, data);
    let written = 0;
    await connection.query('BEGIN');
    try {
      for (const batch of batches(tuples, INSERT_SIZE, (tuple) => tuple.length)) {
        const [{ warningStatus }] = await connection.query<ResultSetHeader>(`${insert} VALUES ${batch.join(',')}`);
        if (warningStatus > 0) await refuseTruncation(connection);
        written += batch.length;
      }
      await connection.query('COMMIT');
    } catch (error) {
      await connection.query('ROLLBACK').catch(() => {});
      throw new UsageError(messageOf(error).replace(/(?<=at row )\d+/, (row) => String(written + Number(row))));
    }
  }

  async loadOrder(tables: string[]): Promise<string[]> {
    const references = await this.select(`SELECT table_name, referenced_table_name
      FROM information_schema.referential_constraints WHERE constraint_schema = DATABASE()`);
    return parentsFirst(tables, references.rows as string[][]);
  }

  async run({ text }: Statement): Promise<void> {
    this.scriptConnection ??= this.access.open({ database: this.members.database });
    const connection = await this.scriptConnection;
    await connection.query(text).catch((error: unknown) => {
      const adapted = adaptedToServer(text, error);
      if (adapted === text) throw error;
      return connection.query(adapted);
    });
  }

  async inTransaction(): Promise<boolean> {
    return this.scriptConnection !== undefined && isInTransaction(await this.scriptConnection);
  }

  async disconnect(): Promise<void> {
    // Closing is not awaited, as a stuck query ends only when its connection is killed.
    void this.closeConnections();
    await new Promise(setImmediate);
    await this.access.terminateConnections(this.members.database);
  }

  private connection(): Promise<Connection> {
    const options = { ...LOSSLESS_OPTIONS, rowsAsArray: true, database: this.members.database };
    this.dataConnection ??= this.access.open(options).then(async (opened) => {
      await resetSession(opened);
      return opened;
    });
    return this.dataConnection;
  }

  /** Uses a prepared statement, because a plain query gives a FLOAT with only six digits. */
  private async select(sql: string): Promise<StoreTable> {
    const connection = await this.connection();
    try {
      const table = tableOf(...onlyResult(await connection.execute(sql)));
      if (table.columns.some(({ serverType = '' }) => /^time\([1-6]/.test(serverType)))
        await checkFractions(connection);
      return table;
    } finally {
      connection.unprepare(sql);
    }
  }
}

/** A dump's statement without what only another kind of server knows, if that is why it failed. */
function adaptedToServer(text: string, error: unknown): string {
  // MariaDB has MySQL 8's default collation under another name, and knows MySQL's only from 11.4.5 on.
  if (errorCode(error) === 'ER_UNKNOWN_COLLATION') {
    return text.replace(/\butf8mb4_0900_(a[is]_c[is])\b/g, 'utf8mb4_uca1400_nopad_$1');
  }
  // MySQL 8 dropped this SQL mode, which only concerns GRANT.
  if (errorCode(error) !== 'ER_WRONG_VALUE_FOR_VAR') return text;
  return text.replace(/,NO_AUTO_CREATE_USER\b|\bNO_AUTO_CREATE_USER,?/, '');
}

async function resetSession(connection: Connection): Promise<void> {
  // A server whose default is READ UNCOMMITTED would show rows that the pipeline never commits.
  for (const sql of ['ROLLBACK', SESSION_SETTINGS, 'SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ']) {
    await connection.query(sql);
  }
}

async function isInTransaction(connection: Connection): Promise<boolean> {
  const [{ serverStatus }] = await connection.query<ResultSetHeader>('DO 0');
  return (serverStatus & IN_TRANSACTION) !== 0;
}

/** For a CALL, the driver gives a list of results, of which the last is only a status. */
function onlyResult([rows, fields = []]: [unknown, unknown[] | undefined]): [FieldPacket[], unknown[][]] {
  if (fields.length === 0) throw new UsageError('This statement gives no rows. Use run() for it.');
  const results = fields.filter(Array.isArray);
  if (results.length > 1) throw new UsageError(`This call gives ${results.length} result sets, and a table is one.`);
  return results[0] ? [results[0], (rows as unknown[][][])[0] ?? []] : [fields as FieldPacket[], rows as unknown[][]];
}

async function refuseRoundedJson(connection: Connection, { columns, rows }: StoreTable): Promise<void> {
  for (const [index, { name, type, serverType }] of columns.entries()) {
    if (serverType !== 'json') continue;
    const values = rows.map((row) => row[index] ?? null);
    const row = await findRoundedJson(connection, type, values);
    if (row === undefined) continue;
    const limit = "MySQL's JSON keeps only 64-bit integers and doubles. Write it as a JSON string";
    throw new UsageError(`Row ${row + 1}, column ${JSON.stringify(name)}: a number would be rounded, as ${limit}.`);
  }
}

/** Older versions of the driver drop the zeros that a fraction starts with. */
async function checkFractions(connection: Connection): Promise<void> {
  const [[row]] = await connection.execute<RowDataPacket[]>("SELECT CAST('00:00:00.000001' AS TIME(6))");
  if (row?.[0] === '00:00:00.000001') return;
  throw new UsageError(
    'This version of mysql2 misreads the fractions of a TIME. Run: npm install --save-dev mysql2@latest',
  );
}

async function refuseTruncation(connection: Connection): Promise<void> {
  const [warnings] = await connection.query<RowDataPacket[]>('SHOW WARNINGS');
  const messages = warnings.map((warning) => String(warning[2]));
  const changed = messages.find((message) => /truncated|out of range|incorrect|invalid/i.test(message));
  if (changed) throw new Error(changed);
}
