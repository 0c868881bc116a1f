import type { Row } from '@datatest/core/table';
import { diffArrays } from 'diff';
import { type Both, both } from '../both.ts';
import { rowOrder } from '../equality/ordering.ts';
import { type Equivalence, symmetrically } from './match-items.ts';

type Same = (a: Row, b: Row) => boolean;

/** The rows without which both sequences are the same. They are as few as can be, but none is where it should be. */
export function displacedRows(rows: Both<Row[]>, equivalence: Equivalence<Row>): Both<Row[]> {
  const shapes = new Map([...rows.actual, ...rows.expected].map((row) => [row, equivalence.shapeKey(row)]));
  return aroundFixedRows(
    rows,
    (a, b) => shapes.get(a) === shapes.get(b) && (!equivalence.tolerant || equivalence.equal(a, b)),
  );
}

/** The fewest edits may take a row out and put it back at the same place. Such a row stays, and splits the rest. */
function aroundFixedRows(rows: Both<Row[]>, same: Same): Both<Row[]> {
  const edited = fewestEdits(rows, same);
  const isEdited = new Set([...edited.actual, ...edited.expected]);
  const fixed = rows.actual.flatMap((row, at) => {
    const other = rows.expected[at];
    return other && isEdited.has(row) && isEdited.has(other) && same(row, other) ? [at] : [];
  });
  if (fixed.length === 0) return edited;
  const stretches = [-1, ...fixed].map((before, at) =>
    aroundFixedRows(
      both((side) => rows[side].slice(before + 1, fixed[at])),
      same,
    ),
  );
  return both((side) => stretches.flatMap((stretch) => stretch[side]));
}

function fewestEdits(rows: Both<Row[]>, comparator: Same): Both<Row[]> {
  return symmetrically(rows, rowOrder(), (first, second) => {
    const edits = diffArrays(first, second, { comparator });
    return {
      actual: edits.flatMap((edit) => (edit.removed ? edit.value : [])),
      expected: edits.flatMap((edit) => (edit.added ? edit.value : [])),
    };
  });
}
