import type { DiffColumn, DiffRow, TableDiff } from '@datatest/core/compare';
import { counted, withCommas } from '../../counts.ts';
import { escapeText, nameText } from './cell-text.ts';
import { arrow } from './change-details.ts';
import { changedTexts } from './changed-text.ts';
import { type Canvas, canvasOf, clip, fits, type RenderOptions, widthOf, wrap } from './layout.ts';
import { renderPreview } from './render-preview.ts';
import { rowGrid } from './row-grid.ts';
import { schemaTree } from './schema-tree.ts';

const DEFAULT_ROWS = 20;
const MAX_COLUMN_LINES = 10;
const LEGEND = '(- expected, + actual)';

/** A diff as text for a terminal, with no newline at its end. It says the same without colour. */
export function renderDiff(diff: TableDiff, options: RenderOptions): string {
  const canvas = canvasOf(options);
  const rows = rowsToShow(diff.sample, diff.maxRows ?? defaultRows(diff));
  const sentence = (text: string): string[] => wrap(escapeText(text), canvas.width, '  ');
  const sections = [
    headline(diff, rows.length > 0 || diff.schema !== undefined, canvas),
    diff.schema ? schemaTree(diff.schema, canvas) : [],
    [...rowGrid(diff, rows, canvas), ...rowsLeftOut(diff, rows.length, canvas)],
    diff.kind === 'check' && diff.sample.length === 0 ? firstRows(diff, options) : [],
    columnCounts(diff, canvas),
    diff.causes.flatMap((cause) => sentence(`Likely cause: ${cause.message}`).map(canvas.colors.cyan)),
    diff.notes.flatMap(sentence),
  ];
  return sections
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}

/** Shows fewer rows where the schemas differ so that no two rows pair, as more would say nothing new. */
function defaultRows({ schema, rows }: TableDiff): number {
  return schema && rows.matched + rows.changed === 0 ? 6 : DEFAULT_ROWS;
}

function headline(diff: TableDiff, hasMarks: boolean, { width, colors }: Canvas): string[] {
  const summary = escapeText(diff.summary);
  const sentences = fits(summary, width) || diff.kind === 'check' ? [summary] : summary.split(/(?<=\.) /);
  const lines = sentences.flatMap((sentence) => wrap(sentence, width, '  ')).map(colors.bold);
  if (diff.kind === 'check' || !hasMarks) return lines;
  const legend = `(${colors.red('- expected')}, ${colors.green('+ actual')})`;
  const hasRoom = widthOf(`${lines.at(-1)}    ${LEGEND}`) <= width;
  return hasRoom ? [...lines.slice(0, -1), `${lines.at(-1)}    ${legend}`] : [...lines, legend];
}

/** Takes the first rows of each kind in equal shares, so that many rows of one kind hide no other kind. */
function rowsToShow(sample: DiffRow[], limit: number): DiffRow[] {
  const seen = new Map<string, number>();
  const turns = sample.map((row, index) => {
    const kind = `${row.kind} ${row.changes?.map((change) => change.column)}`;
    seen.set(kind, (seen.get(kind) ?? 0) + 1);
    return { index, turn: seen.get(kind) as number, isChanged: Number(row.kind === 'changed') };
  });
  turns.sort((a, b) => a.turn - b.turn || a.isChanged - b.isChanged);
  const shown = new Set(turns.slice(0, limit).map(({ index }) => index));
  return sample.filter((_, index) => shown.has(index));
}

function rowsLeftOut({ rows, sample, maxRows }: TableDiff, shown: number, { colors }: Canvas): string[] {
  const more = rows.changed + rows.missing + rows.unexpected - shown;
  if (more <= 0 || (sample.length === 0 && maxRows !== 0)) return [];
  return [`      ${colors.dim(`… ${counted(more, shown > 0 ? 'more row' : 'row')} not shown`)}`];
}

/** Shows the table itself where no row offends, as with a wrong count. */
function firstRows({ actualRows, maxRows = DEFAULT_ROWS }: TableDiff, options: RenderOptions): string[] {
  return actualRows ? [renderPreview({ ...actualRows, rows: actualRows.rows.slice(0, maxRows) }, options)] : [];
}

function columnCounts({ columns, rows }: TableDiff, canvas: Canvas): string[] {
  const differing = columns.filter((column) => column.mismatches > 0).sort((a, b) => b.mismatches - a.mismatches);
  const listed = differing.slice(0, MAX_COLUMN_LINES);
  const paired = counted(rows.matched + rows.changed, 'paired row');
  const lines = listed.flatMap((column) => [
    ...wrap(`${nameText(column.name)} differs in ${withCommas(column.mismatches)} of ${paired}`, canvas.width, '  '),
    ...commonChanges(column, canvas),
  ]);
  const more = differing.length - listed.length;
  return more > 0 ? [...lines, canvas.colors.dim(`… and ${counted(more, 'more column')}`)] : lines;
}

function commonChanges({ commonChanges = [] }: DiffColumn, { width, colors }: Canvas): string[] {
  return commonChanges.slice(0, 3).flatMap(({ expected, actual, count }) => {
    const times = ` (${counted(count, 'row')})`;
    const [before, after] = changedTexts(expected, actual);
    const room = fits(before + after + times, width - 5) ? width : Math.floor((width - times.length - 5) / 2);
    const [left, right] = [clip(before, room), clip(after, room)];
    return left === right ? [] : [`  ${arrow(left, right, colors)}${colors.dim(times)}`];
  });
}
