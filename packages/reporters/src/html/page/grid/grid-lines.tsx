import type { DiffRow } from '@datatest/core/compare';
import type { ComponentChildren, CSSProperties, JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { counted, withCommas } from '../../../counts.ts';
import { nameText } from '../../../terminal/diff/cell-text.ts';
import { classes } from '../format.ts';
import { adjustRoute, type Route } from '../route.ts';
import { Icon } from '../ui/icon.tsx';
import type { Side } from '../values/differing-text.ts';
import { Sign } from '../values/sign.tsx';
import { Value } from '../values/value.tsx';
import { ChangeLine, summarizeChange } from './change-line.tsx';
import type { PlacedColumn } from './columns.ts';
import { cellOf, changeAt, sidesOf } from './rows.ts';

/** What all lines of a grid share. It keeps its identity until the grid scrolls sideways. */
export interface Frame {
  /** Starts the ids of the cells. */
  id: string;
  /** In a side-by-side view, the one that this grid shows. */
  side: Side | undefined;
  gutter: number;
  /** The pinned columns, then the others that are in view, each with its place among all that are shown. */
  drawn: { column: PlacedColumn; position: number }[];
}

interface CellAttributes {
  id: string;
  'aria-colindex': number;
  class: string;
  style: CSSProperties;
}

export function cellId(frame: Frame, row: number, position: number): string {
  return `${frame.id}:${row}:${position}`;
}

function cellAttributes(frame: Frame, at: number, row: number, cursor?: number, changed = false): CellAttributes {
  const { column, position } = frame.drawn[at] as Frame['drawn'][number];
  const before = frame.drawn[at - 1]?.column;
  const style: CSSProperties = {
    width: `${column.width}px`,
    left: column.pinned ? `${column.left}px` : undefined,
    marginLeft: `${column.left - (before ? before.left + before.width : frame.gutter)}px`,
    '--note': `${column.noteWidth}px`,
  };
  const look = classes(
    column.pinned && 'pinned',
    column.numeric && 'numeric',
    column.mismatches > 0 && 'differing',
    column.checked && 'checked',
    changed && 'holds-change',
    position === cursor && 'cursor',
  );
  return { id: cellId(frame, row, position), 'aria-colindex': position + 2, class: look, style };
}

export function HeaderLine(props: { frame: Frame; route: Route; folded: number; cursor?: number }): JSX.Element {
  const { frame, route, folded, cursor } = props;
  return (
    <tr aria-rowindex={1}>
      <th class="gutter pinned" scope="col" aria-colindex={1} style={{ width: `${frame.gutter}px` }}>
        <span class="unseen">Difference</span>
      </th>
      {frame.drawn.map(({ column }, at) => {
        const order =
          route.sort === column.name ? (route.order === 'descending' ? 'descending' : 'ascending') : undefined;
        const mismatches = column.mismatches > 0 ? `, differs in ${counted(column.mismatches, 'row')}` : '';
        const title = `${column.name} ${column.type}${column.key ? ', key' : ''}${mismatches}. Click to sort.`;
        return (
          <th key={column.index} scope="col" aria-sort={order} title={title} {...cellAttributes(frame, at, -1, cursor)}>
            <span class="name">
              {column.key && <Icon name="key" />}
              <b>{nameText(column.name)}</b>
              {order && <Icon name={order === 'ascending' ? 'up' : 'down'} />}
            </span>{' '}
            <span class="type">{column.type}</span>
          </th>
        );
      })}
      {folded > 0 && (
        <td class="folded">
          <button type="button" tabIndex={-1} onClick={() => adjustRoute({ equal: 'shown' })}>
            … {counted(folded, 'folded column')}
          </button>
        </td>
      )}
    </tr>
  );
}

interface RowLineProps {
  frame: Frame;
  row: DiffRow;
  /** The row's index among those that are shown. */
  position: number;
  top: number;
  height: number;
  cursor?: number;
}

function contentOf(row: DiffRow, column: PlacedColumn, side: Side | undefined): ComponentChildren {
  const change = changeAt(row, column.index);
  if (change) {
    const changeSummary = summarizeChange(change, cellOf(row, column.index));
    return (side ? [side] : sidesOf(row)).map((each) => (
      <ChangeLine key={each} changeSummary={changeSummary} side={each} room={column.room} />
    ));
  }
  if (side && !sidesOf(row).includes(side)) return undefined;
  return <Value cell={cellOf(row, column.index, side)} room={column.room} />;
}

/** `3`, or `3→5` for a row that was expected third and came fifth. */
export function positionText({ position = {} }: DiffRow, side?: Side): string {
  const numbers = side ? [position[side]] : [...new Set([position.expected, position.actual])];
  return numbers.flatMap((number) => (number === undefined ? [] : withCommas(number))).join('→');
}

export function RowLine({ frame, row, position, top, height, cursor }: RowLineProps): JSX.Element {
  // Preact skips an element that it has seen, so scrolling draws only the rows that come into view.
  return useMemo(() => {
    const lacking = frame.side && !sidesOf(row).includes(frame.side);
    return (
      <tr
        class={lacking ? 'lacking' : row.kind}
        aria-rowindex={position + 2}
        style={{ top: `${top}px`, height: `${height}px` }}
      >
        <th class="gutter pinned" scope="row" aria-colindex={1} style={{ width: `${frame.gutter}px` }}>
          {lacking ? <span class="unseen">no such row</span> : <Sign of={row.kind} />}
          {positionText(row, frame.side)}
        </th>
        {frame.drawn.map(({ column }, at) => (
          <td
            key={column.index}
            {...cellAttributes(frame, at, position, cursor, changeAt(row, column.index) !== undefined)}
          >
            {contentOf(row, column, frame.side)}
          </td>
        ))}
      </tr>
    );
  }, [frame, row, position, top, height, cursor]);
}
