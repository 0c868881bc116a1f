import type { Cell } from '@datatest/core/compare';
import type { ComponentChildren, JSX } from 'preact';
import { counted } from '../../../counts.ts';
import { escapeText } from '../../../terminal/diff/cell-text.ts';
import { inlineText, isRedacted, scalarText, unwrapped } from './cells.ts';
import { differs, type Segment, type Side } from './differing-text.ts';
import { folded, longestOf, type Piece, within } from './pieces.ts';

const SPACES_OR_NOT_ASCII = /(^ +| {2,}| $|[^ -~]+)/u;

interface ValueProps {
  /** `undefined` where this side lacks the place. */
  cell: Cell | undefined;
  /** About how many characters fit. Without it, the whole value shows, with its line breaks. */
  room?: number;
  /** To mark the characters that differ from the other side's. */
  segments?: Segment[];
  side?: Side;
  /** With `false` and no `room`, long stretches that both sides share are cut short. */
  whole?: boolean;
}

/** Draws a value unambiguously: text is quoted, and NULL, odd spaces and invisible characters stand out. */
export function Value({ cell: given, room, segments, side = 'actual', whole = true }: ValueProps): JSX.Element {
  if (given === undefined) return <span class="value word">absent</span>;
  const cell = unwrapped(given);
  const text = scalarText(given);
  if (cell === null || isRedacted(cell)) return <span class="value word">{text}</span>;
  if (text === undefined) return <span class="value">{inlineText(given, room ?? 200)}</span>;
  const pieces: Piece[] = segments?.map((stretch) => ({ text: stretch[side], marked: differs(stretch) })) ?? [{ text }];
  const length = longestOf(segments) + (typeof cell === 'string' ? 2 : 0);
  const shown = room === undefined ? (whole ? pieces : pieces.flatMap(folded)) : within(pieces, room, length);
  return (
    <span class={typeof cell === 'string' ? 'value text' : 'value'}>
      {typeof cell === 'string' && <span class="quote">"</span>}
      {shown.map((piece, index) => {
        const edges = { first: index === 0, last: index === shown.length - 1 };
        const content = revealed(piece, edges, room === undefined);
        return piece.marked ? <mark key={index}>{content}</mark> : content;
      })}
      {typeof cell === 'string' && <span class="quote">"</span>}
    </span>
  );
}

function revealed(piece: Piece, edges: { first: boolean; last: boolean }, breakLines: boolean): ComponentChildren {
  if (piece.skipped) return <span class="skipped-text">… {counted(piece.skipped, 'equal character')} …</span>;
  const parts = piece.text.split(SPACES_OR_NOT_ASCII).filter(Boolean);
  return parts.map((part, index) => {
    if (!/^ +$/.test(part)) return escapeText(part) === part ? part : [...part].map((each) => spelt(each, breakLines));
    const atEdge = (edges.first && index === 0) || (edges.last && index === parts.length - 1);
    const isOdd = atEdge || part.length > 1 || (piece.marked && parts.length === 1);
    return isOdd ? (
      <span key={index} class="spaces">
        {part}
      </span>
    ) : (
      part
    );
  });
}

function spelt(character: string, breakLines: boolean): ComponentChildren {
  const escaped = escapeText(character);
  if (escaped === character) return character;
  return (
    <>
      <span class="escape">{escaped}</span>
      {breakLines && character === '\n' && character}
    </>
  );
}
