import { runInThisContext } from 'node:vm';
import type { Cell, TablePreview } from '@datatest/core/compare';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ndjsonOf, typeScriptOf } from './literals.ts';

function tableOf(fields: [string, Cell][], totalRows = 1): TablePreview {
  const columns = fields.map(([name]) => ({ name, type: 'VARCHAR' }));
  return { name: 'actual', columns, rows: [fields.map(([, cell]) => cell)], totalRows };
}

test('any name and any text read back as they were', () => {
  const text = fc.oneof(fc.string({ unit: 'binary' }), fc.string(), fc.constantFrom('__proto__', '\ud800', '\u2028'));
  fc.assert(
    fc.property(text, text, (name, value) => {
      const table = tableOf([[name, value]]);
      expect(Object.entries(runInThisContext(typeScriptOf(table))[0])).toEqual([[name, value]]);
      expect(Object.entries(JSON.parse(ndjsonOf(table)))).toEqual([[name, value]]);
    }),
    { seed: 7, numRuns: 300 },
  );
});

test('numbers keep every digit', () => {
  const table = tableOf([
    ['big', { number: '9007199254740993' }],
    ['price', { number: '1.10' }],
    ['low', { number: '-Infinity' }],
  ]);
  expect(typeScriptOf(table)).toBe("[\n  { big: 9007199254740993n, price: '1.10', low: -Infinity },\n]");
  expect(ndjsonOf(table)).toBe('{"big":9007199254740993,"price":1.10,"low":"-Infinity"}\n');
});

test('leaves redacted columns out, and says when rows are lacking', () => {
  const table = tableOf(
    [
      ['id', 1],
      ['ssn', { redacted: true }],
    ],
    50,
  );
  expect(typeScriptOf(table)).toBe('[\n  // The first 1 of 50 rows.\n  { id: 1 },\n]');
  expect(ndjsonOf(table)).toBe('{"id":1}\n');
});
