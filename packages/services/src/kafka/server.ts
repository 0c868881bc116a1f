import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { findJava, installedHome, installerOf, type JvmServer, QUICK_JVM } from '../servers/jvm-server.ts';
import type { ServerPlace, ServerPlan } from '../store.ts';

const VERSION = '4.4.0';

const KAFKA: JvmServer = {
  store: 'kafka',
  title: 'Kafka',
  version: VERSION,
  java: [17],
  artifacts: [`org.apache.kafka:kafka_2.13:${VERSION}`, 'org.slf4j:slf4j-simple:1.7.36'],
};

export const install = installerOf(KAFKA);

export async function plan({ dir, port, secondPort }: ServerPlace): Promise<ServerPlan> {
  const classPath = join(installedHome(KAFKA), 'lib/*');
  const logging = '-Dorg.slf4j.simpleLogger.defaultLogLevel=warn';
  const java = [await findJava(KAFKA), ...QUICK_JVM, '-Xmx768m', logging, '-cp', classPath];
  const settings = {
    'process.roles': 'broker,controller',
    'node.id': 1,
    'controller.quorum.voters': `1@127.0.0.1:${secondPort}`,
    'controller.listener.names': 'CONTROLLER',
    listeners: `PLAINTEXT://127.0.0.1:${port},CONTROLLER://127.0.0.1:${secondPort}`,
    'advertised.listeners': `PLAINTEXT://127.0.0.1:${port}`,
    'log.dirs': join(dir, 'data').replaceAll('\\', '/'),
    'offsets.topic.replication.factor': 1,
    'offsets.topic.num.partitions': 1,
    'transaction.state.log.replication.factor': 1,
    'transaction.state.log.min.isr': 1,
    'transaction.state.log.num.partitions': 1,
    'group.initial.rebalance.delay.ms': 0,
    // Test messages carry any date, and must be neither expired nor refused for it.
    'log.retention.ms': -1,
    'log.message.timestamp.after.max.ms': '9223372036854775807',
    'log.cleaner.dedupe.buffer.size': 2 ** 21,
    'log.segment.delete.delay.ms': 1000,
    'log.index.size.max.bytes': 2 ** 20,
    // On a busy machine, the controller must not fence the only broker for a late heartbeat.
    'broker.session.timeout.ms': 600_000,
    'initial.broker.registration.timeout.ms': 600_000,
    'controller.quorum.append.linger.ms': 0,
  };
  const lines = Object.entries(settings).map(([name, value]) => `${name}=${value}\n`);
  const clusterId = randomBytes(16).toString('base64url');
  return {
    url: `kafka://127.0.0.1:${port}`,
    files: { 'server.properties': lines.join('') },
    prepare: [
      [...java, 'kafka.tools.StorageTool', 'format', `--cluster-id=${clusterId}`, '--config=server.properties'],
    ],
    command: [...java, 'kafka.Kafka', 'server.properties'],
  };
}
