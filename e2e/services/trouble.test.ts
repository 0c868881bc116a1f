import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createProject, repoRoot } from '../harness/project.ts';
import { NO_URLS } from './servers.ts';

const SCHEMES = { mysql: 'mysql', postgres: 'postgres', kafka: 'kafka', cassandra: 'cassandra', elasticsearch: 'http' };
const STORES = Object.keys(SCHEMES);
const ONE_TEST_EACH = `import { test } from 'datatest/services';\n${STORES.map((name) => `test('${name}', ({ ${name} }) => {});`).join('\n')}`;

/** A server of this test's own that takes connections and never answers. */
async function silentServer(): Promise<{ port: number; sockets: Socket[]; close(): Promise<unknown> }> {
  const sockets: Socket[] = [];
  const server = createServer((socket) => sockets.push(socket.on('error', () => {})));
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const close = () => {
    for (const socket of sockets) socket.destroy();
    return new Promise((resolve) => server.close(resolve));
  };
  return { port: (server.address() as AddressInfo).port, sockets, close };
}

test('an unreachable server gets one message, without the password', async () => {
  const { port, close } = await silentServer();
  await close();
  const urls = Object.entries(SCHEMES).map(([name, scheme]) => [
    name,
    { url: `${scheme}://ann:hunter2@127.0.0.1:${port}` },
  ]);
  const project = createProject({
    'datatest.config.ts': `export default { use: { services: ${JSON.stringify(Object.fromEntries(urls))} } };`,
    'a.test.ts': ONE_TEST_EACH,
  });
  const { report, output } = await project.runJson();
  expect(report.tests.map(({ attempts }) => attempts[0].errors.map(({ message }) => message))).toEqual(
    STORES.map((name) => [
      expect.stringMatching(new RegExp(`Cannot connect to ${name} at \\w+://ann:\\*\\*\\*@[^]*ECONNREFUSED`)),
    ]),
  );
  expect(output).not.toContain('hunter2');
});

test('a silent server is waited for once, not by every test', async () => {
  const { port, sockets, close } = await silentServer();
  onTestFinished(async () => void (await close()));
  const project = createProject({
    'a.test.ts': `import { test } from 'datatest/services'; test('a', ({ mysql }) => {}); test('b', ({ mysql }) => {});`,
  });
  const { errorOf } = await project.runJson(['-j', '1'], { env: { DATATEST_MYSQL_URL: `mysql://127.0.0.1:${port}` } });
  expect([errorOf('a').message, errorOf('b').message]).toEqual(
    Array(2).fill(expect.stringContaining('It gave no answer within 8 s')),
  );
  expect(sockets).toHaveLength(1);
});

test('without the drivers and servers, the types check and each error says what to install', () => {
  const project = createProject({
    'a.test.ts': ONE_TEST_EACH,
    'tsconfig.json': JSON.stringify({
      compilerOptions: { strict: true, noEmit: true, module: 'nodenext', types: ['node'] },
    }),
  });
  // A copy, as a link would find this repository's own drivers.
  rmSync(project.path('node_modules/datatest'));
  for (const part of ['dist', 'package.json'])
    cpSync(join(repoRoot, part), project.path('node_modules/datatest', part), { recursive: true });
  for (const name of readdirSync(join(repoRoot, 'node_modules'))) {
    if (/^(\.|datatest$|@duckdb$|@types$|mysql2$|pg$|@platformatic$|cassandra-driver$)/.test(name)) continue;
    symlinkSync(join(repoRoot, 'node_modules', name), project.path('node_modules', name));
  }
  mkdirSync(project.path('node_modules/@types'));
  symlinkSync(join(repoRoot, 'node_modules/@types/node'), project.path('node_modules/@types/node'));
  const node = (...args: string[]) =>
    spawnSync(process.execPath, args, {
      cwd: project.dir,
      encoding: 'utf8',
      env: { ...process.env, ...NO_URLS, DATATEST_CACHE: project.path('cache') },
    });

  expect(node('node_modules/typescript/bin/tsc', '-p', '.')).toMatchObject({ status: 0, stdout: '' });
  const { tests } = JSON.parse(node('node_modules/datatest/dist/cli.js', '--reporter', 'json').stdout);
  expect(tests.map(({ attempts }) => /Run: (.*)/.exec(attempts[0].errors[0].message)?.[1])).toEqual([
    'npm install --save-dev mysql2',
    'npm install --save-dev pg',
    'npm install --save-dev @platformatic/kafka@1',
    'npm install --save-dev cassandra-driver',
    'npx datatest services install elasticsearch',
  ]);
});

test('a starting server is waited for, but not one that refuses the login', async () => {
  const project = createProject({
    'a.test.ts': `import { withStore } from 'datatest/services';
      const server = ({ port }) => ({
        url: 'own://',
        command: [process.execPath, '-e', \`require('net').createServer().listen(\${port}, '127.0.0.1')\`],
      });
      const client = { create: async () => ({ url: 'own://' }), drop: async () => {}, close: async () => {} };
      const failingOnce = (message) => {
        let calls = 0;
        return async () => (calls++ === 0 ? Promise.reject(new Error(message)) : client);
      };
      withStore({ name: 'slow', server, connect: failingOnce('LOADING') })('loading', ({ slow }) => {});
      withStore({ name: 'shut', server, connect: failingOnce('Access denied') })('denied', ({ shut }) => {});
      withStore({ name: 'told', server, connect: failingOnce('too old'), isStarting: () => false })('final', ({ told }) => {});`,
  });
  const { statuses, errorOf } = await project.runJson(['-j', '1']);
  expect(statuses).toEqual({ loading: 'passed', denied: 'failed', final: 'failed' });
  expect(errorOf('denied').message).toContain('Cannot connect to shut at own://\nAccess denied');
});

test('misuse is explained', async () => {
  const project = createProject({
    'a.test.ts': `import { test, withStore } from 'datatest/services';
      const command = [process.execPath, '-e', 'console.log("bad setting"); process.exit(3)'];
      const own = withStore({ name: 'own', server: () => ({ url: 'own://', command }), connect: async () => { throw new Error('no'); } });
      own('server that exits', ({ own }) => {});
      test.describe(() => { test.beforeAll(({ mysql }) => {}); test('beforeAll', () => {}); });
      test.describe(() => { test.use({ services: { kafka: { tables: 'topcs' } } }); test('no folder', ({ kafka }) => {}); });
      test.describe(() => { test.use({ services: { mysql: { setup: 'x.sql' } } }); test('no script', ({ mysql }) => {}); });`,
  });
  const { errorOf } = await project.runJson([], { env: NO_URLS });
  expect(errorOf('server that exits').message).toMatch(/The own server stopped: .* exit code 3.\n {2}bad setting/);
  expect(errorOf('beforeAll').message).toContain('Each test has a namespace of its own, so beforeAll has none');
  expect(errorOf('no folder').message).toContain('services.kafka.tables: The tables folder topcs does not exist');
  expect(errorOf('no script').message).toContain('services.mysql.setup: x.sql does not exist');
  expect(await project.run(['services', 'install', 'kafak'])).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('Did you mean "kafka"?'),
  });
});
