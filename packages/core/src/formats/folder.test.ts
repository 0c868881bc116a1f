import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { storedSchema } from '@datatest/core/schema';
import { LazyTable, withScratch } from '@datatest/core/table';
import { describe, expect, test } from 'vitest';
import { loadFixtureTable } from '../metastore/load-fixture-tables.ts';
import { fixtureFileSource, listFixtureFiles } from './folder.ts';
import { columnsOf, FileBench, schemaFile } from './testing/file-bench.ts';

const bench = new FileBench();
const only = (files) => new LazyTable(bench.session, fixtureFileSource(listFixtureFiles(bench.folder(files))[0]));

test('names tables by their folders, and passes over the rest', () => {
  const names = [
    'a.NDJSON',
    'b.csv.gz',
    'b.options.json',
    'raw/c.snappy.parquet',
    'main/default/d.xlsx',
    'e/_delta_log/0.json',
    'f.csv/_SUCCESS',
    'g/k=1/x.parquet',
    'schema/A.json',
    'schema/empty.json',
    'cafe\u0301.tsv',
  ];
  const clutter = [
    'README.md',
    '.DS_Store',
    '~$d.xlsx',
    '._a.ndjson',
    '__MACOSX/a.csv',
    'make.py',
    'raw/.gitkeep',
    'old.xls',
  ];
  const dir = bench.folder(Object.fromEntries([...names, ...clutter].map((name) => [name, ''])));
  const fixtures = listFixtureFiles(dir, bench.session.observer);
  expect(fixtures.map(({ nameParts }) => nameParts.join('.')).sort()).toEqual([
    'a',
    'b',
    'café',
    'e',
    'empty',
    'f',
    'g',
    'main.default.d',
    'raw.c',
  ]);
  expect(relative(dir, fixtures[0].schemaPath)).toBe(join('schema', 'A.json'));
  expect(bench.warnings).toEqual([expect.stringContaining('old.xls is passed over')]);
  expect(bench.used).toEqual(expect.arrayContaining([dir, join(dir, 'raw'), join(dir, 'schema')]));
});

test.each([
  [{ 'orders.csv': '', 'Orders.json': '' }, /Orders.json and .*orders.csv are two files for the table orders/],
  [{ 'a/b/c/d.csv': '' }, 'is too deep'],
  [{ 'order.options.json': '{}' }, 'has no table "order" beside it'],
  [{ '_delta_log/0.json': '' }, 'is one table'],
])('refuses the folder %j', (files, message) => {
  expect(() => listFixtureFiles(bench.folder(files))).toThrow(message);
});

test('refuses a folder that does not exist', () => {
  expect(() => listFixtureFiles(join(bench.folder(), 'tabels'))).toThrow(/The tables folder .*tabels does not exist/);
});

test('loads a table with its nullability and metadata', async () => {
  const fields = [{ name: 'id', type: 'long', nullable: false, metadata: { comment: 'key' } }];
  const dir = bench.folder({
    't.csv': 'id\n1',
    'schema/t.json': `\ufeff${JSON.stringify({ type: 'struct', fields })}`,
  });
  await withScratch(bench.session, (scratch) => loadFixtureTable(scratch, listFixtureFiles(dir)[0], 'loaded'));
  expect(await storedSchema(bench.session.connection, 'loaded')).toEqual([{ ...fields[0], type: { kind: 'BIGINT' } }]);
  expect(await bench.sql('FROM loaded').rows()).toEqual([{ id: 1 }]);
});

test('a schema alone is an empty table', async () => {
  const table = only({ 'schema/t.json': schemaFile({ id: 'long' }) });
  expect([await columnsOf(table), await table.rows()]).toEqual(['id BIGINT', []]);
});

test('an options file sets how one file is read', async () => {
  const options = '{ "separator": ":", "dateFormat": "MM/dd/yyyy", "nullText": "NA" }';
  expect(await only({ 't.csv': 'a:b\n01/02/2024:NA', 't.options.json': options }).rows()).toEqual([
    { a: '2024-01-02', b: null },
  ]);
});

test.each([
  ['t.options.json', '{ "seperator": ";" }', 't.options.json: Unknown option "seperator". Did you mean "separator"?'],
  ['t.options.json', '{ "version": 1 }', '"version" is an option for delta, and this is csv'],
  ['t.options.json', '{ "dateFormat": "dd/MM" }', 'has no year'],
  ['schema/t.json', '{\n"type": "struct"\n"fields": [] }', 't.json:3: not valid JSON'],
])('refuses %s holding %s', async (name, content, message) => {
  await expect(only({ 't.csv': 'a\n1', [name]: content }).rows()).rejects.toThrow(message);
});

describe("Spark's output folders", () => {
  const notes = { 't/_SUCCESS': '', 't/._SUCCESS.crc': 'crc', 't/_committed_1': '{}' };

  test('JSON with partitions', async () => {
    const table = only({
      ...notes,
      't/n=1/at=10%3A00/part-00000-a.c000.json': '{"x":1}\n',
      't/n=1/at=10%3A00/.part-00000-a.c000.json.crc': 'crc',
      't/n=2/at=__HIVE_DEFAULT_PARTITION__/part-00000-a.c000.json': '{"x":1.5}\n',
      't/n=2/at=__HIVE_DEFAULT_PARTITION__/part-00001-a.c000.json': '',
    });
    expect(await table.rows()).toEqual([
      { x: 1, n: 1, at: '10:00' },
      { x: 1.5, n: 2, at: null },
    ]);
  });

  test('CSV without a header needs a schema', async () => {
    const parts = { ...notes, 't/k=01/part-00000.csv': '1,"a \\"b\\""\n', 't/k=02/part-00000.csv': '2,c\n' };
    const schema = schemaFile({ k: 'integer', id: 'long', s: 'string' });
    expect(await only({ ...parts, 'schema/t.json': schema }).rows()).toEqual([
      { k: 1, id: 1, s: 'a "b"' },
      { k: 2, id: 2, s: 'c' },
    ]);
    await expect(only(parts).rows()).rejects.toThrow('give a schema');
  });

  test('a Delta table without its log is refused where something shows it, and otherwise gets a warning', async () => {
    const file = join(bench.folder(), 'x.parquet');
    await bench.sql('SELECT 1 AS id').writeTo(file);
    const part = 'part-00000-0441e99a-c421-400e-83a1-212aa6c84c73-c000.snappy.parquet';
    const folder = (name: string, more = {}) => only({ [`${name}/${part}`]: readFileSync(file), ...more });
    for (const name of ['delta', 't.delta']) await expect(folder(name).rows()).rejects.toThrow('it has no _delta_log');
    await expect(folder('t', { 't/deletion_vector_1.bin': '' }).rows()).rejects.toThrow('it has no _delta_log folder');
    expect(await folder('orders_delta').rows()).toEqual([{ id: 1 }]);
    expect(bench.warnings).toEqual([expect.stringContaining('no _SUCCESS and no _delta_log')]);
    for (const mark of [notes, { 't.options.json': '{ "format": "parquet" }' }]) {
      expect([await folder('t', mark).count(), bench.warnings]).toEqual([1, []]);
    }
  });

  test('an error names the part file', async () => {
    const table = only({
      't/part-0.json': '{"x":1}',
      't/part-1.json': '\n{"x":"a"}',
      'schema/t.json': schemaFile({ x: 'long' }),
    });
    await expect(table.rows()).rejects.toThrow('part-1.json:2, column "x"');
  });

  test.each([
    [{ 't/part-0.json': '', 't/part-1.csv': '' }, 'holds json and csv files'],
    [{ 't/part-0.orc': '' }, 'has none of the extensions'],
    [{ 't/a=1/part-0.json': '', 't/b=1/part-0.json': '' }, 'is partitioned by b'],
  ])('refuses %j', async (files, message) => {
    await expect(only(files).rows()).rejects.toThrow(message);
  });
});
