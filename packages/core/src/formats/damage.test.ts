import { gzipSync } from 'node:zlib';
import { LIMITS } from '@datatest/core/schema';
import { UsageError } from '@datatest/system';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { jsonDatum } from '../table/cells/json-datum.ts';
import { FileBench } from './testing/file-bench.ts';

const bench = new FileBench();
const RUNS = { seed: Number(process.env.PROPERTY_SEED ?? 5), numRuns: Number(process.env.PROPERTY_RUNS ?? 200) };

const SCHEMA = 'id INT, name VARCHAR, total DECIMAL(9,2), "at" TIMESTAMPTZ, tags MAP(DATE, DOUBLE[]), wait INTERVAL';
const CSV = `Orders\n\nid,name,total,at,tags,wait\r\n1,"Zoë, ""Z""","1,234.50",13/01/2024 1:05 PM +02:00,"{""2024-01-08"":[1e3]}",1 day\n2,,null,,,PT1S\n`;
const JSON_LINES = `{"id":1,"name":"Zo\\u00eb \\ud83d\\ude00","total":1.5,"at":"2024-01-08T11:00:00Z"}\n[{"tags":{"19730":[NaN,-0.5]},"wait":"1 day 02:00"}]`;

const piece = fc.oneof(
  fc.uint8Array({ maxLength: 3 }),
  fc
    .constantFrom(...'" \' \\ , ; \n \r \0 { } [ ] : - . e999 99999999999 null'.split(' '))
    .map((text) => Buffer.from(text)),
);
const edits = fc.array(fc.record({ at: fc.nat(200), cut: fc.constantFrom(0, 0, 1, 3, 1000), piece }), {
  minLength: 1,
  maxLength: 3,
});

test.each([
  ['t.csv', Buffer.from(CSV)],
  ['t.csv', Buffer.from(`\ufeff${CSV}`, 'utf16le')],
  ['t.ndjson', Buffer.from(JSON_LINES)],
  ['t.ndjson.gz', gzipSync(JSON_LINES)],
])('a damaged %s is a table or an error that names it', async (name, whole) => {
  expect(await bench.file(name, whole, { schema: SCHEMA }).count()).toBe(2);
  const property = fc.asyncProperty(edits, fc.boolean(), async (changes, typed) => {
    let bytes = whole;
    for (const { at, cut, piece } of changes) {
      const start = at % (bytes.length + 1);
      bytes = Buffer.concat([bytes.subarray(0, start), piece, bytes.subarray(start + cut)]);
    }
    const outcome = await bench
      .file(name, bytes, typed ? { schema: SCHEMA } : {})
      .rows()
      .catch((error) => error);
    if (Array.isArray(outcome)) return;
    if (!(outcome instanceof UsageError)) throw outcome;
    expect(outcome.message).toContain(name);
  });
  await fc.assert(property, RUNS);
});

describe('limits', () => {
  const header = (count: number) => Array.from({ length: count }, (_, index) => `c${index}`).join();
  const nested = (depth: number) => `{"x":${'{"a":['.repeat(depth / 2)}1${']}'.repeat(depth / 2)}}`;

  test('a table at the limits is read', async () => {
    const [wide] = await bench.file('t.csv', `${header(LIMITS.columns)}\n${header(LIMITS.columns)}`).rows();
    expect(Object.keys(wide)).toHaveLength(LIMITS.columns);
    expect(await bench.file('t.json', nested(LIMITS.depth)).rows()).toEqual([JSON.parse(nested(LIMITS.depth))]);
    const long = bench.file('t.csv', `a\n${'x'.repeat(5e6)}`).select('length(a) AS n');
    expect(await long.rows()).toEqual([{ n: 5e6 }]);
  });

  test('a schema is refused past the limit on nesting, as an object and as text', async () => {
    const type = `${'{"type":"array","elementType":'.repeat(10_000)}"long"${'}'.repeat(10_000)}`;
    const text = `{"type":"struct","fields":[{"name":"x","type":${type}}]}`;
    for (const schema of [text, JSON.parse(text)]) {
      await expect(async () => bench.file('t.csv', 'x', { schema }).rows()).rejects.toThrow(
        'nested more than 100 deep',
      );
    }
  });

  test('JSON past the limit on nesting is not compared', () => {
    expect(() => jsonDatum('['.repeat(10_000) + ']'.repeat(10_000))).toThrow('nested more than 100 deep');
    expect(jsonDatum(JSON.stringify(['"'.concat('['.repeat(200))]))).toMatchObject({ kind: 'document' });
  });

  test.each(['JSON', 'VARIANT', 'INT[]'])('JSON in a cell is refused as %s past the limit on nesting', async (type) => {
    const table = bench.file('t.csv', `x\n${'['.repeat(10_000)}${']'.repeat(10_000)}`, { schema: `x ${type}` });
    await expect(table.rows()).rejects.toThrow(/t.csv:2, column "x".*nested more than 100 deep/);
  });

  test.each([
    ['t.csv', () => header(LIMITS.columns + 1), 't.csv:1: there are more than 10000 columns'],
    ['t.json', () => `{"${header(LIMITS.columns + 1).replaceAll(',', '":1,"')}":1}`, 'more than 10000 columns'],
    ['t.json', () => nested(LIMITS.depth + 2), 'nested more than 100 deep'],
    ['t.csv', () => `a,b\n1,${'x'.repeat(LIMITS.rowBytes)}`, 't.csv:2: this row is longer than the limit of 64 MiB'],
    ['t.json', () => `{"a":"${'x'.repeat(LIMITS.rowBytes)}`, 't.json:1: this row is longer'],
  ])('%s past one is refused', async (name, content, message) => {
    await expect(bench.file(name, content()).rows()).rejects.toThrow(message);
  });
});
