import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { findJava, installedHome, installerOf, type JvmServer, QUICK_JVM } from '../servers/jvm-server.ts';
import type { ServerPlace, ServerPlan } from '../store.ts';

const VERSION = '5.0.9';

const CASSANDRA: JvmServer = {
  store: 'cassandra',
  title: 'Cassandra',
  version: VERSION,
  // Cassandra 5.0 sets a security manager, which later versions of Java forbid.
  java: [11, 17],
  artifacts: [`org.apache.cassandra:cassandra-all:${VERSION}`],
};

// biome-ignore format: a list to skim
const OPENED_PACKAGES = [
  'java.base/java.io', 'java.base/java.lang', 'java.base/java.lang.reflect', 'java.base/java.math', 'java.base/java.net',
  'java.base/java.nio', 'java.base/java.util', 'java.base/java.util.concurrent', 'java.base/java.util.concurrent.atomic',
  'java.base/jdk.internal.misc', 'java.base/jdk.internal.ref', 'java.base/sun.nio.ch', 'java.rmi/sun.rmi.registry',
  'java.management/com.sun.jmx.remote.security', 'jdk.management/com.sun.management.internal',
];

const LOGGING = `<configuration>
  <appender name="out" class="ch.qos.logback.core.ConsoleAppender"><encoder><pattern>%level %msg%n</pattern></encoder></appender>
  <root level="ERROR"><appender-ref ref="out"/></root>
</configuration>`;

export const install = installerOf(CASSANDRA);

export async function plan(place: ServerPlace): Promise<ServerPlan> {
  const lib = join(installedHome(CASSANDRA), 'lib');
  const properties = {
    'cassandra.config': pathToFileURL(join(place.dir, 'cassandra.yaml')),
    'cassandra.storagedir': join(place.dir, 'data'),
    'cassandra-foreground': 'yes',
    'cassandra.skip_wait_for_gossip_to_settle': 0,
    'cassandra.superuser_setup_delay_ms': 0,
    // Schema changes are not flushed to disk, which makes them several times faster.
    'cassandra.unsafesystem': true,
    'cassandra.test.flush_local_schema_changes': false,
    'logback.configurationFile': 'logback.xml',
  };
  return {
    url: `cassandra://127.0.0.1:${place.port}`,
    // JSON is YAML.
    files: { 'cassandra.yaml': JSON.stringify(settings(place)), 'logback.xml': LOGGING },
    command: [
      await findJava(CASSANDRA),
      ...QUICK_JVM,
      '-Xms512m',
      '-Xmx1g',
      ...OPENED_PACKAGES.map((name) => `--add-opens=${name}=ALL-UNNAMED`),
      ...Object.entries(properties).map(([name, value]) => `-D${name}=${value}`),
      '-cp',
      join(lib, '*'),
      'org.apache.cassandra.service.CassandraDaemon',
    ],
  };
}

function settings({ port, secondPort }: ServerPlace): object {
  const timeouts = ['read_request', 'range_request', 'write_request', 'counter_write_request', 'request'];
  return {
    cluster_name: 'datatest',
    num_tokens: 1,
    partitioner: 'org.apache.cassandra.dht.Murmur3Partitioner',
    endpoint_snitch: 'SimpleSnitch',
    seed_provider: [
      {
        class_name: 'org.apache.cassandra.locator.SimpleSeedProvider',
        parameters: [{ seeds: `127.0.0.1:${secondPort}` }],
      },
    ],
    listen_address: '127.0.0.1',
    rpc_address: '127.0.0.1',
    storage_port: secondPort,
    native_transport_port: port,
    commitlog_sync: 'periodic',
    commitlog_sync_period: '60s',
    auto_snapshot: false,
    materialized_views_enabled: true,
    native_transport_timeout: '60s',
    ...Object.fromEntries(timeouts.map((name) => [`${name}_timeout`, '60s'])),
  };
}
