import { execFileSync } from 'node:child_process';
import { pbkdf2Sync, randomBytes } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ServerPlace, ServerPlan, Store, StoreClient } from '@datatest/services';
import { connectTo } from '../../packages/services/src/connection/connect.ts';
import { plan as kafkaPlan } from '../../packages/services/src/kafka/server.ts';
import { newRunId } from '../../packages/services/src/namespace/names.ts';
import { ServerPool } from '../../packages/services/src/servers/server-pool.ts';
import { BUILT_IN_STORES } from '../../packages/services/src/stores.ts';
import { lacks } from '../harness/programs.ts';

export const DRIVERS = ['mysql2', 'pg', '@platformatic/kafka', 'cassandra-driver'];

/** So that no test reaches a server that the developer's environment names. */
export const NO_URLS = Object.fromEntries(
  [...BUILT_IN_STORES.map(({ name }) => name), 'redis'].map((name) => [
    `DATATEST_${name.toUpperCase()}_URL`,
    undefined,
  ]),
);

/** For `describe.skipIf`. Making a server's plan starts nothing, and fails if the server is not installed. */
export async function lacksServers(...names: string[]): Promise<boolean> {
  const stores = BUILT_IN_STORES.filter(({ name }) => names.length === 0 || names.includes(name));
  const plans = await Promise.allSettled(
    stores.map((store) => store.server?.({ dir: '.', port: 0, secondPort: 0, password: '' })),
  );
  return lacks(
    plans.every(({ status }) => status === 'fulfilled'),
    'the database servers',
    'bash .ci/install/services.sh',
  );
}

/** Where .ci/install/services.sh puts MySQL. */
export const MYSQL_SERVER = '/opt/datatest-mysql-9.6/bin/mysqld';

/** The command that runs a Java source file with the jars of the Kafka server. */
export async function kafkaJava(): Promise<string[]> {
  const { command } = await kafkaPlan({ dir: '.', port: 0, secondPort: 0, password: '' });
  return command.slice(0, command.indexOf('kafka.Kafka'));
}

export interface UsersServer {
  store: Store;
  url: string;
  password: string;
  client: StoreClient;
}

/** Servers as a user would bring them: started outside datatest's run, and each with a password and TLS. */
export class UsersServers {
  readonly all: UsersServer[] = [];
  private readonly pool = new ServerPool(newRunId());
  private readonly dir = mkdtempSync(join(tmpdir(), 'datatest-e2e-'));

  get env(): Record<string, string> {
    return Object.fromEntries(this.all.map(({ store, url }) => [`DATATEST_${store.name.toUpperCase()}_URL`, url]));
  }

  async start(): Promise<void> {
    const [key, cert] = [join(this.dir, 'key.pem'), join(this.dir, 'cert.pem')];
    const subject = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=DNS:localhost,IP:127.0.0.1'];
    execFileSync(
      'openssl',
      ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', ...subject, '-keyout', key, '-out', cert],
      { stdio: 'pipe' },
    );
    const pem = { key: readFileSync(key, 'utf8'), cert: readFileSync(cert, 'utf8') };
    const startOne = async (store: Store): Promise<UsersServer> => {
      const place = await this.pool.place(store.name);
      const plan = (await store.server?.(place)) as ServerPlan;
      plan.files = {
        ...plan.files,
        'config/key.pem': pem.key,
        'config/cert.pem': pem.cert,
        'config/both.pem': pem.key + pem.cert,
      };
      const url = `${SECURE[store.name]?.(plan, place)}?sslrootcert=${cert}&sslmode=verify-full`;
      for (;;) {
        if (!(await this.pool.start(store.name, place.dir, plan))) return startOne(store);
        const client = await connectTo(store, url).catch(() => sleep(200));
        if (client) return { store, url, client, password: new URL(url).password };
      }
    };
    this.all.push(...(await Promise.all(BUILT_IN_STORES.map(startOne))));
  }

  async stop(): Promise<void> {
    await Promise.allSettled(this.all.map(({ client }) => client.close()));
    await this.pool.stopAll();
    rmSync(this.dir, { recursive: true });
  }
}

function edit(plan: ServerPlan, file: string, change: (text: string) => string): void {
  plan.files = { ...plan.files, [file]: change(plan.files?.[file] ?? '') };
}

const withSettings = (settings: object) => (json: string) => JSON.stringify({ ...JSON.parse(json), ...settings });

/** Each changes a plan to demand TLS and a password, and gives the server's URL. */
const SECURE: Record<string, (plan: ServerPlan, place: ServerPlace) => string> = {
  mysql(plan, { dir }) {
    plan.command.push(
      `--ssl-key=${dir}/config/key.pem`,
      `--ssl-cert=${dir}/config/cert.pem`,
      '--require-secure-transport',
    );
    return plan.url;
  },
  postgres(plan, { dir }) {
    edit(plan, 'hba.conf', () => 'hostssl all all 127.0.0.1/32 scram-sha-256\n');
    plan.prepare?.push(['chmod', '600', 'config/key.pem']);
    plan.command.push(
      '--ssl=on',
      '--ssl_key_file=../config/key.pem',
      '--ssl_cert_file=../config/cert.pem',
      `--hba_file=${dir}/hba.conf`,
    );
    return plan.url;
  },
  kafka(plan, { port, password }) {
    const module = 'org.apache.kafka.common.security.plain.PlainLoginModule';
    const settings = [
      'security.inter.broker.protocol=SASL_SSL',
      'listener.security.protocol.map=SASL_SSL:SASL_SSL,CONTROLLER:PLAINTEXT',
      'sasl.enabled.mechanisms=PLAIN',
      'sasl.mechanism.inter.broker.protocol=PLAIN',
      `listener.name.sasl_ssl.plain.sasl.jaas.config=${module} required username="ann" password="${password}" user_ann="${password}";`,
      'ssl.keystore.type=PEM\nssl.keystore.location=config/both.pem',
      'ssl.truststore.type=PEM\nssl.truststore.location=config/cert.pem',
    ];
    edit(plan, 'server.properties', (text) => text.replaceAll('PLAINTEXT://', 'SASL_SSL://') + settings.join('\n'));
    return `kafkas://ann:${password}@127.0.0.1:${port}`;
  },
  cassandra(plan, { port }) {
    const factory = { class_name: 'org.apache.cassandra.security.PEMBasedSslContextFactory' };
    const encryption = {
      enabled: true,
      optional: false,
      keystore: 'config/both.pem',
      truststore: 'config/cert.pem',
      ssl_context_factory: factory,
    };
    edit(
      plan,
      'cassandra.yaml',
      withSettings({ authenticator: 'PasswordAuthenticator', client_encryption_options: encryption }),
    );
    return `cassandra://cassandra:cassandra@127.0.0.1:${port}`;
  },
  elasticsearch(plan, { port, password }) {
    const salt = randomBytes(32);
    const hash = pbkdf2Sync(password, salt, 1000, 32, 'sha512');
    edit(plan, 'config/users', () => `ann:{PBKDF2}1000$${salt.toString('base64')}$${hash.toString('base64')}\n`);
    edit(plan, 'config/users_roles', () => 'superuser:ann\n');
    const ssl = { enabled: true, key: 'key.pem', certificate: 'cert.pem' };
    edit(
      plan,
      'config/elasticsearch.yml',
      withSettings({ 'xpack.security.enabled': true, 'xpack.security.http.ssl': ssl }),
    );
    return `https://ann:${password}@127.0.0.1:${port}`;
  },
};
