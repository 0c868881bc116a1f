import type { FieldPacket } from 'mysql2/promise';
import { expect, test } from 'vitest';
import { tableOf } from './reading.ts';

test('a zero date and a time at midnight, as mysql2 3.11 gives them, are read whole', () => {
  const [DATE, TIMESTAMP] = [10, 7];
  const fields = [DATE, TIMESTAMP].map((columnType) => ({ name: `c${columnType}`, columnType, decimals: 0 }));
  const rows = [
    [undefined, '2024-01-08'],
    [null, undefined],
  ];
  expect(tableOf(fields as FieldPacket[], rows).rows).toEqual([
    ['0000-00-00', '2024-01-08 00:00:00Z'],
    [null, '0000-00-00 00:00:00'],
  ]);
});
