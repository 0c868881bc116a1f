import type { Cell } from '@datatest/core/compare';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { counted } from '../../../counts.ts';
import { classes } from '../format.ts';
import { Icon } from '../ui/icon.tsx';
import { type Container, containerOf, inlineText, type Member } from './cells.ts';
import type { Segment, Side } from './differing-text.ts';
import { SIGNS, Sign } from './sign.tsx';
import { Value } from './value.tsx';

/** A longer container shows only the members near a difference, until asked for more. */
const MEMBERS_AT_ONCE = 12;
const MEMBERS_ON_REQUEST = 200;
const MEMBER_NOUNS = { list: 'item', struct: 'field', map: 'key' };

/** A differing place below a node. With no steps left, it is the node itself. */
export interface Mark {
  steps: (string | number)[];
  segments?: Segment[];
  note?: string;
}

interface TreeProps {
  container: Container;
  side: Side;
  marks: Mark[];
}

export function ValueTree({ container: { members }, side, marks }: TreeProps): JSX.Element {
  const [asked, setAsked] = useState<number[]>([]);
  const marked = marks
    .map(({ steps }) => members.findIndex((member) => member.step === steps[0]))
    .filter((at) => at >= 0);
  const isShown = (at: number): boolean =>
    asked.some((from) => at >= from && at < from + MEMBERS_ON_REQUEST) ||
    (members.length > MEMBERS_AT_ONCE && marked.length > 0
      ? marked.some((markedAt) => Math.abs(markedAt - at) <= 1)
      : at < MEMBERS_AT_ONCE);
  const shown = members.map((_, at) => isShown(at));
  const item = (member: Member, at: number): JSX.Element | false => {
    if (shown[at]) {
      const below = marks.filter(({ steps }) => steps[0] === member.step);
      const inner = below.map((mark) => ({ ...mark, steps: mark.steps.slice(1) }));
      return <TreeNode key={at} label={member.label} cell={member.cell} side={side} marks={inner} />;
    }
    if (at > 0 && !shown[at - 1]) return false;
    const next = shown.indexOf(true, at);
    return (
      <li key={at}>
        <button type="button" class="node more" onClick={() => setAsked([...asked, at])}>
          … {(next < 0 ? members.length : next) - at} more
        </button>
      </li>
    );
  };
  return <ul class="tree">{members.map(item)}</ul>;
}

function TreeNode({ label, cell, side, marks }: { label: string; cell: Cell; side: Side; marks: Mark[] }): JSX.Element {
  const [open, setOpen] = useState(marks.length > 0);
  const container = containerOf(cell);
  const own = marks.find(({ steps }) => steps.length === 0);
  const look = classes('node', own && `differing ${side}`);
  if (!container?.members.length) {
    return (
      <li class={look}>
        {own ? <Sign of={side} /> : <span class="sign" />}
        <span class="label">{label}</span> <Value cell={cell} side={side} segments={own?.segments} />{' '}
        {own?.note && <span class="delta">{own.note}</span>}
      </li>
    );
  }
  return (
    <li>
      <button type="button" class={look} aria-expanded={open} onClick={() => setOpen(!open)}>
        <Icon name="right" />
        <span class="label">
          {own && `${SIGNS[side]} `}
          {label}
        </span>{' '}
        <span class="glimpse">
          {open ? counted(container.members.length, MEMBER_NOUNS[container.kind]) : inlineText(cell, 120)}
        </span>
      </button>
      {open && <ValueTree container={container} side={side} marks={marks} />}
    </li>
  );
}
