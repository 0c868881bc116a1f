import { parseTypeName } from '@datatest/core/schema';
import { expect, test } from 'vitest';
import { type ParquetElement, type StoredType, storedFields } from './stored-type.ts';

const node = (
  name: string,
  children: number,
  repetition = 'OPTIONAL',
  annotation: string | null = null,
): ParquetElement => ({
  name,
  children,
  repetition,
  annotation: [annotation],
  physical: null,
  id: null,
});

function spell(type: StoredType): string {
  if (type.shape === 'list') return `[${spell(type.element)}]`;
  if (type.shape !== 'struct') return 'leaf';
  return `${type.unwrapped ? 'unwrapped' : ''}{${type.fields.map((field) => `${field.name}: ${spell(field.type)}`)}}`;
}

const list = node('l', 1, 'OPTIONAL', 'LIST');
const twoLevel = node('array', 1, 'REPEATED');

test.each([
  ['INTEGER[]', [list, node('list', 1, 'REPEATED'), node('element', 0)], '[leaf]'],
  ['INTEGER[]', [list, node('array', 0, 'REPEATED')], '[leaf]'],
  ['INTEGER[]', [node('l', 0, 'REPEATED')], '[leaf]'],
  ['INTEGER[][]', [list, node('array', 1, 'REPEATED', 'LIST'), node('array', 0, 'REPEATED')], '[[leaf]]'],
  ['INTEGER[]', [list, twoLevel, node('a', 0)], '[unwrapped{a: leaf}]'],
  ['STRUCT(a INTEGER)[]', [list, twoLevel, node('a', 0)], '[{a: leaf}]'],
  ['STRUCT(a INTEGER)[]', [list, twoLevel, node('a', 1), node('a', 0)], '[unwrapped{a: {a: leaf}}]'],
])('a list that DuckDB reads as %s has the shape that its writer meant (%#)', (asRead, elements, shape) => {
  const [column] = storedFields([{ name: 'l', type: parseTypeName(asRead) }], [node('schema', 1), ...elements]);
  expect(spell(column.type)).toBe(shape);
});
