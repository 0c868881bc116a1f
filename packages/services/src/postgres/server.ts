import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { findExecutable, pathDirs } from '@datatest/system';
import { cannotStart } from '../servers/cannot-start.ts';
import type { Installer } from '../servers/jvm-server.ts';
import type { ServerPlace, ServerPlan } from '../store.ts';

/** Packages keep each major version in a folder of its own, off PATH. */
const VERSIONED_DIRS: [parent: string, child: RegExp][] = [
  ['/usr/lib/postgresql', /^\d+$/],
  ['/usr', /^pgsql-\d+$/],
  ['/opt/homebrew/opt', /^postgresql@\d+$/],
  ['/usr/local/opt', /^postgresql@\d+$/],
];

function findServer(): string {
  const dirs = VERSIONED_DIRS.flatMap(([parent, child]) =>
    (existsSync(parent) ? readdirSync(parent) : [])
      .filter((name) => child.test(name))
      .sort((a, b) => b.localeCompare(a, 'en', { numeric: true }))
      .map((name) => join(parent, name, 'bin')),
  );
  const server = findExecutable(['postgres'], [...pathDirs(), ...dirs]);
  if (server) return realpathSync(server);
  throw cannotStart(
    'postgres',
    'No PostgreSQL server is installed: apt install postgresql, or brew install postgresql.',
  );
}

export const install: Installer = async () => `uses ${findServer()}`;

export function plan({ port, password }: ServerPlace): ServerPlan {
  const server = findServer();
  const settings = {
    listen_addresses: '127.0.0.1',
    port,
    unix_socket_directories: '',
    // This uses files in the data folder, since a killed server would leave POSIX shared memory behind.
    dynamic_shared_memory_type: 'mmap',
    fsync: 'off',
    synchronous_commit: 'off',
    full_page_writes: 'off',
    // Dropping a database goes through all buffers.
    shared_buffers: '32MB',
    max_connections: 300,
    timezone: 'UTC',
  };
  const account = ['--username=postgres', '--pwfile=password', '--auth=scram-sha-256'];
  // The C locale sorts well but knows no letters beyond ASCII, so case comes from a Unicode one.
  const letters = { linux: 'C.UTF-8', darwin: 'en_US.UTF-8' }[process.platform as string] ?? 'C';
  const text = ['--encoding=UTF8', '--locale=C', `--lc-ctype=${letters}`];
  return {
    url: `postgresql://postgres:${password}@127.0.0.1:${port}/postgres`,
    unprivileged: true,
    stopSignal: 'SIGQUIT',
    env: { LC_ALL: 'C' },
    files: { password },
    prepare: [[join(dirname(server), 'initdb'), '--pgdata=data', '--no-sync', ...account, ...text]],
    command: [server, '-D', 'data', ...Object.entries(settings).map(([name, value]) => `--${name}=${value}`)],
  };
}
