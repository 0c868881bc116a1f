// Shows where two long texts differ. Their shared start and end are cut off, the middles are diffed by word, and the
// shared segments are shortened until both lines fit.
import type { Cell } from '@datatest/core/compare';
import { diffWordsWithSpace } from 'diff';
import { cellText, escapeCharacter } from './cell-text.ts';
import { type Canvas, clip, clipStart, fits, widthOf } from './layout.ts';

/** A segment that both texts share, or the differing segments of both. */
type Segment = { shared: string } | { expected: string; actual: string };

const CONTEXT = 14;
const MAX_EDITS = 60;

/** Both values as text. Where they would look the same, their non-ASCII differences are spelt out. */
export function changedTexts(expected: Cell | undefined, actual: Cell | undefined): [string, string] {
  const [before, after] = [expected, actual].map((cell) => (cell === undefined ? '(absent)' : cellText(cell))) as [
    string,
    string,
  ];
  if (typeof expected !== 'string' || typeof actual !== 'string') return [before, after];
  const { prefix, middles, suffix } = splitAtDifference(before, after);
  if (!lookAlike(...middles)) return [before, after];
  const spell = (middle: string): string => prefix + middle.replace(/[^ -~]/gu, escapeCharacter) + suffix;
  return [spell(middles[0]), spell(middles[1])];
}

/** Two long texts, one above the other, cut down to the places where they differ. Carets point at those. */
export function differingParts(expected: string, actual: string, { width, colors }: Canvas): string[] {
  const room = width - 2;
  const whole = segmentsOf(expected, actual);
  const segments = fits(expected, room) && fits(actual, room) ? whole : shorten(whole, room);
  const line = (side: 'expected' | 'actual', colour: (text: string) => string): string =>
    segments
      .map((part) => ('shared' in part ? part.shared : part[side] && colour(colors.inverse(part[side]))))
      .join('');
  const carets = segments
    .map((part) => ('shared' in part ? ' '.repeat(widthOf(part.shared)) : '^'.repeat(widthOf(part.actual))))
    .join('')
    .trimEnd();
  const first = segments[0];
  const pointer = carets || `${' '.repeat(first && 'shared' in first ? widthOf(first.shared) : 0)}^`;
  const lines = [
    `${colors.red('-')} ${line('expected', colors.red)}`,
    `${colors.green('+')} ${line('actual', colors.green)}`,
  ];
  return colors.isColorSupported || !/^ /.test(pointer) ? lines : [...lines, `  ${pointer.slice(0, room)}`];
}

/** Each text cut to `width`. Those that would then look the same are cut at their start, to show where they differ. */
export function clipApart(texts: string[], width: number): string[] {
  const clipped = texts.map((text) => clip(text, width));
  return texts.map((text, at) => {
    const twins = texts.filter((other, place) => other !== text && clipped[place] === clipped[at]);
    if (twins.length === 0) return clipped[at] as string;
    const shared =
      twins.map((twin) => splitAtDifference(text, twin).prefix).sort((a, b) => b.length - a.length)[0] ?? '';
    const rest = clip(text.slice(shared.length), Math.ceil(width / 2));
    return clipStart(shared, width - widthOf(rest)) + rest;
  });
}

function splitAtDifference(a: string, b: string): { prefix: string; middles: [string, string]; suffix: string } {
  const shorter = Math.min(a.length, b.length);
  let start = 0;
  while (start < shorter && a[start] === b[start]) start++;
  if (/[\ud800-\udbff]/.test(a[start - 1] ?? '')) start--;
  let end = 0;
  while (end < shorter - start && a[a.length - 1 - end] === b[b.length - 1 - end]) end++;
  if (end > 0 && /[\udc00-\udfff]/.test(a[a.length - end] ?? '')) end--;
  return {
    prefix: a.slice(0, start),
    middles: [a.slice(start, a.length - end), b.slice(start, b.length - end)],
    suffix: a.slice(a.length - end),
  };
}

function lookAlike(a: string, b: string): boolean {
  const fold = (text: string): string =>
    text
      .normalize('NFKC')
      .replace(/[\p{Pd}\u2212]/gu, '-')
      .replace(/[‘’ʼ′]/g, "'");
  const inOtherScript = (latin: string, other: string): boolean =>
    latin.length === other.length && /^[A-Za-z]+$/.test(latin) && /^[\p{sc=Cyrillic}\p{sc=Greek}]+$/u.test(other);
  return fold(a) === fold(b) || inOtherScript(a, b) || inOtherScript(b, a);
}

function segmentsOf(expected: string, actual: string): Segment[] {
  const { prefix, middles, suffix } = splitAtDifference(expected, actual);
  const words = diffWordsWithSpace(...middles, { maxEditLength: MAX_EDITS });
  const segments: Segment[] = prefix ? [{ shared: prefix }] : [];
  if (!words) segments.push({ expected: middles[0], actual: middles[1] });
  for (const { value, added, removed } of words ?? []) {
    const last = segments.at(-1);
    // A shared segment of one or two characters would only split one change in two.
    const isTooShort = value.length < 3 && last !== undefined && !('shared' in last);
    if (!added && !removed && !isTooShort) {
      segments.push({ shared: value });
      continue;
    }
    const open = last && !('shared' in last) ? last : { expected: '', actual: '' };
    if (open !== last) segments.push(open);
    if (!added) open.expected += value;
    if (!removed) open.actual += value;
  }
  return suffix ? [...segments, { shared: suffix }] : segments;
}

/** Keeps as many changes as fit, each with a little context. */
function shorten(segments: Segment[], room: number): Segment[] {
  const context = Math.min(CONTEXT + 6, Math.floor(room / 4));
  const kept: Segment[] = [];
  let left = room - 1;
  for (const [index, part] of segments.entries()) {
    if (left < 6) return [...kept, { shared: '…' }];
    if ('shared' in part) {
      let shared = part.shared;
      if (index === 0) shared = clipStart(shared, context);
      else if (index === segments.length - 1) shared = clip(shared, context);
      else if (!fits(shared, CONTEXT * 2)) shared = clip(shared, CONTEXT - 4) + clipStart(shared, CONTEXT - 4).slice(1);
      if (!fits(shared, left)) return [...kept, { shared: clip(shared, left) }];
      kept.push({ shared });
      left -= widthOf(shared);
    } else {
      const [expected, actual] = [clip(part.expected, left), clip(part.actual, left)];
      if (expected !== part.expected || actual !== part.actual) {
        const goesOn = (text: string): string =>
          text.endsWith('…') || index === segments.length - 1 ? text : `${text}…`;
        return [...kept, { expected: goesOn(expected), actual: goesOn(actual) }];
      }
      kept.push({ expected, actual });
      left -= Math.max(widthOf(expected), widthOf(actual));
    }
  }
  return kept;
}
