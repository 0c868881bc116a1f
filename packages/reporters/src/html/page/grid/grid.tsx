import type { JSX } from 'preact';
import { useRef } from 'preact/hooks';
import { classes } from '../format.ts';
import { SideHeading } from '../values/sign.tsx';
import { type GridProps, useGridControls } from './controls.ts';
import type { Cursor } from './cursor.ts';
import { cellId, HeaderLine, RowLine } from './grid-lines.tsx';
import { type GridLayout, useGridLayout } from './layout.ts';
import type { GridRow } from './rows.ts';

/** Draws only the rows and columns near the screen. It is one tab stop, and the arrow keys move within it. */
export function Grid(props: GridProps): JSX.Element {
  const { rows, columns, side, route, inspected } = props;
  const scroller = useRef<HTMLDivElement>(null);
  const layout = useGridLayout(scroller, props);
  const { cursor, onKeyDown, onClick } = useGridControls(props, layout);
  const { frame } = layout;
  const folded = frame.drawn.at(-1)?.position === columns.length - 1 ? props.folded : 0;
  return (
    <div ref={scroller} class={classes('grid', inspected && 'inspecting')} tabIndex={-1}>
      <table
        // biome-ignore lint/a11y/noNoninteractiveElementToInteractiveRole: this is ARIA's own pattern for a data grid
        role="grid"
        tabIndex={0}
        aria-label={side ? `The ${side} side of the differing rows` : 'Differing rows'}
        aria-rowcount={rows.length + 1}
        aria-colcount={columns.length + 1}
        aria-activedescendant={isDrawn(cursor, layout) ? cellId(frame, cursor.row, cursor.column) : undefined}
        style={{ width: `${layout.width}px` }}
        onKeyDown={onKeyDown}
        onClick={onClick}
      >
        <thead>
          <HeaderLine frame={frame} route={route} folded={folded} cursor={cursor.row < 0 ? cursor.column : undefined} />
        </thead>
        <Body rows={rows} layout={layout} cursor={cursor} />
      </table>
    </div>
  );
}

function isDrawn({ row, column }: Cursor, { frame, rowsInView: [first, end] }: GridLayout): boolean {
  return (row < 0 || (row >= first && row < end)) && frame.drawn.some(({ position }) => position === column);
}

function Body({ rows, layout, cursor }: { rows: GridRow[]; layout: GridLayout; cursor: Cursor }): JSX.Element {
  const { frame, tops, rowsInView } = layout;
  return (
    <tbody style={{ height: `${tops.at(-1)}px` }}>
      {rows.slice(...rowsInView).map(({ row, index }, at) => {
        const position = rowsInView[0] + at;
        const [top = 0, bottom = 0] = tops.slice(position, position + 2);
        const place = {
          position,
          top,
          height: bottom - top,
          cursor: position === cursor.row ? cursor.column : undefined,
        };
        return <RowLine key={index} frame={frame} row={row} {...place} />;
      })}
    </tbody>
  );
}

/** A grid for each side. They scroll as one. */
export function SideBySide(props: GridProps): JSX.Element {
  const follower = useRef<Element>(undefined);
  const keepInStep = (event: Event): void => {
    const leader = event.target as Element;
    const other = [...(event.currentTarget as Element).querySelectorAll('.grid')].find((grid) => grid !== leader);
    // Setting one grid's position fires its scroll event. Copying that back would stop the reader's smooth scrolling.
    const isEcho = follower.current === leader;
    follower.current = undefined;
    if (isEcho || !other || (other.scrollTop === leader.scrollTop && other.scrollLeft === leader.scrollLeft)) return;
    follower.current = other;
    other.scrollTo(leader.scrollLeft, leader.scrollTop);
  };
  return (
    <div class="sides" onScrollCapture={keepInStep}>
      {(['expected', 'actual'] as const).map((side) => (
        <div key={side}>
          <SideHeading side={side} />
          <Grid {...props} side={side} />
        </div>
      ))}
    </div>
  );
}
