import type { TableDiff } from '@datatest/core/compare';
import type { ComponentChildren, JSX } from 'preact';
import { escapeText } from '../../../terminal/diff/cell-text.ts';
import type { Route } from '../route.ts';
import { Icon } from '../ui/icon.tsx';
import { PreviewPanel } from '../values/preview-panel.tsx';
import { Exports } from './exports.tsx';
import { Overview } from './overview.tsx';
import { RowsPanel } from './rows-panel.tsx';
import { SchemaPanel } from './schema-panel.tsx';

const ROWS_PREVIEWED = 20;

export function DiffView({ diff, headline, route }: { diff: TableDiff; headline?: string; route: Route }): JSX.Element {
  return (
    <>
      <p class="verdict">
        <b>{escapeText(diff.summary)}</b> {headline && <code>{headline}</code>}
      </p>
      {diff.causes.length > 0 && (
        <div class="callout">
          <Icon name="bulb" />
          <div>
            {diff.causes.map(({ message }) => (
              <p key={message}>
                <b>Likely cause:</b> {withOptionsAsCode(escapeText(message))}
              </p>
            ))}
          </div>
        </div>
      )}
      {diff.schema && <SchemaPanel nodes={diff.schema} route={route} />}
      {(diff.kind === 'rows' || diff.sample.length > 0) && <Overview diff={diff} route={route} />}
      {diff.sample.length > 0 ? <RowsPanel diff={diff} route={route} /> : <ActualRows diff={diff} />}
      {diff.notes.length > 0 && (
        <div class="callout plain">
          <div>
            {diff.notes.map((note) => (
              <p key={note}>{escapeText(note)}</p>
            ))}
          </div>
        </div>
      )}
    </>
  );
}

/** A remedy is often options to paste, such as `{ rtol: 1e-9 }`. */
function withOptionsAsCode(sentence: string): ComponentChildren {
  return sentence.split(/(\{ .* \})/).map((piece, index) => (index % 2 ? <code key={index}>{piece}</code> : piece));
}

/** Shows the table itself where no row offends, as with a wrong count. */
function ActualRows({ diff }: { diff: TableDiff }): JSX.Element | null {
  if (!diff.actualRows?.rows.length) return null;
  return (
    <PreviewPanel
      preview={{ ...diff.actualRows, name: 'The actual table', rows: diff.actualRows.rows.slice(0, ROWS_PREVIEWED) }}
    >
      <Exports diff={diff} />
    </PreviewPanel>
  );
}
