import { useLayoutEffect, useState } from 'preact/hooks';
import { adjustRoute, type Route } from '../route.ts';
import type { Side } from '../values/differing-text.ts';
import type { MeasuredColumn } from './columns.ts';
import { type Cursor, clamped, moved } from './cursor.ts';
import type { GridLayout } from './layout.ts';
import type { GridRow } from './rows.ts';

export interface GridProps {
  rows: GridRow[];
  columns: MeasuredColumn[];
  /** How many equal columns are left out. */
  folded: number;
  side?: Side;
  route: Route;
  /** The cell that is open in the inspector. */
  inspected: Cursor | undefined;
  onInspect(cursor: Cursor | undefined): void;
}

interface GridControls {
  cursor: Cursor;
  onKeyDown(event: KeyboardEvent): void;
  onClick(event: MouseEvent): void;
}

/** Cycles through ascending, descending and the diff's own order. */
function sortBy(name: string | undefined, { sort, order }: Route): void {
  if (sort !== name) adjustRoute({ sort: name, order: undefined });
  else adjustRoute(order ? { sort: undefined, order: undefined } : { order: 'descending' });
}

/** What keys and clicks do in a grid, and where it scrolls by itself. */
export function useGridControls(
  { rows, columns, route, inspected, onInspect }: GridProps,
  layout: GridLayout,
): GridControls {
  const last = { row: rows.length - 1, column: columns.length - 1 };
  const [ownCursor, setCursor] = useState<Cursor>({ row: 0, column: 0 });
  const cursor = inspected && ownCursor.row >= 0 ? inspected : clamped(ownCursor, last);

  // Only a new choice of rows moves the view.
  useLayoutEffect(() => {
    if (!layout.measured) return;
    const column = columns.findIndex(({ name }) => name === route.column);
    layout.scrollTo({ row: 0, column });
  }, [rows, layout.measured]);

  // The inspector takes room from the grid, which must not hide the cell that it shows.
  useLayoutEffect(() => inspected && layout.scrollTo(inspected), [inspected === undefined, layout.measured]);

  const activate = (target: Cursor): void => {
    setCursor(target);
    if (target.row < 0) sortBy(columns[target.column]?.name, route);
    else onInspect(target);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const target = moved(cursor, event, last);
    if (target) {
      setCursor(target);
      layout.scrollTo(target);
      if (inspected && target.row >= 0) onInspect(target);
    } else if (event.key === 'Enter' || event.key === ' ') activate(cursor);
    else if (event.key === 'Escape') onInspect(undefined);
    else return;
    event.preventDefault();
  };
  const onClick = (event: MouseEvent): void => {
    const [, row, column] = /:(-?\d+):(\d+)$/.exec((event.target as Element).closest('td, th')?.id ?? '') ?? [];
    if (row) activate({ row: Number(row), column: Number(column) });
  };
  return { cursor, onKeyDown, onClick };
}
