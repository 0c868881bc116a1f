import type { ComponentChildren, JSX } from 'preact';
import { classes, percentOf } from '../format.ts';

interface PanelProps {
  title: ComponentChildren;
  /** Text shown after the title, in a muted colour. */
  note?: ComponentChildren;
  actions?: ComponentChildren;
  class?: string;
  children: ComponentChildren;
}

export function Panel({ title, note, actions, class: className, children }: PanelProps): JSX.Element {
  return (
    <section class={classes('panel', className)}>
      <header>
        <h2>{title}</h2>
        {note && <span class="note">{note}</span>}
        {actions && <div class="actions">{actions}</div>}
      </header>
      {children}
    </section>
  );
}

export function Empty({ children }: { children: ComponentChildren }): JSX.Element {
  return <p class="empty">{children}</p>;
}

/** A box that scrolls, and so must be within reach of the keyboard. */
export function Scroller(props: { class?: string; children: ComponentChildren }): JSX.Element {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the arrow keys scroll it
    <div class={classes('scroller', props.class)} tabIndex={0}>
      {props.children}
    </div>
  );
}

/** Parts of a whole, each with the colour of its class. The numbers always stand beside it. */
export function ShareBar({ parts }: { parts: [name: string, count: number][] }): JSX.Element {
  return (
    <div class="share-bar" aria-hidden="true">
      {parts.map(([name, count]) => count > 0 && <i key={name} class={name} style={{ flexGrow: count }} />)}
    </div>
  );
}

export function Meter({ start = 0, part, whole }: { start?: number; part: number; whole: number }): JSX.Element {
  return (
    <span class="meter" aria-hidden="true">
      <i style={{ marginLeft: percentOf(start, whole), width: percentOf(part, whole) }} />
    </span>
  );
}
