import type { TableDiff, TablePreview } from '@datatest/core/compare';
import type { JSX } from 'preact';
import { counted, withCommas } from '../../../counts.ts';
import { download } from '../download.ts';
import { CopyButton } from '../ui/copy-button.tsx';
import { Icon } from '../ui/icon.tsx';
import { ndjsonOf, typeScriptOf } from '../values/literals.ts';
import { csvOf } from './csv.ts';

function extentOf({ rows, totalRows }: TablePreview): string {
  const all = counted(totalRows, 'actual row');
  return rows.length < totalRows ? `the first ${withCommas(rows.length)} of ${all}` : `the ${all}`;
}

export function Exports({ diff }: { diff: TableDiff }): JSX.Element {
  const { actualRows } = diff;
  return (
    <footer class="actions">
      {actualRows && (
        <>
          <span class="note">Copy {extentOf(actualRows)}</span>
          <CopyButton text={() => typeScriptOf(actualRows)}>as TypeScript</CopyButton>
          <CopyButton text={() => ndjsonOf(actualRows)}>as ndjson</CopyButton>
        </>
      )}
      {diff.sample.length > 0 && (
        <button type="button" class="button last" onClick={() => download('differing-rows.csv', csvOf(diff))}>
          <Icon name="download" /> Download {counted(diff.sample.length, 'row')} as CSV{' '}
        </button>
      )}
    </footer>
  );
}
