import { expect, test } from 'datatest/services';

test.use({ services: { elasticsearch: { setup: './mappings', tables: './tables' } } });

test('types fields by their mapping, and sees what is not yet refreshed', async ({ elasticsearch }) => {
  const body = '{"id": 3, "total": 0.1234567890123, "big": 9007199254740993, "lines": [{"sku": "a"}]}';
  const headers = { 'content-type': 'application/json' };
  await fetch(`${elasticsearch.url}/${elasticsearch.index('orders')}/_doc/x`, { method: 'PUT', headers, body });
  await expect(elasticsearch.table('current')).toHaveSchema(
    '_id VARCHAR, id INTEGER, code VARCHAR, total DOUBLE, "at" TIMESTAMPTZ, big BIGINT, lines STRUCT(sku VARCHAR)[]',
  );
  await expect(elasticsearch.table('orders').where('id = 3').select('_id', 'total', 'big')).toEqualTable([
    { _id: 'x', total: 0.1234567890123, big: 9007199254740993n },
  ]);
  await elasticsearch.run('DELETE orders/_doc/x');
  await expect(elasticsearch.table('orders')).toHaveRowCount(2);
});

test('makes an index from a definition that GET printed, or from mappings alone', async ({ elasticsearch }) => {
  const printed = await (await fetch(`${elasticsearch.url}/${elasticsearch.index('orders')}`)).text();
  await elasticsearch.run(`PUT copy\n${printed}\nPUT bare\n{ "properties": { "n": { "type": "short" } } }`);
  await expect(elasticsearch.table('copy').select('id', 'code')).toHaveSchema('id INTEGER, code VARCHAR');
  await expect(elasticsearch.table('bare')).toHaveSchema('_id VARCHAR, n SMALLINT');
});

test('sends documents as they were written', async ({ elasticsearch }) => {
  await elasticsearch.append('notes', [
    { _id: 1, a: null, mixed: 1 },
    { _id: 'b', mixed: { deep: true } },
  ]);
  const source = (id: string) =>
    fetch(`${elasticsearch.url}/${elasticsearch.index('notes')}/_source/${id}`).then((answer) => answer.text());
  expect([await source('1'), await source('b')]).toEqual(['{"a":null,"mixed":1}', '{"mixed":{"deep":true}}']);
});

test('fails on a rejected document, a repeated id and a name for several indices', async ({ elasticsearch }) => {
  await expect(elasticsearch.append('orders', [{ id: 5 }, { id: 'five' }])).rejects.toThrow(
    /rejected 1 of 2 rows. Row 2: .*\[id\]/,
  );
  await expect(elasticsearch.append('orders', [{ _id: 1 }, { _id: '1' }])).rejects.toThrow(
    'Rows 1 and 2 have the same _id',
  );
  expect(() => elasticsearch.index('orders,*')).toThrow('is not the name of one index');
});

test('fails on an index with a shard that cannot answer', async ({ elasticsearch }) => {
  await elasticsearch.run(`PUT split?wait_for_active_shards=0
    { "settings": { "number_of_shards": 2, "number_of_replicas": 0, "routing.allocation.total_shards_per_node": 1 } }`);
  await expect(elasticsearch.table('split').count()).rejects.toThrow(/shard/);
});

test("leaves a new index's mapping to a template that matches it", async ({ elasticsearch, db }) => {
  await elasticsearch.run(`PUT _component_template/codes
    { "template": { "mappings": { "properties": { "id": { "type": "keyword" } } } } }
    PUT _index_template/sales
    { "index_patterns": "sales-*", "composed_of": ["codes"], "template": { "aliases": { "sales": {} },
      "mappings": { "dynamic_templates": [{ "texts": { "match_mapping_type": "string", "mapping": { "type": "keyword" } } }] } } }`);
  await elasticsearch.append('sales-1', [{ id: 1, name: 'Ana Li' }]);
  const index = elasticsearch.index('sales-1');
  const { properties } = (await (await fetch(`${elasticsearch.url}/${index}/_mapping`)).json())[index].mappings;
  expect(properties).toEqual({ id: { type: 'keyword' }, name: { type: 'keyword' } });
  await elasticsearch.append('sales-2', db.read('./tables/orders.csv').select('id'));
  await expect(elasticsearch.table('sales')).toHaveRowCount(3);
});

test('fills a data stream', async ({ elasticsearch }) => {
  await elasticsearch.run('PUT _index_template/logs\n{ "index_patterns": ["logs-*"], "data_stream": {} }');
  await elasticsearch.append('logs-app', []);
  await expect(elasticsearch.table('logs-app')).toBeEmpty();
  const rows = [1, 2].map((n) => ({ '@timestamp': `2024-01-0${n}T00:00:00Z`, n }));
  for (const row of rows) await elasticsearch.append('logs-app', [row]);
  await expect(elasticsearch.table('logs-app')).toEqualTable(rows, { ignoreColumns: ['_id'] });
});

test('routes documents', async ({ elasticsearch }) => {
  await elasticsearch.run(
    'PUT lines\n{ "settings": { "number_of_shards": 3 }, "mappings": { "_routing": { "required": true } } }',
  );
  await expect(elasticsearch.append('lines', [{ n: 1 }])).rejects.toThrow('Give each row a column "_routing"');
  await elasticsearch.append('lines', [{ _id: 'a', _routing: 7, n: 1 }]);
  await expect(elasticsearch.table('lines')).toEqualTable([{ _id: 'a', _routing: '7', n: 1 }]);
  const source = await fetch(`${elasticsearch.url}/${elasticsearch.index('lines')}/_source/a?routing=7`);
  expect(await source.json()).toEqual({ n: 1 });
});
