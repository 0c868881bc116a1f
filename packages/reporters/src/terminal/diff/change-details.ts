import type { CellChange, DiffColumn, DiffRow } from '@datatest/core/compare';
import { counted } from '../../counts.ts';
import { escapeText, nameText } from './cell-text.ts';
import { changedTexts, differingParts } from './changed-text.ts';
import { type Canvas, type Colors, clipStart, fits } from './layout.ts';

const MAX_DETAILS = 6;

/** `expected → actual`. */
export function arrow(expected: string, actual: string, colors: Colors): string {
  return `${colors.red(expected)} → ${colors.green(actual)}`;
}

/** The lines under a row, for the changes that its own line has no room for: one for each differing leaf. */
export function changeDetails(row: DiffRow, changes: CellChange[], columns: DiffColumn[], canvas: Canvas): string[] {
  const leaves = changes.flatMap((change) => {
    const name = nameText(columns[change.column]?.name ?? '');
    const whole = { path: '', expected: change.expected, actual: row.cells[change.column] };
    return (change.leaves ?? [whole]).map((leaf) => ({ ...leaf, path: name + escapeText(leaf.path) }));
  });
  const shown = leaves.length > MAX_DETAILS + 1 ? leaves.slice(0, MAX_DETAILS) : leaves;
  const more = changes.reduce((sum, change) => sum + (change.moreLeaves ?? 0), leaves.length - shown.length);
  const lines = shown.flatMap((leaf) => changeLines(leaf.path, ...changedTexts(leaf.expected, leaf.actual), canvas));
  return more > 0 ? [...lines, canvas.colors.dim(`… ${counted(more, 'more change')} in this row`)] : lines;
}

/** A change on one line if it fits, and else as its differing parts. */
export function changeLines(path: string, expected: string, actual: string, { width, colors }: Canvas): string[] {
  if (fits(`${path}: ${expected} → ${actual}`, width)) return [`${path}: ${arrow(expected, actual, colors)}`];
  const parts = differingParts(expected, actual, { width: width - 2, colors });
  return [`${clipStart(path, width - 1)}:`, ...parts.map((line) => `  ${line}`)];
}
