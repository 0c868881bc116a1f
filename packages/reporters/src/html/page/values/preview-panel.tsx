import type { TablePreview } from '@datatest/core/compare';
import type { ComponentChildren, JSX } from 'preact';
import { counted } from '../../../counts.ts';
import { Panel, Scroller } from '../ui/panel.tsx';
import { isNumericType } from './cells.ts';
import { Value } from './value.tsx';

interface PreviewProps {
  preview: TablePreview;
  /** Shown below the rows. */
  children?: ComponentChildren;
}

export function PreviewPanel({ preview: { name, columns, rows, totalRows }, children }: PreviewProps): JSX.Element {
  const alignments = columns.map(({ type }) => (isNumericType(type) ? 'numeric' : undefined));
  return (
    <Panel
      title={name}
      note={`${rows.length < totalRows ? `first ${rows.length} of ` : ''}${counted(totalRows, 'row')}`}
    >
      <Scroller>
        <table class="preview">
          <thead>
            <tr>
              {columns.map((column, index) => (
                <th key={column.name} class={alignments[index]}>
                  {column.name} <span class="type">{column.type}</span>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map((row, rowIndex) => (
              <tr key={rowIndex}>
                {row.map((cell, index) => (
                  <td key={index} class={alignments[index]}>
                    <Value cell={cell} room={80} />
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
      {children}
    </Panel>
  );
}
