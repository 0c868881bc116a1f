import { expect, test } from 'vitest';
import { comparing } from '../testing/comparing.ts';

const db = comparing();
const diffOf = async (actual: string, expected: string) =>
  (await db.compare(`SELECT 1 AS id, ${actual} AS v`, `SELECT 1 AS id, ${expected} AS v`)).diff;
const around = (middle: string) => `repeat('ab', 300000) || '${middle}' || repeat('ab', 300000)`;

test.each([
  ['text', (text: string) => text, /^…\(599,000 characters\)…(ab){500}X(ab){500}…\(599,000 characters\)…$/],
  ['a blob', (text: string) => `(${text})::BLOB`, /^0x…\(1,199,001 characters\)….*616258616261/],
  ['text in a struct', (text: string) => `{a: ${text}}`, /abXab/],
])('huge %s is cut down to where it first differs', async (_, wrap, shown) => {
  const diff = await diffOf(wrap(around('X')), wrap(around('Y')));
  const [row] = diff?.sample ?? [];
  const cell = row?.changes?.[0]?.leaves?.[0]?.actual ?? row?.cells[1];
  expect(typeof cell === 'string' ? cell : (cell as { literal: string }).literal).toMatch(shown);
  expect(JSON.stringify(diff).length).toBeLessThan(20_000);
  expect(diff?.actualRows?.rows).toEqual([]);
});

test('of a huge list, the start is shown and every differing element is counted', async () => {
  const [row] = (await diffOf('range(12000) || [0]', 'range(1, 12002)'))?.sample ?? [];
  expect(row?.cells[1]).toEqual([...Array(10_000).keys(), { literal: '… 2,001 more values' }]);
  expect(row?.changes?.[0]).toMatchObject({ moreLeaves: 12_001 - 20 });
});
