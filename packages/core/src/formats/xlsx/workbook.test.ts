import { utils, write } from '@e965/xlsx';
import { expect, test } from 'vitest';
import { columnsOf, FileBench } from '../testing/file-bench.ts';

const bench = new FileBench();
const number = (v: number, z: string) => ({ t: 'n', v, z });

function workbook(sheets: Record<string, unknown[][]>, date1904 = false): Buffer {
  const book = { ...utils.book_new(), Workbook: { WBProps: { date1904 } } };
  for (const [name, rows] of Object.entries(sheets)) utils.book_append_sheet(book, utils.aoa_to_sheet(rows), name);
  return write(book, { type: 'buffer', bookType: 'xlsx' });
}

test('reads values, not how they are shown', async () => {
  const cells = [
    number(1234.567, '#,##0.0 €'),
    number(45299, 'm/d/yy'),
    number(45299.458333333328, 'd.m.yyyy h:mm'),
    number(0.5, 'h:mm'),
    number(123, '00000'),
    '42',
    true,
  ];
  const table = bench.file('t.xlsx', workbook({ data: [['n', 'day', 'at', 'time', 'zip', 'text', 'ok'], cells] }));
  expect(await table.rows()).toEqual([
    { n: 1234.567, day: '2024-01-08', at: '2024-01-08T11:00:00', time: '12:00:00', zip: '00123', text: '42', ok: true },
  ]);
  expect(await columnsOf(table)).toBe(
    'n DOUBLE, day DATE, at TIMESTAMP, time VARCHAR, zip VARCHAR, text VARCHAR, ok BOOLEAN',
  );
});

test('knows the dates of old Macs', async () => {
  const book = workbook({ data: [['day'], [number(43837, 'yyyy-mm-dd')]] }, true);
  expect(await bench.file('t.xlsx', book).rows()).toEqual([{ day: '2024-01-08' }]);
});

test('skips a title, and empty rows with a warning, and names the row of a fault', async () => {
  const book = workbook({ data: [[null, 'Orders'], [], [null, 'id', 'total'], [null, 1, 1.5], [], [null, 2, 0.333]] });
  expect(await bench.file('t.xlsx', book).count()).toBe(2);
  expect(bench.warnings).toEqual([
    expect.stringContaining('row 1 is skipped as a title'),
    expect.stringContaining('row 5 has no values. Such rows are skipped'),
  ]);
  const typed = bench.file('t.xlsx', book, { schema: 'id VARCHAR, total DECIMAL(5,2)' });
  await expect(typed.rows()).rejects.toThrow('t.xlsx:6, column "total": 0.333 does not fit');
});

test('reads the first sheet, or the one that is named', async () => {
  const book = workbook({ Cover: [['About'], ['this']], Orders: [['id'], [1]] });
  expect(await bench.file('t.xlsx', book).rows()).toEqual([{ About: 'this' }]);
  expect(bench.warnings).toEqual([expect.stringContaining('Set "sheet" to its name, or to "Orders"')]);
  expect(await bench.file('t.xlsx', book, { sheet: 'Orders' }).rows()).toEqual([{ id: 1 }]);
  await expect(bench.file('t.xlsx', book, { sheet: 'Order' }).rows()).rejects.toThrow('Did you mean "Orders"?');
});

test.each([
  ['an error', workbook({ data: [['a'], [{ t: 'e', v: 0x07 }]] }), 'has the error #DIV/0! in cell A2'],
  ['a formula without a value', workbook({ data: [['a'], [{ t: 'n', f: '1+1' }]] }), 'never calculated in cell A2'],
  ['a cut-off file', workbook({ data: [['a']] }).subarray(0, 900), 'cut off'],
  ['CSV under its name', 'a,b\n1,2', 'is not an .xlsx workbook'],
])('refuses %s', async (_, book, message) => {
  await expect(bench.file('t.xlsx', book).rows()).rejects.toThrow(message);
});
