import { expect, test } from 'vitest';
import { splitRequests } from './script.ts';

const split = (text: string, path?: string) => splitRequests({ path, text, bytes: Buffer.from(text) });

test('takes a JSON file for the mapping of its index, and other text for requests', () => {
  expect(split('{}', '/m/orders.json')).toEqual([{ method: 'PUT', index: 'orders', rest: '', text: '{}', line: 1 }]);
  expect(split('# first\nput /orders/_doc/1?refresh\n{\n"a": 1 }\nDELETE orders')).toEqual([
    { method: 'PUT', index: 'orders', rest: '/_doc/1?refresh', text: '{\n"a": 1 }\n', line: 2 },
    { method: 'DELETE', index: 'orders', rest: '', text: '', line: 5 },
  ]);
});

test('gives the line of bad JSON', () => {
  expect(split('{\n"a": 1,\n}', '/m/orders.json')).toMatchObject([{ line: 3, refusal: /not valid JSON/ }]);
});

test.each([
  'DELETE _all',
  'DELETE *',
  'DELETE a,shop',
  'POST _reindex',
  'POST a/_bulk',
  'PUT a/_alias/shop',
  'DELETE a/_doc/../../shop',
  'DELETE /',
  'DELETE _index_template/shop',
  'PUT _index_template/../shop\n{}',
  'PUT _index_template/shop',
])('refuses %s', (request) => {
  expect(split(`GET a\n${request}`).map(({ line, refusal }) => refusal && line)).toEqual([undefined, 2]);
});
