import type { RemoteSession } from '@datatest/runner';
import { UsageError } from '@datatest/system';
import { Connection, ConnectionClosed, RequestFailed } from '../host/connection.ts';
import { claimHost, launchHost } from '../host/launch.ts';
import { stopHost } from '../host/registry.ts';
import { prepareHost } from '../prepare.ts';
import { checkAddress, withoutSecrets } from './address.ts';
import { ClusterTable } from './cluster-table.ts';
import type { Requester } from './temp-views.ts';

const END_LIMIT_MS = 10_000;

/** For `datatest diff --remote`: a session that only reads, and so has no scratch schema. */
export async function openCluster(address: string, timeZone: string): Promise<RemoteSession> {
  checkAddress(address, '--remote');
  const rootDir = process.cwd();
  const host = launchHost((await prepareHost({ remote: address }, rootDir, () => {})).spec, rootDir, false);
  const connections: Connection[] = [];
  const stop = (): void => {
    for (const connection of connections) connection.close();
    stopHost(host);
  };
  const explain = (error: unknown): never => {
    const isKnown = error instanceof RequestFailed || error instanceof ConnectionClosed;
    throw isKnown ? new UsageError(withoutSecrets(error.message, address)) : error;
  };
  try {
    await claimHost(host, (claim) => connections.push(claim));
    const connection = new Connection(host.folder);
    connections.push(connection);
    const link: Requester = { request: (op, args) => connection.request(op, args).catch(explain) };
    const folders = { root: host.folder, warehouse: host.folder, working_dir: rootDir, python_path: [] };
    const options = { ...folders, time_zone: timeZone, config: {}, remote: address, read_only: true };
    await link.request('begin', { options, env: process.env as Record<string, string>, own_folders: [], debug: false });
    return {
      source(name, version) {
        const remote = new ClusterTable(link, async () => ({ kind: 'table', name, version }), name);
        return { label: name, dialect: 'spark', remote, open: (scratch) => remote.fetchAll(scratch) };
      },
      async close() {
        connection.notify({ op: 'cancel' });
        await connection.within(END_LIMIT_MS, connection.request('end', {})).catch(() => {});
        stop();
      },
    };
  } catch (error) {
    stop();
    throw error;
  }
}
