import type { Cell } from '@datatest/core/compare';
import { expect, test } from 'vitest';
import { compareCells, containerOf, scalarText } from './cells.ts';

test('numbers sort by size with every digit, then NaN, then NULL', () => {
  const sorted: Cell[] = [
    { number: '-Infinity' },
    -2,
    { number: '9.50' },
    10,
    { number: '9007199254740992' },
    { number: '9007199254740993' },
    { number: 'NaN' },
    null,
  ];
  expect(sorted.toReversed().sort(compareCells)).toEqual(sorted);
});

test("JSON's null is not SQL's, at any depth", () => {
  const nullIn = (cell: Cell) => scalarText(containerOf(cell)?.members[0]?.cell ?? 'no member');
  expect([scalarText({ json: null }), nullIn({ json: [null] })]).toEqual(['null', 'null']);
  expect([scalarText(null), containerOf([null])?.members[0]?.cell]).toEqual(['NULL', null]);
});
