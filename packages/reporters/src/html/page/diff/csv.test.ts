import type { Cell, DiffRow, TableDiff } from '@datatest/core/compare';
import { expect, test } from 'vitest';
import { csvOf } from './csv.ts';

function linesOf(row: DiffRow): string[] {
  const columns = row.cells.map((_, at) => ({ name: `c${at}`, type: 'VARCHAR', mismatches: 0 }));
  return csvOf({ columns, sample: [row] } as TableDiff)
    .split('\r\n')
    .slice(1, -1);
}

test.each<[Cell, string]>([
  [null, ''],
  ['', '""'],
  ['NULL', '"NULL"'],
  ['say "hi", twice', '"say ""hi"", twice"'],
  [-5, '-5'],
  [{ number: '-1.10' }, '-1.10'],
  ['-5', `"'-5"`],
  ['=1+1', `"'=1+1"`],
  ['+1', `"'+1"`],
  ['@SUM(A1)', `"'@SUM(A1)"`],
  ['  =1', `"'  =1"`],
  ['\t=1', `"'\t'=1"`],
  ['＝1', `"'＝1"`],
  ['a;=1', `"a;'=1"`],
  ['a=1', '"a=1"'],
  [{ number: '-Infinity' }, `"'-Infinity"`],
  [{ literal: '-1 day' }, `"'-1 day"`],
  [{ struct: [['a', [1, null]]] }, '"{""a"":[1,null]}"'],
  [{ json: 'text' }, '"""text"""'],
  [{ redacted: true }, '"<redacted>"'],
])('writes %j as %s', (cell, field) => {
  expect(linesOf({ kind: 'missing', cells: [cell] })).toEqual([`missing,expected,${field}`]);
});

test("a changed row's expected line has its own value where a tolerance let a cell pass", () => {
  const changes = [{ column: 0, expected: 1 }];
  const tolerated = [{ column: 1, expected: 5.001 }];
  expect(linesOf({ kind: 'changed', cells: [2, 5, 9], changes, tolerated })).toEqual([
    'changed,expected,1,5.001,9',
    'changed,actual,2,5,9',
  ]);
});
