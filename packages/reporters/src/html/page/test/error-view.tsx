import type { JSX } from 'preact';
import type { PageError } from '../../page-data.ts';
import { classes } from '../format.ts';
import { Code } from '../ui/code.tsx';
import { Panel, Scroller } from '../ui/panel.tsx';

export function ErrorView({ error, title }: { error: PageError; title: string }): JSX.Element {
  const [first, ...rest] = error.message.split('\n');
  const more = rest.join('\n').replace(/^\n+|\n+$/g, '');
  return (
    <>
      <Panel title={title} class="error">
        <p class="headline">{first}</p>
        {more && (
          <Scroller>
            <pre>{more}</pre>
          </Scroller>
        )}
      </Panel>
      <SourceView error={error} />
    </>
  );
}

export function SourceView({ error: { source, location, frames } }: { error: PageError }): JSX.Element | null {
  if (!source && frames.length === 0) return null;
  const place = location && <span class="place">{`${location.file}:${location.line}:${location.column}`}</span>;
  return (
    <Panel title="Source" note={place}>
      {source && (
        <Scroller>
          <pre class="source">
            {source.lines.map((line, index) => {
              const number = source.firstLine + index;
              const failing = number === location?.line;
              return (
                <span key={number} class={classes('line', failing && 'failing')} aria-current={failing || undefined}>
                  <span class="line-number">{failing ? `> ${number}` : number}</span>
                  <Code text={line} language={location?.file.endsWith('.sql') ? 'sql' : 'script'} />
                </span>
              );
            })}
          </pre>
        </Scroller>
      )}
      {frames.length > (source ? 1 : 0) && <pre class="stack">{frames.join('\n')}</pre>}
    </Panel>
  );
}
