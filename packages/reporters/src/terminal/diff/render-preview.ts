import type { Cell, TablePreview } from '@datatest/core/compare';
import { counted, withCommas } from '../../counts.ts';
import { cellText, escapeText, nameText } from './cell-text.ts';
import { canvasOf, clip, GAP, padEnd, padStart, type RenderOptions, widthOf, wrap } from './layout.ts';

/** No column is squeezed below this to make room for another. */
const NARROWEST = 28;

/** A table's first rows as text, with no newline at its end. Columns that do not fit go on in a block below. */
export function renderPreview(preview: TablePreview, options: RenderOptions): string {
  const { width, colors } = canvasOf(options);
  const texts = preview.columns.map(({ name, type }, index) => [
    nameText(name),
    escapeText(type),
    ...preview.rows.map((row) => cellText(row[index] ?? null)),
  ]);
  const natural = texts.map((column) => column.reduce((max, text) => Math.max(max, widthOf(clip(text, width))), 1));
  const widths = squeeze(natural, width);
  const draw = (column: number, line: number): string => {
    const room = widths[column] as number;
    const text = clip(texts[column]?.[line] ?? '', room);
    const cell = preview.rows[line - 2]?.[column];
    const painted = line === 0 ? colors.bold(text) : line === 1 || cell === null ? colors.dim(text) : text;
    return (isNumeric(preview.rows, column) ? padStart : padEnd)(painted, room);
  };
  const blocks = inBlocks(widths, width).map((block) =>
    Array.from({ length: preview.rows.length + 2 }, (_, line) =>
      block
        .map((column) => draw(column, line))
        .join(GAP)
        .trimEnd(),
    ).join('\n'),
  );
  const total = counted(preview.totalRows, 'row');
  const count =
    preview.rows.length < preview.totalRows ? `first ${withCommas(preview.rows.length)} of ${total}` : total;
  const name = clip(escapeText(preview.name.replace(/\s+/g, ' ').trim()), width);
  return [wrap(name ? `${name}: ${count}` : count, width).join('\n'), ...blocks].join('\n\n');
}

function isNumeric(rows: Cell[][], column: number): boolean {
  const cell = rows.find((row) => row[column] !== null)?.[column] ?? null;
  return typeof cell === 'number' || (typeof cell === 'object' && cell !== null && 'number' in cell);
}

/** Narrows the widest columns until all fit on one line, or until they are as narrow as is readable. */
function squeeze(natural: number[], width: number): number[] {
  const capped = (cap: number): number[] => natural.map((wanted) => Math.min(wanted, cap));
  const total = (widths: number[]): number => widths.reduce((sum, one) => sum + one + GAP.length, -GAP.length);
  let cap = Math.max(NARROWEST, ...natural);
  while (cap > NARROWEST && total(capped(cap)) > width) cap--;
  return capped(cap);
}

function inBlocks(widths: number[], width: number): number[][] {
  const blocks: number[][] = [];
  let left = 0;
  for (const [column, needed] of widths.entries()) {
    if (needed > left) {
      blocks.push([]);
      left = width;
    }
    blocks.at(-1)?.push(column);
    left -= needed + GAP.length;
  }
  return blocks;
}
