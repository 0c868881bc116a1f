import { setTimeout as sleep } from 'node:timers/promises';
import { quoteName } from '@datatest/core/sql';
import { messageOf } from '@datatest/system';
import type { Client } from 'pg';
import { loadDriver } from '../connection/driver.ts';
import { isNetworkError } from '../connection/startup-errors.ts';
import { hostAndPort, parseAddress, withPath } from '../connection/urls.ts';
import { realNow } from '../real-clock.ts';
import type { PostgresMembers } from '../service.ts';
import type { StoreClient } from '../store.ts';
import { PostgresDatabase } from './database.ts';

const TERMINATION_TIMEOUT_MS = 5000;

export const load = (): Promise<typeof import('pg')> => loadDriver('postgres', 'pg', () => import('pg'));

/** 57P03 is "the database system is starting up". The driver gives a closed connection no code. */
export const isStarting = (error: unknown): boolean =>
  isNetworkError(error, /^57P03$/) || messageOf(error).startsWith('Connection terminated');

export async function connect(url: string): Promise<StoreClient<PostgresMembers>> {
  const { default: driver } = await load();
  const { path } = parseAddress(url, ['postgresql', 'postgres'], 5432);
  const open = async (connectionString: string): Promise<Client> => {
    // Every value stays text, whatever parsers the pipeline has registered with the driver.
    const client = new driver.Client({ connectionString, types: { getTypeParser: () => String } });
    await client.on('error', () => {}).connect();
    return client;
  };
  const admin = await open(path ? url : withPath(url, 'postgres'));

  // DROP DATABASE would wait for terminated connections too, but polls only every 100 ms.
  const terminateConnections = async (database: string): Promise<void> => {
    const terminate = `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = $1 AND usename = session_user`;
    const deadline = realNow() + TERMINATION_TIMEOUT_MS;
    while ((await admin.query(terminate, [database])).rowCount && realNow() < deadline) await sleep(2);
  };
  const hasUncommittedWrites = async (database: string): Promise<boolean> => {
    const writers = `SELECT 1 FROM pg_stat_activity WHERE datname = $1 AND state = 'idle in transaction' AND backend_xid IS NOT NULL`;
    return (await admin.query(writers, [database])).rows.length > 0;
  };
  const version = Number((await admin.query('SHOW server_version_num')).rows[0].server_version_num);

  return {
    async create(database) {
      // Nobody can be connected to template0, which would make the copy fail.
      await admin.query(`CREATE DATABASE ${quoteName(database)} TEMPLATE template0`);
      const access = { driver, open, terminateConnections, hasUncommittedWrites };
      return new PostgresDatabase(withPath(url, database), environment(admin, database), { database }, access);
    },
    async drop(database) {
      await terminateConnections(database);
      await admin.query(`DROP DATABASE IF EXISTS ${quoteName(database)}${version >= 130_000 ? ' WITH (FORCE)' : ''}`);
    },
    list: async () => (await admin.query('SELECT datname FROM pg_database')).rows.map((row) => row.datname),
    close: () => admin.end(),
  };
}

function environment({ host, port, user = '', password }: Client, database: string): Record<string, string> {
  return {
    PGHOST: host,
    PGPORT: String(port),
    PGUSER: user,
    PGPASSWORD: password ?? '',
    PGDATABASE: database,
    POSTGRES_JDBC_URL: `jdbc:postgresql://${hostAndPort({ host, port })}/${database}`,
  };
}
