// Dates and times in the spellings that DuckDB reads as the general reader does.
import { datePattern, daysFromCivil, Misfit, type Notation, parseDateTime } from '@datatest/core/values';
import { digits, literal } from './pattern.ts';

const YEAR = `(?!0000)${digits(4)}`;
const BY_FOUR = '(?:0[48]|[2468][048]|[13579][26])';
const UP_TO_12 = '(?:0?[1-9]|1[0-2])';

/** All real dates, as runs of days with the months and years that have them. */
const REAL_DATES = [
  ['(?:0?[1-9]|1\\d|2[0-8])', UP_TO_12, 'Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec', YEAR],
  ['(?:29|30)', '(?:0?[13-9]|1[0-2])', 'Jan|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec', YEAR],
  ['31', '(?:0?[13578]|1[02])', 'Jan|Mar|May|Jul|Aug|Oct|Dec', YEAR],
  ['29', '0?2', 'Feb', `(?:\\d\\d${BY_FOUR}|${BY_FOUR}00)`],
].map(([d, m, b, Y]): Parts => ({ d, m, b: `(?:${b})`, Y }));

/** What stands for each of strptime's letters. */
type Parts = Partial<Record<string, string>>;

const CLOCK_PARTS: Parts = { H: '(?:[01]?\\d|2[0-3])', I: UP_TO_12, M: '[0-5]\\d', S: '[0-5]\\d', p: '[AP]M' };
const PROBE: Parts = { d: '2', m: '3', b: 'Mar', Y: '2004', H: '1', I: '1', M: '05', S: '06', p: 'PM' };

export const ISO_DATE = dateSource('%Y-%m-%d').replaceAll('0?', '0');
export const ISO_CLOCK = '(?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(?:\\.\\d{1,6})?';
export const ISO_TIMESTAMP = `${ISO_DATE}(?:[T ]${ISO_CLOCK})?`;
export const ISO_INSTANT = `${ISO_DATE}[T ]${ISO_CLOCK}(?:Z|[+-](?:0\\d|1[0-4])(?::[0-5]\\d)?)`;

const DATE_FORMATS = [
  ...['/', '.', '-'].flatMap((mark) => ['%d %m %Y', '%m %d %Y', '%Y %m %d'].map((one) => one.replaceAll(' ', mark))),
  '%d-%b-%Y',
  '%d %b %Y',
  '%b %d, %Y',
];
const CLOCK_FORMATS = ['', ' %H:%M', ' %H:%M:%S', ' %I:%M %p', ' %I:%M:%S %p'];

/** One way to write a date, with or without a time of day. */
export interface LocalFormat {
  source: string;
  /** For `strptime`. There is none while the values leave open whether the day or the month is first. */
  format?: string;
}

/** A stated format is tried before ISO 8601, so one that starts with the year may give ISO text another meaning. */
export function readsIso({ dateFormat }: Notation): boolean {
  if (dateFormat === undefined) return true;
  const parts = Array.from(datePattern(dateFormat).source.matchAll(/\(\?<(\w+)>/g), ([, name]) => name);
  return parts[0] !== 'year' || parts.join() === 'year,month,day,rest';
}

export function matchesAll(source: string, texts: readonly string[]): boolean {
  const whole = new RegExp(`^${source}$`);
  return texts.every((text) => whole.test(text));
}

/** The format that all of `texts` have, and that the general reader takes in that sense under `notation`. */
export function localFormatOf(
  texts: readonly string[],
  notation: Notation,
  withClock: boolean,
): LocalFormat | undefined {
  for (const date of DATE_FORMATS.filter((one) => matchesAll(`${dateSource(one)}.*`, texts))) {
    for (const clock of withClock ? CLOCK_FORMATS : ['']) {
      const source = dateSource(date) + sourceOf(clock, CLOCK_PARTS);
      const sense = matchesAll(source, texts) && senseOf(date + clock, notation);
      if (sense === 'same') return { source, format: date + clock };
      if (sense === 'open')
        return { source: sourceOf(date + clock, { ...CLOCK_PARTS, d: UP_TO_12, m: UP_TO_12, Y: YEAR }) };
    }
  }
  return undefined;
}

/** How the general reader takes one moment, all of whose parts differ, that is written in `format`. */
function senseOf(format: string, notation: Notation): 'same' | 'other' | 'open' {
  const has = (letter: string, seconds: number): number => (format.includes(`%${letter}`) ? seconds : 0);
  const seconds = has('M', 3600 + 5 * 60) + has('S', 6) + has('p', 12 * 3600);
  try {
    const dateTime = parseDateTime(
      format.replace(/%(.)/g, (_, letter) => PROBE[letter] ?? ''),
      notation,
    );
    return dateTime?.days === daysFromCivil(2004, 3, 2) && (dateTime.clock?.seconds ?? 0) === seconds
      ? 'same'
      : 'other';
  } catch (error) {
    if (!(error instanceof Misfit)) throw error;
    return error.ambiguous ? 'open' : 'other';
  }
}

function dateSource(format: string): string {
  return `(?:${REAL_DATES.map((parts) => sourceOf(format, parts)).join('|')})`;
}

function sourceOf(format: string, parts: Parts): string {
  return format.replace(/%(.)|./g, (token, letter) => parts[letter] ?? literal(token));
}
