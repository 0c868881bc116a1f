import type { CellChange, DiffColumn, DiffRow } from '@datatest/core/compare';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { counted } from '../../../counts.ts';
import { nameText } from '../../../terminal/diff/cell-text.ts';
import { Icon } from '../ui/icon.tsx';
import { Scroller } from '../ui/panel.tsx';
import { containerOf } from '../values/cells.ts';
import { lookAlikeNote, type Side, segmentsOf } from '../values/differing-text.ts';
import { isFoldable } from '../values/pieces.ts';
import { SideHeading } from '../values/sign.tsx';
import { Value } from '../values/value.tsx';
import { type Mark, ValueTree } from '../values/value-tree.tsx';
import { cellOf, changeAt, sidesOf } from './rows.ts';

const NO_MEMBER = -1;

interface InspectorProps {
  row: DiffRow;
  columns: DiffColumn[];
  column: number;
  onClose(): void;
}

/** One cell in whole, on each side that has it. */
export function Inspector({ row, columns, column, onClose }: InspectorProps): JSX.Element {
  const { name, type } = columns[column] as DiffColumn;
  const change = changeAt(row, column);
  const leaves = (change?.leaves?.length ?? 0) + (change?.moreLeaves ?? 0);
  const unmarked = change?.moreLeaves ? `; the first ${change.leaves?.length} are marked` : '';
  return (
    <section class="inspector" aria-label="The chosen cell">
      <header>
        <h3>{nameText(name)}</h3>
        {columns.map(
          (key, at) =>
            key.key && (
              <span key={key.name} class="badge">
                {key.name} = <Value cell={cellOf(row, at)} room={40} />
              </span>
            ),
        )}
        {leaves > 0 && <span class="note">{`differs in ${counted(leaves, 'place')}${unmarked}`}</span>}
        <span class="type" title={type}>
          {type}
        </span>
        <button type="button" class="button quiet square" aria-label="Close the cell" onClick={onClose}>
          <Icon name="failed" />
        </button>
      </header>
      <Scroller class="sides">
        {sidesOf(row).map((side) => (
          <div key={side}>
            <SideHeading side={side} />
            <WholeValue row={row} column={column} side={side} />
          </div>
        ))}
      </Scroller>
    </section>
  );
}

function marksOf(change: CellChange | undefined, side: Side): Mark[] {
  return (change?.leaves ?? []).flatMap((leaf) => {
    const segments = segmentsOf(leaf.expected, leaf.actual);
    const note = (side === 'actual' && leaf.delta) || lookAlikeNote(segments, side);
    const steps = leaf.steps[side];
    if (steps) return { steps, segments, note };
    // This side lacks the differing member, so its tree opens at the member's parent.
    const elsewhere = leaf.steps.expected ?? leaf.steps.actual ?? [];
    return { steps: [...elsewhere.slice(0, -1), NO_MEMBER] };
  });
}

function WholeValue({ row, column, side }: { row: DiffRow; column: number; side: Side }): JSX.Element {
  const [unfolded, setUnfolded] = useState(false);
  const cell = cellOf(row, column, side);
  const change = changeAt(row, column);
  const container = containerOf(cell);
  if (container?.members.length) return <ValueTree container={container} side={side} marks={marksOf(change, side)} />;
  const segments = change && segmentsOf(change.expected, cellOf(row, column));
  const isFolded = !unfolded && Boolean(segments?.some(isFoldable));
  const misfit = change?.misfit && "as written, as it cannot be read as the column's type";
  const note = (side === 'actual' ? change?.delta : misfit) || lookAlikeNote(segments, side);
  return (
    <p class={`whole ${side}`}>
      <Value cell={cell} side={side} segments={segments} whole={!isFolded} />{' '}
      {note && <span class="delta">{note}</span>}
      {isFolded && (
        <button type="button" class="button" onClick={() => setUnfolded(true)}>
          Show the whole text
        </button>
      )}
    </p>
  );
}
