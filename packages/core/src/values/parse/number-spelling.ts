// Numbers as spreadsheets write them: decimal commas and thousands separators.
import { Misfit, misfit, type Notation } from '../raw-value.ts';

export type DecimalMark = '.' | ',';

const SPELLED: Record<DecimalMark, RegExp> = { '.': spelledWith('\\.', ','), ',': spelledWith(',', '\\.') };
const IP_ADDRESS = /^[12]?\d?\d(\.[012]\d\d){3}$/;

function spelledWith(mark: string, other: string): RegExp {
  const thousands = `[1-9]\\d{0,2}([${other} '’\u00a0\u202f\u2009])\\d{3}(?:\\1\\d{3})*`;
  const lakhs = mark === ',' ? '' : '|[1-9]\\d?(?:,\\d\\d)+,\\d{3}';
  return new RegExp(`^[+\u2212-]?(?=${mark}?\\d)(?:\\d*|${thousands}${lakhs})(?:${mark}\\d*)?(?:[eE][+-]?\\d+)?$`);
}

/** The decimal marks under which `text` is a number: none, one, or both, as for `12` and `1,234`. */
export function possibleMarks(text: string): DecimalMark[] {
  if (text.length > 400 || IP_ADDRESS.test(text)) return [];
  const signed = withSignInFront(text);
  return (['.', ','] as const).filter((mark) => SPELLED[mark].test(signed));
}

/** A zero or a plus in front marks a code or a phone number, and so do groups of digits with only spaces between. */
export function looksLikeCode(text: string): boolean {
  return /^(\+|-?0\d)/.test(text) || (text.includes(' ') && /^[\d ]+$/.test(text));
}

/** A number in CSV as programs spell it, or `undefined` for text that is no number. */
export function normalizedNumber(text: string, notation: Notation): string | undefined {
  if (/^-?\d+$/.test(text)) return text;
  const marks = possibleMarks(text);
  const [only] = marks;
  if (only === undefined) return undefined;
  if (!/[.,]/.test(text)) return withMark(text, only);
  // A number with a comma finds any conflict in its column, so that one like 1.5 need not look.
  const isPlain = marks.length === 1 && only === '.' && !text.includes(',');
  const settled = notation.decimal ?? (isPlain ? '.' : notation.decimalMark?.());
  if (settled === 'both') return misfit('is in a column with both decimal points and decimal commas');
  if (settled !== undefined && !marks.includes(settled)) {
    return misfit(`is not a number with "${settled}" as its decimal mark`);
  }
  if (settled !== undefined || marks.length === 1) return withMark(text, settled ?? only);
  const reason = 'could have a decimal mark or a thousands separator, and no other value settles it';
  throw new Misfit(`${reason}. Set "decimal" to "." or ","`, true);
}

/** Accountants write `(17.25)` and `17.25-`. Without a mark, `(030)` is more likely a code. */
function withSignInFront(text: string): string {
  const isAccounting = text.endsWith(')') ? text.startsWith('(') : text.endsWith('-');
  return isAccounting && /\d[.,]\d/.test(text) ? `-${text.slice(text.startsWith('(') ? 1 : 0, -1)}` : text;
}

function withMark(text: string, mark: DecimalMark): string {
  const bare = withSignInFront(text)
    .replace('\u2212', '-')
    .replace(mark === '.' ? /[^\d.eE+-]/g : /[^\d,eE+-]/g, '');
  return bare.replace(',', '.');
}
