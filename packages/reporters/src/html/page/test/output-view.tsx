import type { JSX } from 'preact';
import type { OutputChunk } from '../../../records.ts';
import { CopyButton } from '../ui/copy-button.tsx';
import { Panel } from '../ui/panel.tsx';

export function OutputView({ title, output }: { title: string; output: OutputChunk[] }): JSX.Element {
  const copy = <CopyButton text={() => output.map(({ text }) => text).join('')}>Copy</CopyButton>;
  return (
    <Panel title={title} actions={copy}>
      {output.map(({ stream, text }, index) => (
        <div key={index} class={`output ${stream}`}>
          <span class="note">{stream}</span>
          <pre>{text}</pre>
        </div>
      ))}
    </Panel>
  );
}
