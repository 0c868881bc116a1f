import { withStandaloneSession } from '@datatest/core/table';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Project } from '../harness/project.ts';

let project: Project;
const diff = (line: string, env?: Record<string, string>) => project.run(['diff', ...line.split(' ')], { env });

beforeAll(async () => {
  project = new Project({
    'a.csv': 'id,name,price\n1,Ana,1\n2,Li,2\n',
    'b.ndjson': '{"id": 2, "name": "Li", "price": 2.001}\n{"id": 1, "name": "ANA", "price": 1}\n',
    'ids.csv': 'id\n1\n2\n',
    'broken.ndjson': '{"id": 1}\n{"id": \n',
  });
  const rows = `FROM (VALUES (2, 'Li', 2.00), (1, 'Ana', 1.00)) t(id, name, price)`;
  await withStandaloneSession({}, ({ connection }) =>
    connection.run(`COPY (${rows}) TO '${project.path('a.parquet')}'`),
  );
});
afterAll(() => project.remove());

test.each<[string, number, string]>([
  ['a.csv a.parquet', 0, 'The tables are equal: 2 rows.'],
  ['a.parquet a.parquet --memory-limit 100MB', 0, 'equal'],
  ['a.csv a.parquet --check-row-order', 1, 'only the order'],
  ['a.csv b.ndjson --atol 0.01 --columns {"name":{"ignoreCase":true}}', 0, 'equal'],
  ['a.csv b.ndjson --ignore-columns name,price --key id', 0, 'equal'],
  ['a.csv b.ndjson --key id', 1, `--columns '{"name":{"ignoreCase":true}}'`],
  ['a.csv ids.csv', 1, 'pass --partial.'],
  ['a.csv a.csv --separator , --actual-version 1', 2, 'version'],
  ['a.csv broken.ndjson', 2, 'broken.ndjson:'],
  ['a.csv nowhere.csv', 2, 'nowhere.csv'],
  ['a.csv b.ndjson --key nope', 2, 'Unknown column "nope"'],
  ['a.csv b.ndjson --rtol -1', 2, 'rtol must be'],
  ['a.csv b.ndjson --keys id', 2, "unknown option '--keys'"],
])('diff %s exits %i', async (line, exitCode, text) => {
  expect(await diff(line)).toMatchObject({ exitCode, output: expect.stringContaining(text) });
});

test('--json prints only JSON, --html writes a page, and --redact holds in both', async () => {
  const { exitCode, stdout } = await diff('a.csv b.ndjson --json --html out/diff.html --redact name');
  expect(exitCode).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({
    version: 1,
    equal: false,
    rows: { changed: 2 },
    diff: { rows: { changed: 2 } },
  });
  expect(stdout + project.read('out/diff.html')).not.toContain('"Ana"');
  expect(project.read('out/diff.html')).toContain('<!doctype html>');
});

test('colour follows FORCE_COLOR and NO_COLOR', async () => {
  expect((await diff('a.csv b.ndjson', { FORCE_COLOR: '1' })).stdout).toContain(
    '\x1b[31m2.001\x1b[39m → \x1b[32m2\x1b[39m',
  );
  expect((await diff('a.csv b.ndjson', { NO_COLOR: '1' })).stdout).toContain('"ANA" → "Ana"');
});
