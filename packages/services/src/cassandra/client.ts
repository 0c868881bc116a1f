import { quoteName } from '@datatest/core/sql';
import { loadDriver } from '../connection/driver.ts';
import { isNetworkError } from '../connection/startup-errors.ts';
import { tlsOptions } from '../connection/tls.ts';
import { hostAndPort, parseAddress, withPath } from '../connection/urls.ts';
import { realNow } from '../real-clock.ts';
import type { CassandraMembers } from '../service.ts';
import type { StoreClient } from '../store.ts';
import { CassandraKeyspace } from './keyspace.ts';

export const load = (): Promise<typeof import('cassandra-driver')> =>
  loadDriver('cassandra', 'cassandra-driver', () => import('cassandra-driver'));

/** The protocol's codes from 0x1000 to 0x1fff say that a node is unavailable, overloaded, bootstrapping or too slow. */
export function isStarting(error: unknown): boolean {
  const { name, code, isSocketError } = error as { name?: string; code?: unknown; isSocketError?: boolean };
  const isBusy = typeof code === 'number' && code >> 12 === 1;
  return (
    isNetworkError(error) || isSocketError === true || isBusy || /^(OperationTimedOut|NoHostAvailable)/.test(name ?? '')
  );
}

export async function connect(url: string): Promise<StoreClient<CassandraMembers>> {
  const driver = await load();
  const { hosts, user, password = '', query } = parseAddress(url, ['cassandra', 'cql'], 9042);
  const contactPoints = hosts.map(hostAndPort);
  // The write with the later timestamp wins, and the driver's timestamps never go back from a mocked clock's.
  const timestampGeneration = Object.assign(driver.policies.defaultTimestampGenerator(), { getDate: realNow });
  const client = new driver.Client({
    contactPoints,
    credentials: user === undefined ? undefined : { username: user, password },
    sslOptions: tlsOptions(query),
    protocolOptions: { port: hosts[0]?.port },
    // Any node will do, so the data centre need not be known.
    policies: { loadBalancing: new driver.policies.loadBalancing.RoundRobinPolicy(), timestampGeneration },
    queryOptions: { consistency: driver.types.consistencies.one },
    socketOptions: { connectTimeout: 60_000, readTimeout: 120_000 },
    // Otherwise each change of schema waits a second for the driver's own copy of it.
    isMetadataSyncEnabled: false,
    encoding: { map: Map, useBigIntAsLong: true, useBigIntAsVarint: true },
  });
  await client.connect().catch(async (error: Error & { innerErrors?: Record<string, Error> }) => {
    await client.shutdown();
    throw Object.values(error.innerErrors ?? {})[0] ?? error;
  });
  const localDataCenter: string = (await client.execute('SELECT data_center FROM system.local')).first().data_center;

  return {
    async create(keyspace) {
      const replication = `{ 'class': 'SimpleStrategy', 'replication_factor': 1 }`;
      await client.execute(
        `CREATE KEYSPACE ${quoteName(keyspace)} WITH replication = ${replication} AND durable_writes = false`,
      );
      await client.execute(`USE ${quoteName(keyspace)}`);
      const env = {
        CASSANDRA_CONTACT_POINTS: contactPoints.join(','),
        CASSANDRA_KEYSPACE: keyspace,
        CASSANDRA_LOCAL_DATACENTER: localDataCenter,
        ...(user !== undefined && { CASSANDRA_USERNAME: user, CASSANDRA_PASSWORD: password }),
      };
      return new CassandraKeyspace(withPath(url, keyspace), env, { keyspace, contactPoints, localDataCenter }, client);
    },
    async drop(keyspace) {
      // The driver could open no further connection while its keyspace is gone.
      await client.execute('USE system');
      await client.execute(`DROP KEYSPACE IF EXISTS ${quoteName(keyspace)}`);
    },
    async list() {
      const { rows } = await client.execute('SELECT keyspace_name FROM system_schema.keyspaces');
      return rows.map((row) => row.keyspace_name);
    },
    close: () => client.shutdown(),
  };
}
