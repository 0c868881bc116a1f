import { realpathSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { findExecutable, pathDirs } from '@datatest/system';
import { cannotStart } from '../servers/cannot-start.ts';
import type { Installer } from '../servers/jvm-server.ts';
import type { ServerPlace, ServerPlan } from '../store.ts';

const USUAL_DIRS = ['/usr/sbin', '/usr/libexec', '/usr/local/mysql/bin', '/opt/homebrew/bin'];

function findServer(): string {
  const chosen = process.env.DATATEST_MYSQL_SERVER;
  if (chosen && !statSync(chosen, { throwIfNoEntry: false })?.isFile()) {
    throw cannotStart('mysql', `DATATEST_MYSQL_SERVER must be the path of mysqld or mariadbd, but is ${chosen}.`);
  }
  const server = chosen || findExecutable(['mariadbd', 'mysqld'], [...pathDirs(), ...USUAL_DIRS]);
  if (server) return realpathSync(server);
  throw cannotStart(
    'mysql',
    'No MariaDB or MySQL server is installed: apt install mariadb-server, or brew install mariadb.',
  );
}

export const install: Installer = async () => `uses ${findServer()}`;

export function plan({ dir, port, password }: ServerPlace): ServerPlan {
  const server = findServer();
  const common = [
    '--no-defaults',
    `--datadir=${join(dir, 'data')}`,
    // A starting server deletes the temporary tables that it finds, so it must not share a folder with another.
    `--tmpdir=${dir}`,
    // A version that lacks a `loose` option passes over it.
    '--loose-innodb-flush-log-at-trx-commit=0',
    '--loose-innodb-doublewrite=0',
    '--loose-innodb-file-per-table=0',
    '--loose-innodb-log-file-size=32M',
  ];
  const isMariaDb = /maria/i.test(basename(server));
  return {
    url: `mysql://datatest:${password}@127.0.0.1:${port}`,
    unprivileged: true,
    files: {
      'account.sql': `CREATE USER datatest@'127.0.0.1' IDENTIFIED BY '${password}';
GRANT ALL ON *.* TO datatest@'127.0.0.1' WITH GRANT OPTION;\n`,
    },
    prepare: [
      isMariaDb ? [installScript(server), ...common, '--skip-test-db', '--force'] : [server, ...common, '--initialize'],
    ],
    command: [
      server,
      ...common,
      `--init-file=${join(dir, 'account.sql')}`,
      '--bind-address=127.0.0.1',
      `--port=${port}`,
      '--socket=mysql.sock',
      '--skip-name-resolve',
      '--character-set-server=utf8mb4',
      '--default-time-zone=+00:00',
      '--max-allowed-packet=256M',
      '--max-connections=1000',
      // Tells which connections hold a database that is to be dropped.
      '--performance-schema=ON',
      '--performance-schema-instrument=wait/lock/metadata/sql/mdl=ON',
      ...(isMariaDb ? ['--loose-debug-no-sync'] : ['--mysqlx=OFF', '--skip-log-bin']),
    ],
  };
}

function installScript(server: string): string {
  const script = findExecutable(
    ['mariadb-install-db'],
    [...pathDirs(), dirname(server), join(server, '../../scripts')],
  );
  if (script) return script;
  throw cannotStart('mysql', `${server} is installed without mariadb-install-db, which sets up its data.`);
}
