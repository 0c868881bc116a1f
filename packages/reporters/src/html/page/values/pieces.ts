import { differs, type Segment, type Side } from './differing-text.ts';

const KEPT_AT_EACH_END = 160;

// Neither function cuts a surrogate pair in half.
const startOf = (text: string, length: number): string => text.slice(0, length).replace(/\p{Cs}$/u, '');
const endOf = (text: string, length: number): string => text.slice(-length).replace(/^\p{Cs}/u, '');

/** A run of one side's text. */
export interface Piece {
  text: string;
  marked?: boolean;
  /** The piece stands for this many characters that are left out. */
  skipped?: number;
}

export function longestOf(segments: Segment[] = []): number {
  const lengthOf = (side: Side): number => segments.reduce((sum, stretch) => sum + stretch[side].length, 0);
  return Math.max(lengthOf('expected'), lengthOf('actual'));
}

/** Starts a long text shortly before its first difference, at the same place on both sides. */
export function within(pieces: Piece[], room: number, length: number): Piece[] {
  const [first] = pieces;
  const startsLate = pieces.length > 1 && first && !first.marked && first.text.length > room / 2 && length > room;
  let left = room + 2;
  return pieces.flatMap((piece, index) => {
    if (left <= 0) return [];
    const text = index === 0 && startsLate ? `…${endOf(piece.text, Math.ceil(room / 3))}` : piece.text;
    const kept = text.length > left ? `${startOf(text, left)}…` : text;
    left -= kept.length;
    return { ...piece, text: kept };
  });
}

export function isFoldable(stretch: Segment): boolean {
  return !differs(stretch) && stretch.actual.length > 3 * KEPT_AT_EACH_END;
}

/** Leaves out the middle of a long piece that both sides share. */
export function folded(piece: Piece): Piece[] {
  if (piece.marked || piece.text.length <= 3 * KEPT_AT_EACH_END) return [piece];
  const [start, end] = [startOf(piece.text, KEPT_AT_EACH_END), endOf(piece.text, KEPT_AT_EACH_END)];
  return [{ text: start }, { text: '', skipped: piece.text.length - start.length - end.length }, { text: end }];
}
