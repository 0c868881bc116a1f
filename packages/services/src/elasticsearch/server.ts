import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { findJava, installedHome, installerOf, type JvmServer, QUICK_JVM } from '../servers/jvm-server.ts';
import type { ServerPlace, ServerPlan } from '../store.ts';

const VERSION = '8.19.4';

const NEEDED = /^[^/]+\/((?:lib\/|modules\/|LICENSE|NOTICE).*[^/])$/;

const ELASTICSEARCH: JvmServer = {
  store: 'elasticsearch',
  title: 'Elasticsearch',
  version: VERSION,
  java: [17],
  artifacts: [`org.elasticsearch.distribution.integ-test-zip:elasticsearch:${VERSION}:zip`],
  async unpack([zip], home) {
    const { unzipSync } = await import('fflate');
    const filter = ({ name }: { name: string }): boolean => NEEDED.test(name) && !name.includes('..');
    for (const [name, content] of Object.entries(unzipSync(readFileSync(zip?.path ?? ''), { filter }))) {
      const path = join(home, name.replace(NEEDED, '$1'));
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, content);
    }
  },
};

const LOGGING = `appender.out.type = Console
appender.out.name = out
appender.out.layout.type = PatternLayout
appender.out.layout.pattern = %p %m%n
rootLogger.level = error
rootLogger.appenderRef.out.ref = out
`;

export const install = installerOf(ELASTICSEARCH);

export async function plan({ dir, port, secondPort }: ServerPlace): Promise<ServerPlan> {
  const settings = {
    'discovery.type': 'single-node',
    'network.host': '127.0.0.1',
    'xpack.security.enabled': false,
    'http.port': port,
    'transport.port': secondPort,
    'cluster.routing.allocation.disk.threshold_enabled': false,
  };
  const jvmOptions = [
    '-Xms512m',
    '-Xmx512m',
    '-XX:-AlwaysPreTouch',
    ...QUICK_JVM,
    `-Djava.io.tmpdir=${join(dir, 'tmp')}`,
  ];
  const launcher = {
    'cli.name': 'server',
    'cli.script': 'elasticsearch',
    'cli.libs': 'lib/tools/server-cli',
    'es.path.home': dir,
    'es.path.conf': join(dir, 'config'),
    'es.distribution.type': 'zip',
  };
  return {
    url: `http://127.0.0.1:${port}`,
    unprivileged: true,
    // Elasticsearch writes in its own home, and as `nobody` it could not read root's cache.
    copy: installedHome(ELASTICSEARCH),
    env: { ES_TMPDIR: join(dir, 'tmp'), ES_JAVA_OPTS: '' },
    files: {
      // JSON is YAML.
      'config/elasticsearch.yml': JSON.stringify(settings),
      'config/jvm.options': jvmOptions.join('\n'),
      'config/log4j2.properties': LOGGING,
      'logs/.keep': '',
      'tmp/.keep': '',
    },
    command: [
      await findJava(ELASTICSEARCH),
      ...QUICK_JVM,
      '-Xmx64m',
      ...Object.entries(launcher).map(([name, value]) => `-D${name}=${value}`),
      '-cp',
      [join(dir, 'lib/*'), join(dir, 'lib/cli-launcher/*')].join(delimiter),
      'org.elasticsearch.launcher.CliToolLauncher',
    ],
  };
}
