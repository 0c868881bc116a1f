import { errorCode } from '@datatest/system';
import type { Connection, ConnectionOptions, RowDataPacket } from 'mysql2/promise';
import { loadDriver } from '../connection/driver.ts';
import { isNetworkError } from '../connection/startup-errors.ts';
import { tlsOptions } from '../connection/tls.ts';
import { type Address, hostAndPort, parseAddress, withPath } from '../connection/urls.ts';
import type { MysqlMembers } from '../service.ts';
import type { StoreClient } from '../store.ts';
import { MysqlDatabase, quoteName } from './database.ts';

const LOOPBACK = /^(localhost|127(\.\d+){3}|::1)$/i;
const LOCK_HOLDERS = `SELECT processlist_id FROM performance_schema.metadata_locks
  JOIN performance_schema.threads ON thread_id = owner_thread_id WHERE object_schema = ?`;

export const load = (): Promise<typeof import('mysql2/promise')> =>
  loadDriver('mysql', 'mysql2', () => import('mysql2/promise'));

export const isStarting = (error: unknown): boolean => isNetworkError(error, /^PROTOCOL_CONNECTION_LOST$/);

export async function connect(url: string): Promise<StoreClient<MysqlMembers>> {
  const driver = await load();
  const address = parseAddress(url, ['mysql', 'mariadb'], 3306);
  const account = accountOptions(address);
  const open = async (options: ConnectionOptions = {}): Promise<Connection> =>
    (await driver.createConnection({ ...account, ...options })).on('error', () => {});
  const admin = await open().catch(explainLogin);
  const firstColumn = async (sql: string, values: string[] = []): Promise<string[]> =>
    (await admin.query<RowDataPacket[]>({ sql, rowsAsArray: true }, values))[0].map((row) => String(row[0]));

  // Only our own account's connections are killed, since the pipeline uses that account.
  const killAll = async (idsSql: string, database: string): Promise<void> => {
    const ours = "SELECT id FROM information_schema.processlist WHERE user = SUBSTRING_INDEX(USER(), '@', 1)";
    const ids = await firstColumn(`${ours} AND id <> CONNECTION_ID() AND ${idsSql}`, [database]);
    for (const id of ids) await admin.query(`KILL ${Number(id)}`).catch(() => {});
  };
  const terminateConnections = async (database: string): Promise<void> => {
    await killAll('db = ?', database);
    // A connection to another database may hold locks here too. Not every server or account can tell.
    await killAll(`id IN (${LOCK_HOLDERS})`, database).catch(() => {});
  };
  const hasUncommittedWrites = async (database: string): Promise<boolean> => {
    const idleWriters = `${LOCK_HOLDERS} AND lock_type = 'SHARED_WRITE' AND processlist_command = 'Sleep'`;
    return (await firstColumn(idleWriters, [database])).length > 0;
  };
  // By default, a lock that is still held blocks DROP for a day or more.
  await admin.query('SET SESSION lock_wait_timeout = 10');

  return {
    async create(database) {
      await admin.query(`CREATE DATABASE ${quoteName(database)} CHARACTER SET utf8mb4`);
      const access = { open, terminateConnections, hasUncommittedWrites };
      return new MysqlDatabase(withPath(url, database), environment(address, database), { database }, access);
    },
    async drop(database) {
      await terminateConnections(database);
      await admin.query(`DROP DATABASE IF EXISTS ${quoteName(database)}`).catch((error: unknown) => {
        if (errorCode(error) !== 'ER_LOCK_WAIT_TIMEOUT') throw error;
        throw new Error('A connection that datatest cannot end still holds a lock in it.');
      });
    },
    list: () => firstColumn('SHOW DATABASES'),
    close: () => admin.end(),
  };
}

function accountOptions({ hosts: [host], user, password, query }: Address): ConnectionOptions {
  const driversOwn = query.get('ssl')?.startsWith('{') ? JSON.parse(query.get('ssl') ?? '') : undefined;
  const tls = tlsOptions(query);
  const verifyIdentity = tls?.rejectUnauthorized && !tls.checkServerIdentity;
  // Without TLS, MySQL takes a password only under its public key, which someone on the way could swap for theirs.
  const mayFetchKey = (query.get('allowPublicKeyRetrieval') ?? String(LOOPBACK.test(host?.host ?? ''))) === 'true';
  return {
    ...host,
    user: user ?? query.get('user') ?? undefined,
    password: password ?? query.get('password') ?? undefined,
    socketPath: query.get('socketPath') ?? undefined,
    ssl: driversOwn ?? (tls && { ...tls, verifyIdentity }),
    ...(mayFetchKey && { allowPublicKeyRetrieval: true }),
    charset: 'UTF8MB4_GENERAL_CI',
    connectTimeout: 60_000,
  };
}

/** The driver's own advice names its options, which a URL spells differently. */
function explainLogin(error: unknown): never {
  if (errorCode(error) !== 'PUBLIC_KEY_RETRIEVAL_NOT_ALLOWED') throw error;
  throw new Error(
    'The server takes this password only encrypted. Add sslmode=verify-full or sslmode=require to the URL, ' +
      'or on a network that you trust, allowPublicKeyRetrieval=true.',
  );
}

function environment({ hosts: [host], user = '', password = '' }: Address, database: string): Record<string, string> {
  return {
    MYSQL_HOST: host?.host ?? '',
    MYSQL_PORT: String(host?.port),
    MYSQL_USER: user,
    MYSQL_PASSWORD: password,
    MYSQL_DATABASE: database,
    MYSQL_JDBC_URL: `jdbc:mysql://${host && hostAndPort(host)}/${database}`,
  };
}
