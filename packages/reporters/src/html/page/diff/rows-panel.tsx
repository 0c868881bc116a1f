import type { TableDiff } from '@datatest/core/compare';
import type { JSX } from 'preact';
import { useMemo, useRef } from 'preact/hooks';
import { counted, withCommas } from '../../../counts.ts';
import { informativeColumns, measureColumns } from '../grid/columns.ts';
import type { Cursor } from '../grid/cursor.ts';
import { Grid, SideBySide } from '../grid/grid.tsx';
import { Inspector } from '../grid/inspector.tsx';
import { columnNamed, selectRows } from '../grid/rows.ts';
import { adjustRoute, type Route } from '../route.ts';
import { SearchBox, Toggle } from '../ui/controls.tsx';
import { Icon } from '../ui/icon.tsx';
import { Empty } from '../ui/panel.tsx';
import { Exports } from './exports.tsx';

interface RowsProps {
  diff: TableDiff;
  route: Route;
}

const TOO_LONG_FOR_THE_GRID = 130;

/** The first change, if it is one that the grid can only hint at. */
function firstHiddenChange({ sample }: TableDiff): [row: number, column: number] | [] {
  const row = sample.findIndex(({ changes }) => changes?.length);
  const change = sample[row]?.changes?.find(
    ({ leaves, expected }) =>
      leaves?.length || (typeof expected === 'string' && expected.length > TOO_LONG_FOR_THE_GRID),
  );
  return change ? [row, change.column] : [];
}

export function RowsPanel({ diff, route }: RowsProps): JSX.Element {
  const panel = useRef<HTMLElement>(null);
  const all = useMemo(() => measureColumns(diff), [diff]);
  const telling = useMemo(() => informativeColumns(all, diff), [all, diff]);
  const columns = route.equal ? all : telling;
  const { rows: kind, column, find, sort, order } = route;
  const rows = useMemo(
    () => selectRows(diff, { rows: kind, column, find, sort, order }),
    [diff, kind, column, find, sort, order],
  );

  const [rowIndex, columnIndex] = route.cell?.split('.').map(Number) ?? firstHiddenChange(diff);
  const place = {
    row: rows.findIndex(({ index }) => index === rowIndex),
    column: columns.findIndex(({ index }) => index === columnIndex),
  };
  const inspectedRow = place.column >= 0 ? rows[place.row]?.row : undefined;
  const onInspect = (cursor: Cursor | undefined): void => {
    adjustRoute({ cell: cursor ? `${rows[cursor.row]?.index}.${columns[cursor.column]?.index}` : 'none' });
    requestAnimationFrame(() => panel.current?.querySelector('.inspector')?.scrollIntoView({ block: 'nearest' }));
  };
  const close = (): void => {
    onInspect(undefined);
    panel.current?.querySelector<HTMLElement>('[role=grid]')?.focus({ preventScroll: true });
  };
  const Layout = route.layout === 'split' && diff.kind !== 'check' ? SideBySide : Grid;
  return (
    <section ref={panel} class="panel rows">
      <Toolbar diff={diff} route={route} foldable={all.length - telling.length} />
      <Extent diff={diff} route={route} shown={rows.length} />
      {rows.length > 0 ? (
        <Layout
          rows={rows}
          columns={columns}
          folded={all.length - columns.length}
          route={route}
          inspected={inspectedRow && place}
          onInspect={onInspect}
        />
      ) : (
        <Empty>No row in this report matches.</Empty>
      )}
      {inspectedRow && (
        <Inspector
          key={route.cell}
          row={inspectedRow}
          columns={diff.columns}
          column={columnIndex as number}
          onClose={close}
        />
      )}
      <Exports diff={diff} />
    </section>
  );
}

function Toolbar({ diff, route, foldable }: RowsProps & { foldable: number }): JSX.Element {
  const isCheck = diff.kind === 'check';
  return (
    <header>
      <h2>{isCheck ? 'Offending rows' : 'Differing rows'}</h2>
      {!isCheck && (
        <span class="legend">
          <span class="expected">− expected</span> <span class="actual">+ actual</span>
        </span>
      )}
      <div class="actions">
        <SearchBox label="Search rows" value={route.find} onChange={(find) => adjustRoute({ find })} />
        {foldable > 0 && (
          <Toggle
            pressed={Boolean(route.equal)}
            onClick={() => adjustRoute({ equal: route.equal ? undefined : 'shown' })}
          >
            Show {counted(foldable, isCheck ? 'other column' : 'equal column')}
          </Toggle>
        )}
        {!isCheck && (
          <fieldset class="segments" aria-label="Layout">
            <Toggle class="" pressed={route.layout !== 'split'} onClick={() => adjustRoute({ layout: undefined })}>
              Unified
            </Toggle>
            <Toggle class="" pressed={route.layout === 'split'} onClick={() => adjustRoute({ layout: 'split' })}>
              Side by side
            </Toggle>
          </fieldset>
        )}
      </div>
    </header>
  );
}

/** Says when the grid holds less than all differing rows: as a sample, through a filter, or both. */
function Extent({ diff, route, shown }: RowsProps & { shown: number }): JSX.Element {
  const { changed, missing, unexpected } = diff.rows;
  const total = changed + missing + unexpected;
  const column = diff.columns[columnNamed(diff, route.column)];
  const filters = [route.rows, column && `${column.name} differs`, route.find && `“${route.find}”`].filter(Boolean);
  const isSample = diff.sample.length < total;
  return (
    <div class="extent" role="status">
      {isSample && (
        <span>
          <b>A sample:</b> {withCommas(diff.sample.length)} of{' '}
          {counted(total, diff.kind === 'check' ? 'offending row' : 'differing row')}. The counts above cover them all.
        </span>
      )}
      {filters.length > 0 && (
        <span>
          <b>
            Showing {withCommas(shown)} of {counted(diff.sample.length, 'row')}:
          </b>{' '}
          {filters.join(', ')}
          <button
            type="button"
            class="button quiet"
            onClick={() => adjustRoute({ rows: undefined, column: undefined, find: undefined })}
          >
            <Icon name="failed" /> Clear
          </button>
        </span>
      )}
    </div>
  );
}
