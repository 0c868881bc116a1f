import { expect, test } from 'vitest';
import { caseTitle } from './case-title.ts';

test('%j shows what JSON.stringify refuses', () => {
  const cycle: Record<string, unknown> = {};
  cycle.self = cycle;
  const cases = [9007199254740993n, { ids: [-1n, '2'] }, undefined, cycle];
  expect(cases.map((testCase) => caseTitle('%j', testCase, 0))).toEqual([
    '9007199254740993',
    '{"ids":[-1,"2"]}',
    'undefined',
    '<ref *1> { self: [Circular *1] }',
  ]);
});
