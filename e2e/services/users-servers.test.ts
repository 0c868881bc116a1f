import { spawnSync } from 'node:child_process';
import type { Namespace, NamespaceTools } from '@datatest/services';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { connectTo, NotReadyError } from '../../packages/services/src/connection/connect.ts';
import { withPath } from '../../packages/services/src/connection/urls.ts';
import { namespaceName, newRunId } from '../../packages/services/src/namespace/names.ts';
import { createProject } from '../harness/project.ts';
import { lacksServers, UsersServers } from './servers.ts';

const STORES = ['mysql', 'postgres', 'kafka', 'cassandra', 'elasticsearch'];
const FILL_ALL = `async ({ ${STORES} }) => {
  const stores = [${STORES}];
  for (const store of stores) await store.append('orders', [{ value: 'from a test' }]);`;

describe.skipIf(await lacksServers())("on the user's servers, with passwords and TLS", { timeout: 600_000 }, () => {
  const servers = new UsersServers();
  /** What was there before: `shop`, and a name that only looks like one of datatest's. */
  const existing = new Map<string, Namespace>();
  let before: unknown;
  let env: Record<string, string>;

  async function plant(name: string): Promise<Namespace[]> {
    const data = { columns: [{ name: 'value', type: 'VARCHAR' }], rows: [['precious']] };
    return Promise.all(
      servers.all.map(async ({ client }) => {
        const namespace = await client.create(name, {} as NamespaceTools);
        await namespace.columns?.('orders');
        await namespace.createTable?.('orders', data);
        await namespace.write('orders', data);
        return namespace;
      }),
    );
  }
  const names = () => Promise.all(servers.all.map(async ({ client }) => (await client.list()).toSorted()));
  const state = async () => ({
    names: await names(),
    rows: await Promise.all([...existing.values()].map((one) => one.read('orders'))),
  });
  const expectUntouched = () => expect.poll(state, { timeout: 30_000 }).toEqual(before);

  beforeAll(async () => {
    await servers.start();
    for (const name of ['shop', 'datatest_abcdefghijklmnopqr_t85s00_0_1']) {
      for (const [index, namespace] of (await plant(name)).entries()) existing.set(name + index, namespace);
    }
    before = await state();
    // A URL often names the user's real database.
    env = servers.env;
    for (const name of ['MYSQL', 'POSTGRES', 'CASSANDRA'])
      env[`DATATEST_${name}_URL`] = withPath(env[`DATATEST_${name}_URL`] ?? '', 'shop');
  }, 600_000);
  afterAll(async () => {
    await Promise.all([...existing.values()].map((namespace) => namespace.disconnect?.()));
    await servers.stop();
  });

  test('runs, dumps that name a database, failures and a crash touch nothing that was there', async () => {
    const withOptions = (title: string, store: string, options: object) => `test.describe(() => {
      test.use({ services: { ${store}: ${JSON.stringify(options)} } });
      test('${title}', ({ ${store} }) => { throw new Error('ran with ' + ${store}.url); });
    });`;
    const project = createProject({
      'my.sql':
        'CREATE TABLE a (x INT);\n/*!40000 DROP DATABASE IF EXISTS `shop`*/;\nCREATE DATABASE `shop`;\nUSE `shop`;\nDROP TABLE orders;',
      'pg.sql': 'SELECT 1;\n\\connect shop\nDROP TABLE orders;',
      'shop.cql': '// a dump\nDROP TABLE shop.orders;',
      'wipe.http': 'DELETE orders,shop_orders',
      'bad.sql': 'CREATE TABLE a (x INT);\n\nINSERT INTO\n  missing VALUES (1);',
      'after.sql': '-- teardown\nSELECT absent FROM a;',
      'a.test.ts': `import { test, expect } from 'datatest/services';
        test('passes', ${FILL_ALL}
          for (const store of stores) await expect(store.table('orders').select('value')).toEqualTable([{ value: 'from a test' }]);
          await expect(mysql.run('DROP TABLE shop.orders')).rejects.toThrow('is in the database "shop"');
          console.log(stores.map((store) => JSON.stringify(store.env)).join());
        });
        ${withOptions('mysqldump', 'mysql', { setup: 'my.sql' })}
        ${withOptions('pg_dump', 'postgres', { teardown: 'pg.sql' })}
        ${withOptions('cql', 'cassandra', { setup: 'shop.cql' })}
        ${withOptions('requests', 'elasticsearch', { setup: 'wipe.http' })}
        ${withOptions('bad setup', 'mysql', { setup: 'bad.sql', teardown: 'after.sql' })}
        ${withOptions('fails', 'postgres', { teardown: 'after.sql' })}
        test('bad statement', async ({ postgres }) => {
          await postgres.run('SELECT 1;\\nSELECT nope');
        });
        test('times out', async ({ postgres }) => { test.setTimeout(test.info().duration + 500); await postgres.run('SELECT pg_sleep(600)'); });
        test('crashes', ${FILL_ALL} process.kill(process.pid, 'SIGKILL'); });`,
    });
    const result = await project.runJson(['--timeout', '120000'], { env });
    const messages = (title: string): string[] =>
      result.report.tests
        .find(({ titlePath }) => titlePath.at(-1) === title)
        .attempts[0].errors.map(({ message }) => message);
    expect(messages('passes')).toEqual([]);
    expect(messages('mysqldump')).toEqual([
      expect.stringMatching(
        /my.sql:2: DROP DATABASE would leave.*\nmy.sql:3: .*\nmy.sql:4: USE .*\nNothing of it was run/,
      ),
    ]);
    expect(messages('pg_dump')).toEqual([expect.stringContaining('pg.sql:2: \\connect would leave')]);
    expect(messages('cql')).toEqual([expect.stringContaining('shop.cql:2: shop.orders is in the keyspace "shop"')]);
    expect(messages('requests')).toEqual([
      expect.stringContaining('wipe.http:1: "orders,shop_orders" is not the name of one index'),
    ]);
    expect(messages('bad setup')).toEqual([
      expect.stringMatching(/bad.sql:3: Table .*missing' doesn't exist/),
      expect.stringContaining("after.sql:2: Unknown column 'absent'"),
    ]);
    expect(messages('fails')).toEqual([
      expect.stringContaining('ran with postgresql://postgres:***@'),
      expect.stringContaining('after.sql:2:'),
    ]);
    const callLine = project.read('a.test.ts').split('SELECT nope')[0].split('\n').length;
    expect(result.errorOf('bad statement')).toMatchObject({
      message: expect.stringContaining('postgres.run():2: column "nope" does not exist'),
      stack: expect.stringContaining(`a.test.ts:${callLine}:`),
    });
    expect(result.report.stats).toMatchObject({ passed: 1, failed: 9 });
    for (const { password } of servers.all) if (password !== 'cassandra') expect(result.output).not.toContain(password);
    await expectUntouched();
  });

  test('clean removes what a killed run left, and leaves a live run and the rest alone', async () => {
    const project = createProject({
      'a.test.ts': `import { existsSync } from 'node:fs';
        import { test, expect } from 'datatest/services';
        test('holds', ${FILL_ALL}
          console.log('holding ' + mysql.database);
          await expect.poll(() => existsSync('go'), { timeout: 600_000, intervals: [50] }).toBe(true);
          for (const store of stores) await expect(store.table('orders')).toHaveRowCount(1);
        });`,
    });
    const [killed, live] = ['killed', 'live'].map((output) =>
      project.start(['--timeout', '0', '--output', output], { env }),
    );
    const [[, killedRun], [, liveRun]] = await Promise.all(
      [killed, live].map((cli) => cli.waitFor(/holding datatest_(\w{18})_/)),
    );
    killed.child.kill('SIGKILL');
    await killed.done;
    const foreign = namespaceName(newRunId(spawnSync('true').pid, 'another machine'), 0, 1);
    await servers.all[0].client.create(foreign, {} as NamespaceTools);
    const storesWith = async (part: string) =>
      (await names()).filter((all) => all.some((name) => name.includes(part))).length;

    expect((await project.run(['services', 'clean', '--dry-run'], { env })).stdout.match(/would remove/g)).toHaveLength(
      5,
    );
    expect(await storesWith(killedRun)).toBe(5);
    const cleaned = await project.run(['services', 'clean'], { env });
    expect(cleaned).toMatchObject({
      exitCode: 0,
      stdout: expect.stringContaining('mysql at mysql://datatest:***@127.0.0.1'),
    });
    await expect.poll(() => storesWith(killedRun), { timeout: 30_000 }).toBe(0);
    expect([await storesWith(liveRun), await storesWith(foreign)]).toEqual([5, 1]);

    const aged = await project.run(['services', 'clean', 'mysql', '--older-than', '0', '--url', servers.all[0].url]);
    expect(aged.stdout).toContain(`removed ${foreign}`);
    project.write({ go: '' });
    expect(await live.done).toMatchObject({ exitCode: 0 });
    await expectUntouched();
  });

  test('a wrong password is not taken for a server that is still starting', async () => {
    for (const { store, url } of servers.all) {
      const error = await connectTo(store, Object.assign(new URL(url), { password: 'not-the-one' }).href).catch(
        (e) => e,
      );
      expect([error.message, error instanceof NotReadyError]).toEqual([expect.stringContaining(store.name), false]);
    }
  });

  test('a wrong password and an untrusted certificate each get one message', async () => {
    const project = createProject();
    const complaints = async (change: (url: URL) => void): Promise<string[]> => {
      const urls = Object.entries(servers.env).map(([name, text]) => {
        const url = new URL(text);
        change(url);
        return [name, url.href];
      });
      const { exitCode, stderr } = await project.run(['services', 'clean'], { env: Object.fromEntries(urls) });
      expect({ exitCode, showsPassword: stderr.includes('not-the-one') }).toEqual({
        exitCode: 1,
        showsPassword: false,
      });
      return stderr.split(/^(?=Cannot connect to )/m).filter((part) => part.startsWith('Cannot'));
    };
    const refused = await complaints((url) => Object.assign(url, { password: 'not-the-one' }));
    expect(refused).toEqual(
      STORES.map((name) =>
        expect.stringMatching(new RegExp(`to ${name} at \\S+:\\*\\*\\*@[^]*(denied|authenticat|password)`, 'i')),
      ),
    );
    const untrusted = await complaints((url) => url.searchParams.delete('sslrootcert'));
    expect(untrusted).toEqual(STORES.map(() => expect.stringMatching(/self.signed certificate/)));
  });
});
