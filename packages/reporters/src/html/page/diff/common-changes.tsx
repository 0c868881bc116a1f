import type { CommonChange, TableDiff } from '@datatest/core/compare';
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { withCommas } from '../../../counts.ts';
import { nameText } from '../../../terminal/diff/cell-text.ts';
import { type ChangeSummary, summarizeChange } from '../grid/change-line.tsx';
import { cellOf, changeAt, columnNamed } from '../grid/rows.ts';
import type { Route } from '../route.ts';
import { Panel, Scroller } from '../ui/panel.tsx';
import { containerOf } from '../values/cells.ts';
import { segmentsOf } from '../values/differing-text.ts';
import { Value } from '../values/value.tsx';

const MOST_SHOWN = 12;

/** Two nested values look alike at a glance, so this takes the differing leaf from a row with the same change. */
function summarizeCommonChange(
  { sample }: TableDiff,
  column: number,
  { expected, actual }: CommonChange,
): ChangeSummary {
  const wanted = JSON.stringify([expected, actual]);
  const row =
    containerOf(actual) &&
    sample.find((each) => JSON.stringify([cellOf(each, column, 'expected'), cellOf(each, column)]) === wanted);
  return summarizeChange((row && changeAt(row, column)) ?? { column, expected }, actual);
}

function commonest(diff: TableDiff, chosenColumn: number): (ChangeSummary & { place: string; count: number })[] {
  const all = diff.columns.flatMap(({ name, commonChanges = [] }, column) =>
    commonChanges.map((change) => ({ name, column, change })),
  );
  const chosen = all.filter(({ column }) => column === chosenColumn);
  return (chosen.length > 0 ? chosen : all)
    .sort((a, b) => b.change.count - a.change.count)
    .slice(0, MOST_SHOWN)
    .map(({ name, column, change }) => {
      const changeSummary = summarizeCommonChange(diff, column, change);
      return { ...changeSummary, place: nameText(name) + changeSummary.path, count: change.count };
    });
}

export function CommonChanges({ diff, route }: { diff: TableDiff; route: Route }): JSX.Element {
  const changes = useMemo(() => commonest(diff, columnNamed(diff, route.column)), [diff, route.column]);
  return (
    <Panel title="Commonest changes" note="expected → actual">
      <Scroller class="common-changes">
        {changes.map(({ place, expected, actual, count }, index) => {
          const segments = segmentsOf(expected, actual);
          return (
            <p key={index}>
              <code title={place}>{place}</code>{' '}
              <span class="pair">
                <span class="expected">
                  <Value cell={expected} side="expected" segments={segments} room={20} />
                </span>
                {' → '}
                <span class="actual">
                  <Value cell={actual} segments={segments} room={20} />
                </span>
              </span>{' '}
              <b>×{withCommas(count)}</b>
            </p>
          );
        })}
      </Scroller>
    </Panel>
  );
}
