import type { Cell, CellChange } from '@datatest/core/compare';
import type { JSX } from 'preact';
import { withCommas } from '../../../counts.ts';
import { escapeText } from '../../../terminal/diff/cell-text.ts';
import { inlineText } from '../values/cells.ts';
import { lookAlikeNote, type Side, segmentsOf } from '../values/differing-text.ts';
import { Sign } from '../values/sign.tsx';
import { Value } from '../values/value.tsx';

/** What the grid shows of a changed cell. For a nested value, that is its first differing leaf. */
export interface ChangeSummary {
  path: string;
  expected: Cell | undefined;
  actual: Cell | undefined;
  notes: Partial<Record<Side, string>>;
}

export function summarizeChange(change: CellChange, actualCell: Cell): ChangeSummary {
  const { leaves = [], moreLeaves = 0 } = change;
  const { path, expected, actual, delta } = leaves[0] ?? { ...change, path: '', actual: actualCell };
  const others = leaves.length + moreLeaves - 1;
  const remark = change.misfit ? 'as written' : others > 0 ? `and ${withCommas(others)} more` : undefined;
  // Only short texts are compared here, as sizing the columns runs this for every row.
  const mayLookAlike = typeof expected === 'string' && expected.length < 200 && /[^ -~]/.test(`${expected}${actual}`);
  const segments = mayLookAlike ? segmentsOf(expected, actual) : undefined;
  const notes = {
    expected: remark ?? lookAlikeNote(segments, 'expected'),
    actual: delta ?? lookAlikeNote(segments, 'actual'),
  };
  return { path: escapeText(path), expected, actual, notes };
}

/** Keeps the end of a long path, which names the field. */
function shortened(path: string, room: number): string {
  return path.length > room ? `…${path.slice(1 - room)}` : path;
}

export function ChangeLine({
  changeSummary,
  side,
  room,
}: {
  changeSummary: ChangeSummary;
  side: Side;
  room: number;
}): JSX.Element {
  const valueRoom = Math.max(
    ...[changeSummary.expected, changeSummary.actual].map((cell) =>
      changeSummary.path ? inlineText(cell ?? null, 14).length : 0,
    ),
  );
  const path = shortened(changeSummary.path, Math.max(12, room - valueRoom - 1));
  return (
    <div class={`change ${side}`}>
      <Sign of={side} />
      {path && <span class="path">{path}</span>}
      <Value
        cell={changeSummary[side]}
        side={side}
        room={room - path.length}
        segments={segmentsOf(changeSummary.expected, changeSummary.actual)}
      />
      <span class="delta">{changeSummary.notes[side]}</span>
    </div>
  );
}
