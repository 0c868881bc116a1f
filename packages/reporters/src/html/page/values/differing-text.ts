import type { Cell } from '@datatest/core/compare';
import { diffArrays } from 'diff';
import { escapeText } from '../../../terminal/diff/cell-text.ts';
import { isRedacted, scalarText, unwrapped } from './cells.ts';

export type Side = 'expected' | 'actual';

/** A stretch of two texts. The sides are equal where they agree, and one is empty where the other has more. */
export type Segment = Record<Side, string>;

const WORD = /[\p{L}\p{M}]+|\p{N}+|./gsu;
const LETTER_WITH_MARKS = /\P{M}\p{M}*|\p{M}+/gsu;
const IDEOGRAPH = /[\p{sc=Han}\p{sc=Hangul}\p{sc=Hiragana}\p{sc=Katakana}]/u;
const NUMBER = /^-?\d+(\.\d+)?$/;
const MOST_EDITS = 200;
const LEAST_SHARED = 3;

export function differs(stretch: Segment): boolean {
  return stretch.expected !== stretch.actual;
}

/** Marks all but the shared start and end of two texts that differ too much to align. */
function betweenSharedEnds(before: string[], after: string[]): Segment[] {
  const shortest = Math.min(before.length, after.length);
  let head = 0;
  while (head < shortest && before[head] === after[head]) head++;
  let tail = 0;
  while (head + tail < shortest && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  if (head + tail < Math.min(LEAST_SHARED, shortest)) [head, tail] = [0, 0];
  const [start, end] = [before.slice(0, head).join(''), before.slice(before.length - tail).join('')];
  const middle = (tokens: string[]): string => tokens.slice(head, tokens.length - tail).join('');
  return [
    { expected: start, actual: start },
    { expected: middle(before), actual: middle(after) },
    { expected: end, actual: end },
  ];
}

function aligned(before: string[], after: string[], mostEdits: number): Segment[] {
  const edits = diffArrays(before, after, { maxEditLength: Math.min(mostEdits, MOST_EDITS) });
  if (!edits) return betweenSharedEnds(before, after);
  return edits.map(({ value, added, removed }) => ({
    expected: added ? '' : value.join(''),
    actual: removed ? '' : value.join(''),
  }));
}

/** Narrows a replaced stretch to the letters that differ, unless most of them do. */
function letterByLetter(stretch: Segment): Segment[] {
  if (!differs(stretch)) return [stretch];
  const before = stretch.expected.match(LETTER_WITH_MARKS) ?? [];
  const after = stretch.actual.match(LETTER_WITH_MARKS) ?? [];
  return aligned(before, after, Math.floor((before.length + after.length) / 2));
}

function wordByWord(expected: string, actual: string): Segment[] {
  // Splitting a long text into words is slow, so the words that both start with are passed over first.
  let head = 0;
  while (head < expected.length && expected[head] === actual[head]) head++;
  const start = expected.slice(0, expected.slice(0, head).lastIndexOf(' ') + 1);
  const wordsOf = (text: string): string[] => text.slice(start.length).match(WORD) ?? [];
  return [{ expected: start, actual: start }, ...aligned(wordsOf(expected), wordsOf(actual), MOST_EDITS)];
}

/** Compares by position, as the digits of a time or a UUID do not shift as words do. */
function placeByPlace(expected: string, actual: string): Segment[] {
  if (expected.length !== actual.length) return betweenSharedEnds([...expected], [...actual]);
  return [...expected].map((character, at) => ({ expected: character, actual: actual.charAt(at) }));
}

/** Two numbers share their leading digits, and differ from there on. */
function digitByDigit(expected: string, actual: string): Segment[] {
  const wholeDigits = (number: string): number => `${number}.`.indexOf('.');
  let head = 0;
  if (wholeDigits(expected) === wholeDigits(actual))
    while (head < expected.length && expected[head] === actual[head]) head++;
  const shared = expected.slice(0, head);
  return joined([
    { expected: shared, actual: shared },
    { expected: expected.slice(head), actual: actual.slice(head) },
  ]);
}

/** Joins neighbours that both agree or both differ. */
function joined(segments: Segment[]): Segment[] {
  const result: Segment[] = [];
  for (const stretch of segments) {
    const last = result.at(-1);
    if (last && differs(last) === differs(stretch)) {
      last.expected += stretch.expected;
      last.actual += stretch.actual;
    } else if (stretch.expected || stretch.actual) result.push({ ...stretch });
  }
  return result;
}

/** Where the characters of two values differ. `undefined` for values that differ as wholes, such as NULL and 1. */
export function segmentsOf(expectedCell: Cell | undefined, actualCell: Cell | undefined): Segment[] | undefined {
  const cells = [unwrapped(expectedCell ?? null), unwrapped(actualCell ?? null)];
  if (cells.some((cell) => cell === null || typeof cell === 'boolean' || isRedacted(cell))) return undefined;
  const [expected, actual] = cells.map(scalarText);
  const texts = cells.filter((cell) => typeof cell === 'string').length;
  if (expected === undefined || actual === undefined || texts === 1) return undefined;
  if (texts === 0 && NUMBER.test(expected) && NUMBER.test(actual)) return digitByDigit(expected, actual);
  if (texts === 0) return joined(placeByPlace(expected, actual));
  return joined(joined(wordByWord(expected, actual)).flatMap(letterByLetter));
}

/** The code points of the one place where two texts differ, if the eye might miss it: `а` is not `a`. */
export function lookAlikeNote(segments: Segment[] | undefined, side: Side): string | undefined {
  const [stretch, ...others] = segments?.filter(differs) ?? [];
  if (!stretch || others.length > 0) return undefined;
  const { expected, actual } = stretch;
  const both = expected + actual;
  const isShort = [expected, actual].every((text) => text && [...text].length <= 3);
  if (!isShort || /^[ -~]*$/.test(escapeText(both))) return undefined;
  if (IDEOGRAPH.test(both) && expected.normalize('NFKC') !== actual.normalize('NFKC')) return undefined;
  const digits = (character: string): string => (character.codePointAt(0) ?? 0).toString(16).toUpperCase();
  return [...stretch[side]].map((character) => `U+${digits(character).padStart(4, '0')}`).join(' ');
}
