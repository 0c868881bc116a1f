// Dates and times in their usual spellings.
import { daysFromCivil, isCivilDate } from '../calendar.ts';
import { Misfit, misfit, type Notation } from '../raw-value.ts';
import { datePattern } from './date-format.ts';

/** A time of day as written. */
export interface Clock {
  seconds: number;
  /** The digits after the point, without zeros at the end. */
  fraction: string;
  /** Seconds east of Greenwich, or the name of a zone. */
  zone?: number | string;
}

/** A date as written, in days since 1970, with its time of day if it has one. */
export interface DateTime {
  days: number;
  clock?: Clock;
}

type Parts = Partial<Record<string, string>>;

const REST = String.raw`(?<rest>(?:[T\s,].*)?)$`;
const WEEKDAY = String.raw`(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?`;
const DAY = String.raw`(?<day>\d\d?)(?:st|nd|rd|th|\.)?`;
const MONTH_NAME = String.raw`(?<month>[a-z]{3,9})\.?`;
const spelling = (date: string): RegExp => new RegExp(`^${date}${REST}`, 'i');

const ISO = spelling(String.raw`(?<year>-?\d{4}|[+-]?\d{5,7})-(?<month>\d\d)-(?<day>\d\d)`);
const COMPACT = spelling(String.raw`(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)`);
const EITHER_ORDER = spelling(String.raw`(?<first>\d\d?)(?<mark>[-/]|\. ?)(?<next>\d\d?)\k<mark>(?<year>\d{4}|\d\d)`);
const ONE_ORDER = [
  spelling(String.raw`(?<year>\d{4})(?<mark>[-/.])(?<month>\d\d?)\k<mark>(?<day>\d\d?)`),
  spelling(String.raw`${WEEKDAY}${DAY}[ /-]?${MONTH_NAME},?[ /-]?(?<year>\d{4}|\d\d)`),
  spelling(String.raw`${WEEKDAY}${MONTH_NAME}[ -]${DAY},?[ -](?<year>\d{4})`),
  spelling(String.raw`(?<year>\d{4})[ /-]${MONTH_NAME}[ /-](?<day>\d\d?)`),
];
const CLOCK = new RegExp(
  String.raw`^(?<hour>\d\d?)(?::(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d+))?)?|(?=\s?[ap]))` +
    String.raw`(?:\s?(?<half>[ap])\.?m\.?)?` +
    String.raw`(?: ?(?<zone>z|utc|gmt|(?:utc|gmt)?[+-]\d\d?(?::?\d\d(?::\d\d)?)?|[a-z]+(?:/[\w+-]+)+))?$`,
  'i',
);
const MONTHS = 'january february march april may june july august september october november december'.split(' ');

/** `undefined` for text that is no date. One that cannot be read without a guess is a misfit. */
export function parseDateTime(text: string, notation: Notation): DateTime | undefined {
  if (text.length > 80) return undefined;
  const stated = notation.dateFormat === undefined ? undefined : datePattern(notation.dateFormat).exec(text)?.groups;
  const exact = stated ?? ISO.exec(text)?.groups;
  if (exact || notation.dateFormat !== undefined) return exact && dateTimeOf(exact);
  const parts = otherSpelling(text, notation);
  const dateTime = parts && dateTimeOf(parts);
  if (dateTime && parts.year?.length === 2) {
    throw new Misfit(
      'has a year of two digits. Set "dateFormat", such as "dd/MM/yy", to read it as 1969 to 2068',
      true,
    );
  }
  return dateTime;
}

export function parseIsoDateTime(text: string): DateTime | undefined {
  const parts = text.length > 80 ? undefined : ISO.exec(text)?.groups;
  return parts && dateTimeOf(parts);
}

/** What a date such as 13/01/2024 proves about its column. */
export function dateOrderShownBy(text: string): 'day' | 'month' | undefined {
  const [dayFirst, monthFirst] = (text.length > 80 ? undefined : bothOrders(text.trim())) ?? [];
  if (Boolean(dayFirst) === Boolean(monthFirst)) return undefined;
  return dayFirst ? 'day' : 'month';
}

/** Both readings of a date that has its year last, each if there is such a day. */
function bothOrders(text: string): [dayFirst?: Parts, monthFirst?: Parts] | undefined {
  const groups = EITHER_ORDER.exec(text)?.groups;
  if (!groups) return undefined;
  const { first = '', next = '', year = '', rest, mark } = groups;
  // 1.2.10 is a version.
  if (mark === '.' && first.length + next.length + year.length < 6) return [];
  const ifReal = (day: string, month: string): Parts | undefined =>
    isCivilDate(Number(year), Number(month), Number(day)) ? { year, month, day, rest, mark } : undefined;
  return [ifReal(first, next), ifReal(next, first)];
}

export function parseClock(text: string): Clock | undefined {
  const parts = text.length > 80 ? undefined : CLOCK.exec(text)?.groups;
  return parts && clockOf(parts);
}

function otherSpelling(text: string, notation: Notation): Parts | undefined {
  const readings = bothOrders(text);
  if (!readings) {
    const patterns = notation.types === 'declared' ? [...ONE_ORDER, COMPACT] : ONE_ORDER;
    return patterns.find((pattern) => pattern.test(text))?.exec(text)?.groups;
  }
  const [dayFirst, monthFirst] = readings;
  const either = dayFirst ?? monthFirst;
  if (!either || (either.rest && !dateTimeOf(either))) return undefined;
  const order = notation.dateOrder?.();
  if (order === 'both') misfit('is in a column with both day-first and month-first dates');
  if (order !== undefined) return order === 'day' ? dayFirst : monthFirst;
  if (!dayFirst || !monthFirst || Number(dayFirst.day) === Number(monthFirst.day)) return either;
  const formats = 'Set "dateFormat" to "dd/MM/yyyy" or "MM/dd/yyyy"'.replaceAll('/', either.mark as string);
  const fix = notation.syntax === 'js' ? 'Write it as 2024-01-31' : formats;
  throw new Misfit(`is ambiguous: no value in the column shows whether the day or the month is first. ${fix}`, true);
}

function dateTimeOf(parts: Parts): DateTime | undefined {
  const { year: yearText = '', month: monthText = '', rest = '' } = parts;
  const short = Number(yearText);
  const year = yearText.length === 2 ? short + (short < 69 ? 2000 : 1900) : short;
  const month = Number(monthText) || MONTHS.findIndex((name) => name.startsWith(monthText.toLowerCase())) + 1;
  const day = Number(parts.day);
  if (!isCivilDate(year, month, day)) return undefined;
  const days = daysFromCivil(year, month, day);
  if (rest === '' && parts.hour === undefined) return { days };
  const clock = parts.hour === undefined ? parseClock(rest.replace(/^(?:T|,?\s+(?:at )?)/i, '')) : clockOf(parts);
  return clock && { days, clock };
}

function clockOf({ hour, minute = '0', second = '0', fraction = '', half, zone }: Parts): Clock | undefined {
  let hours = Number(hour);
  if (half !== undefined) {
    if (hours < 1 || hours > 12) return undefined;
    hours = (hours % 12) + (/^p/i.test(half) ? 12 : 0);
  }
  const seconds = hours * 3600 + Number(minute) * 60 + Number(second);
  const digits = fraction.replace(/0+$/, '');
  if (Number(minute) > 59 || Number(second) > 59 || seconds + (digits ? 1 : 0) > 86_400) return undefined;
  if (zone === undefined || zone.includes('/')) return { seconds, fraction: digits, zone };
  const [, sign, zoneHours = 0, zoneMinutes = 0, zoneSeconds = 0] =
    /([+-])(\d\d?):?([0-5]\d)?:?([0-5]\d)?$/.exec(zone) ?? [];
  const offset = Number(zoneHours) * 3600 + Number(zoneMinutes) * 60 + Number(zoneSeconds);
  if (offset > 18 * 3600 || (sign === undefined && /\d/.test(zone))) return undefined;
  return { seconds, fraction: digits, zone: sign === '-' ? 0 - offset : offset };
}
