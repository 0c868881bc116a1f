import { expect, test } from 'vitest';
import { resolveOptions } from '../options.ts';
import { hideSecrets, parseAddress, withPath } from './urls.ts';

test('reads lists of hosts, and encoded passwords', () => {
  expect(parseAddress('kafka://me:p%40ss@a:1,[::1]?mechanism=x', ['kafka'], 9092)).toMatchObject({
    user: 'me',
    password: 'p@ss',
    hosts: [
      { host: 'a', port: 1 },
      { host: '::1', port: 9092 },
    ],
  });
  expect(parseAddress('localhost:9093', ['kafka'], 9092).hosts).toEqual([{ host: 'localhost', port: 9093 }]);
  expect(() => parseAddress('mysql://me:a/b@host', ['mysql'], 3306)).toThrow('percent-encoded');
  expect(() => parseAddress('http://host', ['mysql'], 3306)).toThrow('must look like mysql://');
});

test("leaves no way to the URL's own database", () => {
  expect(withPath('postgres://u:p@h/shop?database=shop&sslmode=require', 'own')).toBe(
    'postgres://u:p@h/own?sslmode=require',
  );
  expect(withPath('mysql://h', 'own')).toBe('mysql://h/own');
});

test.each([
  ['mysql://root:root@h/root', 'mysql://root:***@h/root'],
  ['mysql://me:a/b@c#d@h', 'mysql://me:***@h'],
  ['postgres://h/db?password=hunter22&sslmode=require', 'postgres://h/db?password=***&sslmode=require'],
  ['https://h:9200?api_key=abc', 'https://h:9200?api_key=***'],
  ['kafka://h:9092', 'kafka://h:9092'],
])('shows %s as %s', (url, shown) => {
  expect(hideSecrets(url, url)).toBe(shown);
});

test('hides a password on its own too', () => {
  expect(hideSecrets('denied: s3cr@t-word', 'mysql://me:s3cr%40t-word@h')).toBe('denied: ***');
});

test('merges options key by key, each path from its own folder', () => {
  const layers = [
    { dir: '/p', value: { mysql: { url: 'mysql://h', setup: 'a.sql', tables: 't' }, redis: {} } },
    { dir: '/p/tests', value: { mysql: { tables: ['u', 'v'], url: undefined } } },
  ];
  expect(resolveOptions('mysql', layers, ['mysql'])).toEqual({
    url: 'mysql://h',
    setup: ['/p/a.sql'],
    teardown: [],
    tables: ['/p/tests/u', '/p/tests/v'],
  });
});

test.each([
  [{ mysql: { table: 't' } }, 'services.mysql: Unknown option "table". Did you mean "tables"?'],
  [{ mysq: {} }, 'Unknown store "mysq". Did you mean "mysql"?'],
  [{ mysql: { setup: 1 } }, 'services.mysql.setup must be a path or a list of paths, not 1.'],
  [{ mysql: 'mysql://h' }, 'The option services.mysql must be an object'],
])('refuses the options %j', (value, message) => {
  expect(() => resolveOptions('mysql', [{ dir: '/', value }], ['mysql'])).toThrow(message);
});
