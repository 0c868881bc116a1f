import type { Cell } from '@datatest/core/compare';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { differs, lookAlikeNote, segmentsOf } from './differing-text.ts';

function marked(expected: Cell, actual: Cell): string | undefined {
  return segmentsOf(expected, actual)
    ?.map((stretch) => (differs(stretch) ? `[${stretch.expected}|${stretch.actual}]` : stretch.actual))
    .join('');
}

test.each<[Cell, Cell, string | undefined]>([
  ['Li', 'Li ', 'Li[| ]'],
  ['gold', 'Gold', '[g|G]old'],
  ['shipped', 'Shipped ', '[s|S]hipped[| ]'],
  ['東京都', '京都府', '[東|]京都[|府]'],
  ['gold', 'green', '[gold|green]'],
  ['gold', 'silver', '[gold|silver]'],
  ['left at the door', 'left by the back door', 'left [at|by] the [|back ]door'],
  ['cafe\u0301', 'caf\u00e9', 'caf[e\u0301|\u00e9]'],
  ['a😀b', 'a😁b', 'a[😀|😁]b'],
  [{ number: '10.50' }, { number: '10.05' }, '10.[50|05]'],
  [1310, 1312.5, '131[0|2.5]'],
  [10, 100, '[10|100]'],
  [{ literal: '2024-01-02' }, { literal: '2024-02-01' }, '2024-0[1|2]-0[2|1]'],
  [null, 'NULL', undefined],
  ['1', 1, undefined],
  [{ redacted: true }, { redacted: true }, undefined],
  [[1], [2], undefined],
])('marks %j against %j', (expected, actual, marks) => {
  expect(marked(expected, actual)).toBe(marks);
});

test('the segments spell both texts, and some differ exactly when the texts do', () => {
  const text = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: fc.constantFrom('a', 'b', ' ', '\u0301') }));
  fc.assert(
    fc.property(text, text, (expected, actual) => {
      const segments = segmentsOf(expected, actual) ?? [];
      expect(segments.map((stretch) => stretch.expected).join('')).toBe(expected);
      expect(segments.map((stretch) => stretch.actual).join('')).toBe(actual);
      expect(segments.some(differs)).toBe(expected !== actual);
    }),
    { seed: 7, numRuns: 500 },
  );
});

test('texts with nothing in common are marked whole, however long', () => {
  const words = (word: string): string => Array.from({ length: 5000 }, (_, n) => `${word}${n}x`).join('');
  expect(segmentsOf(`a${words('p')}a`, `b${words('q')}b`)).toHaveLength(1);
});

test('a long text that was cut off is marked from the cut', () => {
  const text = 'one more word, '.repeat(500);
  expect(segmentsOf(text, text.slice(0, 255))?.map(({ expected }) => expected.length)).toEqual([255, 7245]);
});

test.each([
  ['data', 'd\u0430ta', 'U+0430'],
  ['1-2', '1\u20132', 'U+2013'],
  ['data', 'date', undefined],
  ['東京', '東西', undefined],
])('names the look-alike in %s and %s', (expected, actual, note) => {
  expect(lookAlikeNote(segmentsOf(expected, actual), 'actual')).toBe(note);
});
