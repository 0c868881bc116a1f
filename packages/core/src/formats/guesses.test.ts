// A guess that leaves out a line or changes a value is an error or a warning, and a setting ends the warning.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compareTables, settingsOf } from '@datatest/core/compare';
import { withScratch } from '@datatest/core/table';
import { describe, expect, test } from 'vitest';
import type { ReadOptions } from './read-options.ts';
import { FileBench } from './testing/file-bench.ts';

const bench = new FileBench();

/** The rows' values, and the warnings. */
async function read(content: string, options?: ReadOptions, name = 't.csv') {
  const rows = await bench.file(name, content, options).rows();
  return { values: rows.map((row) => Object.values(row)), warnings: bench.warnings.join('\n') };
}

const warned = (values: unknown[][], warning: RegExp) => ({ values, warnings: expect.stringMatching(warning) });
const quiet = (values: unknown[][]) => ({ values, warnings: '' });

describe('the header', () => {
  test.each([
    'Film genres\nDrama\nAction|Comedy\nCrime|War\n',
    'ship-to\ndock 1\ndock 2;dock 3\ndock 4;dock 5\n',
    'Film genres\n\nDrama\nAction\tComedy\nCrime\tWar\n',
    'Film genres\nAction|Comedy\nDrama\n',
  ])('of the one column %j is not taken for a title', async (content) => {
    await expect(read(content)).rejects.toThrow('"headerLine"');
    const { values } = await read(content, { headerLine: 1, skipEmptyRows: true });
    expect(values.flat()).toEqual(content.split(/\n+/).slice(1, -1));
  });

  test('gets a warning of the rows above it, even where a schema finds it', async () => {
    const sorted = await read('1,Ana\nid,name\n2,Li', { schema: 'id INT, name VARCHAR' });
    expect(sorted).toEqual(warned([[2, 'Li']], /t.csv:2: .* line 1 is skipped/));
  });

  test("is in doubt in a lone part of Spark's that has only text", async () => {
    expect(await read('Ana,Oslo\nLi,Rome', {}, 'part-0.csv')).toEqual(warned([['Li', 'Rome']], /Spark writes none/));
    expect(await read('name,n\nLi,1', {}, 'part-0.csv')).toEqual(quiet([['Li', 1]]));
  });

  test('gets a warning where it is repeated', async () => {
    expect((await read('id,n\n1,2\nid,n\n3,4')).warnings).toMatch('t.csv:3: this repeats the header');
  });
});

test('a blank line in one column is a NULL', async () => {
  expect(await read('id\n1\n\n3\n\n')).toEqual(warned([[1], [null], [3], [null]], /lines 3, 5 have no values/));
  expect(await read('id\n1\n\n3\n', { skipEmptyRows: true })).toEqual(quiet([[1], [3]]));
  expect(await read('\n1\n', { schema: 'id INT', headerLine: 0, skipEmptyRows: false })).toEqual(quiet([[null], [1]]));
});

describe('rows that may not be data', () => {
  test.each(['Total,x,3', ',Grand Total,3', 'TOTAL SALES,,3', 'Summe,x,3'])('the last row %s', async (row) => {
    const content = `a,b,n\np,q,3\n${row}\n`;
    expect((await read(content)).warnings).toMatch(/t.csv:3: this looks like a row of totals.*"footerRows"/);
    expect(await read(content, { footerRows: 1 })).toEqual(quiet([['p', 'q', 3]]));
    expect((await read(content, { footerRows: 0 })).warnings).toBe('');
  });

  test('a footer may have any shape, and its empty rows do not count', async () => {
    expect(await read('a,n\np,3\n,\nTotal,3\n\nBy Ana\n,\n', { footerRows: 2 })).toEqual(quiet([['p', 3]]));
  });

  test.each([
    ['s,degC', 1],
    [',°C', 1],
    [',-', 1],
    ['Time,Heat\n[s],[K]', 2],
  ])('the first rows %j', async (units, unitRows) => {
    const content = `time,heat\n${units}\n1,20.5\n2,21.5\n3,22\n`;
    expect((await read(content)).warnings).toMatch(new RegExp(`t.csv:2: .* units.*"unitRows" to ${unitRows}`));
    expect((await read(content, { unitRows })).values.map(([, heat]) => heat)).toEqual([20.5, 21.5, 22]);
    expect((await read(content, { unitRows: 0 })).warnings).toBe('');
  });

  test('words are not totals, and missing values are not units', async () => {
    expect((await read('film,genre\nUp,Family\nTotal Recall,Action')).warnings).toBe('');
    expect((await read('name,n\nAna,NA\nLi,1\nBo,2')).warnings).toBe('');
  });
});

describe('numbers', () => {
  test('a list stays text in a file of decimal points', async () => {
    const content = 'seats,total\n"3,40",9.50';
    expect(await read(content)).toEqual(warned([['3,40', 9.5]], /t.csv:2, column "seats": "3,40" could be a list/));
    expect(await read(content, { schema: 'seats VARCHAR, total DOUBLE' })).toEqual(quiet([['3,40', 9.5]]));
  });

  test.each([
    ['n,x\n"3,40",a', 3.4, ','],
    ['n\tx\n3,40\ta', 3.4, ','],
    ['n\n3,40', 3.4, ','],
    ['n,x\n"101,102,103",a', 101_102_103, '.'],
    ['n,x\n"100,200",0.5', 100_200, '.'],
    ['n;x\n1.234;0,5', 1234, ','],
    ['n,x\n(1.5),a', -1.5, '.'],
  ] as const)('%j is a number only by a guess', async (content, value, decimal) => {
    const { values, warnings } = await read(content);
    expect([values[0][0], warnings]).toEqual([value, expect.stringContaining(`set "decimal" to "${decimal}"`)]);
    expect(await read(content, { decimal })).toEqual(quiet(values));
  });

  test("a guess also gets its warning where the file is read by another table's types", async () => {
    const expected = bench.file('t.csv', 'seats,total\n"3,40",9.50');
    const sources = { actual: bench.sql('SELECT 3.4 AS seats, 9.5 AS total').source, expected: expected.source };
    await withScratch(bench.session, (scratch) => compareTables(scratch, sources, settingsOf({})));
    expect(bench.warnings).toEqual([expect.stringMatching(/"3,40" could be a list.*read as numbers/)]);
  });

  test('a number among text in JSON is not made text in silence', async () => {
    const mixed = await read('{"x":"a"}\n{"x":7}', {}, 't.json');
    expect(mixed).toEqual(warned([['a'], ['7']], /t.json:2, column "x": 7 is not text/));
  });

  test.each([
    ['[1]', '["a"]', '"a" stands among numbers'],
    ['{"y":[{"z":"a"}]}', '{"y":[{"z":true}]}', 'true stands among text'],
    ['1', '[1]', '[1] stands among numbers'],
    ['[1]', '["NaN"]', undefined],
    ['["2024-01-08"]', '["soon", null]', undefined],
  ])('the JSON values %s and %s warn of %s, in a file of any size', async (first, second, warning) => {
    for (const count of [1, 2200]) {
      const rows = `{"x":${first},"pad":"${'x'.repeat(1000)}"}\n`.repeat(count);
      await bench.file('t.json', `${rows}{"x":${second}}\n`).count();
      const place = `t.json:${count + 1}, column "x": `;
      expect(bench.warnings).toEqual(warning ? [expect.stringContaining(place + warning)] : []);
    }
  });
});

test('spaces that are not padding are kept', async () => {
  expect(await read('a, b\nx , y', { trim: false })).toEqual(quiet([['x ', ' y']]));
  expect(await read('a, b\n1, 2')).toEqual(quiet([[1, 2]]));
});

test('a large file gets the warnings of a small one', async () => {
  const body = `${'x'.repeat(1000)},1,2\n`.repeat(2200);
  for (const [content, warning] of [
    [`My report\na,b,c\n${body}`, 'skipped as a title'],
    [`a,b,c\n,s,kg\n${body}`, 'row of units'],
    [`a,b,c\n${body.replace(/\d/g, 'y')}a,"b", c\nx,y,z\n`, 'repeats the header'],
    [`a,b,c\n${body}Total,8,9\n`, 'row of totals'],
    [`a,b,c\n${body}x,1,"3,40"\n`, 'could be a list'],
  ]) {
    await bench.file('t.csv', content).count();
    expect(bench.warnings).toEqual([expect.stringContaining(warning)]);
  }
});

test("a file in a table's folder is not passed over in silence", async () => {
  const dir = bench.folder({ 't/part-0.json': '{"id":1}', 't/README.md': '', 't/more.avro': '' });
  expect(await bench.read(join(dir, 't')).count()).toBe(1);
  expect(bench.warnings).toEqual([expect.stringContaining('more.avro is passed over')]);
});

test("a list in a partition's name stays text", async () => {
  const table = join(bench.folder(), 't');
  await bench.sql('SELECT 1 AS id').writeTo(join(table, 'k=100%2C200/part-0.parquet'));
  expect(await bench.read(table).rows()).toEqual([{ id: 1, k: '100,200' }]);
});

test.each(['parquet', 'csv', 'json'])(
  'a partition column inside %s files is checked against the folders',
  async (format) => {
    const table = join(bench.folder(), 't');
    const write = async (folder: string, row: string) => {
      mkdirSync(join(table, folder), { recursive: true });
      const path = join(table, folder, `part-0.${format}`);
      await bench.session.connection.run(`COPY (FROM (VALUES (${row})) t(month, region)) TO '${path}'`);
      writeFileSync(join(table, '_SUCCESS'), '');
      await bench.read(table).count();
    };
    await write('month=01/region=north', `1, 'north'`);
    await write('month=02/region=__HIVE_DEFAULT_PARTITION__', `2, ''`);
    expect(bench.warnings).toEqual([]);
    await write('month=03/region=south', `3, 'east'`);
    expect(bench.warnings).toEqual([
      expect.stringMatching(/month=03.*"region" is "east", but the folder's name says "south"/),
    ]);
  },
);
