// A diff travels in events and reports, and is drawn character by character. So it holds only parts of a huge value.

import { type Cell, cellOf, contentOf, type Datum, is } from '@datatest/core/table';
import { counted } from '@datatest/system';

/** Text is whole up to this many characters, and a blob up to this many hexadecimal digits. */
const LONGEST_TEXT = 100_000;
/** How much of a longer one is kept on each side of the first difference. */
const CONTEXT = 1000;
/** How many parts of one nested value are kept, at all depths together. */
const MOST_PARTS = 10_000;

/** The value as a cell. Long text is cut down to where it first differs from `other`, and a long list to its start. */
export function excerptOf(value: Datum, other?: Datum): Cell {
  const budget = { parts: MOST_PARTS };
  const some = <T>(parts: T[], cut: (part: T) => T, rest: (note: Datum) => T): T[] => {
    const kept: T[] = [];
    while (kept.length < parts.length && budget.parts-- > 0) kept.push(cut(parts[kept.length] as T));
    const text = `… ${counted(parts.length - kept.length, 'more value')}`;
    return kept.length === parts.length ? kept : [...kept, rest(remark(text))];
  };
  const cut = (datum: Datum, against?: Datum): Datum => {
    if (typeof datum === 'string') return textExcerpt(datum, typeof against === 'string' ? against : '');
    if (is(datum, 'document')) return { ...datum, content: cut(datum.content, against) };
    if (is(datum, 'list'))
      return {
        ...datum,
        items: some(
          datum.items,
          (item) => cut(item),
          (note) => note,
        ),
      };
    if (is(datum, 'struct')) {
      return {
        ...datum,
        fields: some(
          datum.fields,
          ([name, item]) => [name, cut(item)],
          (note) => ['…', note],
        ),
      };
    }
    if (is(datum, 'map')) {
      return {
        ...datum,
        entries: some(
          datum.entries,
          ([key, item]) => [cut(key), cut(item)],
          (note) => [remark('…'), note],
        ),
      };
    }
    if (is(datum, 'misfit') && datum.written.length > LONGEST_TEXT) return remark(textExcerpt(datum.written, ''));
    if (!is(datum, 'opaque') || datum.text.length <= LONGEST_TEXT) return datum;
    const text = textExcerpt(datum.text, is(against, 'opaque') ? against.text : '');
    return remark(datum.family === 'bytes' ? `0x${text}` : text);
  };
  return cellOf(cut(value, contentOf(other ?? null)));
}

/** Text that is shown without quotes. */
function remark(text: string): Datum {
  return { kind: 'misfit', written: text.startsWith('"') ? `…${text.slice(1)}` : text };
}

function textExcerpt(text: string, other: string): string {
  if (text.length <= LONGEST_TEXT) return text;
  let at = 0;
  while (at < other.length && text.charCodeAt(at) === other.charCodeAt(at)) at++;
  let shared = 0;
  const most = Math.min(text.length, other.length) - at;
  while (shared < most && text.charCodeAt(text.length - 1 - shared) === other.charCodeAt(other.length - 1 - shared))
    shared++;
  // After a short change both excerpts stop at the same word, so that the cut is not taken for another change.
  const changeEnd = Math.min(text.length - shared, at + CONTEXT);
  // Neither end may fall inside a surrogate pair.
  const edge = (place: number): number => (/[\udc00-\udfff]/.test(text.charAt(place)) ? place - 1 : place);
  const [start, end] = [edge(Math.max(0, at - CONTEXT)), edge(Math.min(text.length, changeEnd + CONTEXT))];
  const gap = (count: number): string => (count > 0 ? `…(${counted(count, 'character')})…` : '');
  return gap(start) + text.slice(start, end) + gap(text.length - end);
}
