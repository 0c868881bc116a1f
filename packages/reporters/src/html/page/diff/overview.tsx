import type { DiffColumn, TableDiff } from '@datatest/core/compare';
import type { JSX } from 'preact';
import { withCommas } from '../../../counts.ts';
import { nameText } from '../../../terminal/diff/cell-text.ts';
import { formatShare } from '../format.ts';
import { adjustRoute, type Route } from '../route.ts';
import { Toggle } from '../ui/controls.tsx';
import { Meter, Panel, ShareBar } from '../ui/panel.tsx';
import { SIGNS } from '../values/sign.tsx';
import { CommonChanges } from './common-changes.tsx';

interface OverviewProps {
  diff: TableDiff;
  route: Route;
}

export function Overview({ diff, route }: OverviewProps): JSX.Element {
  const differing = diff.columns.filter(({ mismatches }) => mismatches > 0).sort((a, b) => b.mismatches - a.mismatches);
  return (
    <div class="overview">
      <RowTallies diff={diff} route={route} />
      {differing.length > 0 && <ColumnBars diff={diff} route={route} differing={differing} />}
      {differing.some((column) => column.commonChanges?.length) && <CommonChanges diff={diff} route={route} />}
    </div>
  );
}

function RowTallies({ diff, route }: OverviewProps): JSX.Element {
  const { actual, expected, matched, changed, missing, unexpected } = diff.rows;
  const isCheck = diff.kind === 'check';
  const counts = Object.entries(isCheck ? { offending: unexpected } : { changed, missing, unexpected });
  const tally = (kind: string, count: number, word = kind): JSX.Element => (
    <>
      <b>{withCommas(count)}</b>{' '}
      <span>
        <span class="sign" aria-hidden="true">
          {SIGNS[kind as keyof typeof SIGNS]}
        </span>
        {word}
      </span>
    </>
  );
  const choose = (kind: string): void =>
    adjustRoute({ rows: route.rows === kind ? undefined : kind, column: undefined });
  return (
    <Panel
      title="Rows"
      class="row-tallies"
      note={
        isCheck ? `${withCommas(actual)} checked` : `${withCommas(expected)} expected, ${withCommas(actual)} actual`
      }
    >
      <div class="tallies">
        {counts.map(([kind, count]) =>
          count > 0 ? (
            <Toggle key={kind} class={`tally ${kind}`} pressed={route.rows === kind} onClick={() => choose(kind)}>
              {tally(kind, count)}
            </Toggle>
          ) : (
            <div key={kind} class="tally none">
              {tally(kind, count)}
            </div>
          ),
        )}
        <div class="tally equal">{tally('equal', matched, isCheck ? 'passed' : 'equal')}</div>
      </div>
      <ShareBar parts={[...counts, ['equal', matched]]} />
    </Panel>
  );
}

function ColumnBars({ diff, route, differing }: OverviewProps & { differing: DiffColumn[] }): JSX.Element {
  const { matched, changed } = diff.rows;
  return (
    <Panel title="Columns that differ" note={`${differing.length} of ${diff.columns.length} · share of changed rows`}>
      <div class="column-bars">
        {differing.map(({ name, mismatches }) => (
          <Toggle
            key={name}
            class="column-bar changed"
            pressed={route.column === name}
            onClick={() => adjustRoute({ column: route.column === name ? undefined : name, rows: undefined })}
          >
            <code title={name}>{nameText(name)}</code> <Meter part={mismatches} whole={changed} />{' '}
            <b>{withCommas(mismatches)}</b>{' '}
            <span class="note" title={`${formatShare(mismatches, matched + changed)} of all paired rows`}>
              {formatShare(mismatches, changed)}
            </span>
          </Toggle>
        ))}
      </div>
    </Panel>
  );
}
