// A cell holds dates, times and durations as numbers of days. Only its format tells them from other numbers.
import { clockText, dateText, RawNumber, SECONDS_PER_DAY, timestampText } from '@datatest/core/values';

/** Days from the start of each of Excel's two date systems to 1970. */
const EPOCH_1900 = 25_569;
const EPOCH_1904 = 24_107;
/** Below this, a time of day without a year is a duration, and not a day in the first year of the date system. */
const DAYS_A_YEAR = 366;
/** 31 December 9999. Excel shows no date past it. */
const LAST_SERIAL = 2_958_466;

/** The formats of ECMA-376 that have only a number. Those of East Asia and Thailand vary, so one stands for its kind. */
// biome-ignore format: one range to a pair
const BUILT_IN: [first: number, last: number, format: string][] = [
  [14, 17, 'yyyy-mm-dd'], [18, 21, 'h:mm:ss'], [22, 22, 'yyyy-mm-dd h:mm'], [27, 31, 'yyyy-mm-dd'], [32, 33, 'h:mm:ss'],
  [34, 36, 'yyyy-mm-dd'], [45, 45, 'mm:ss'], [46, 46, '[h]:mm:ss'], [47, 47, 'mm:ss'], [50, 58, 'yyyy-mm-dd'],
  [71, 74, 'yyyy-mm-dd'], [75, 76, 'h:mm:ss'], [77, 77, 'yyyy-mm-dd h:mm'], [78, 78, 'mm:ss'], [79, 79, '[h]:mm:ss'],
  [80, 80, 'mm:ss'], [81, 81, 'yyyy-mm-dd'],
];

/** Quoted, escaped and padding characters, colours, conditions, locales, and words that only look like a date's letters. */
const NOT_OF_A_DATE = /"[^"]*"|[\\_*].|\[(?!(?:h+|m+|s+)\])[^\]]*\]|AM\/PM|A\/P|General|G\/\S+|E[+-]/gi;

export function builtInFormat(id: number): string {
  return BUILT_IN.find(([first, last]) => id >= first && id <= last)?.[2] ?? 'General';
}

/** A cell's number as its format means it. */
export function formattedValue(value: number, format: string, date1904: boolean): RawNumber | string {
  // A format of zeros is how a sheet keeps those of a postal code.
  if (/^00+$/.test(format) && Number.isInteger(value) && value >= 0) return String(value).padStart(format.length, '0');
  const letters = format.replace(NOT_OF_A_DATE, '');
  if (!/[ymdhs]/i.test(letters) || Math.abs(value) >= LAST_SERIAL) return new RawNumber(String(value));
  const hasClock = /[hs[]/i.test(letters);
  const isTime = hasClock ? !/y/i.test(letters) && Math.abs(value) < DAYS_A_YEAR : value > 0 && value < 1;
  if (letters.includes('[') || isTime) return (value < 0 ? '-' : '') + clockText(...secondsOf(Math.abs(value)));
  return dateTimeText(value, hasClock, date1904);
}

/** A serial number holds milliseconds and no more, so rounding to them gives the time that was typed. */
function secondsOf(days: number): [seconds: number, nanos: number] {
  const millis = Math.round(days * SECONDS_PER_DAY * 1000);
  return [Math.floor(millis / 1000), (((millis % 1000) + 1000) % 1000) * 1e6];
}

function dateTimeText(serial: number, hasClock: boolean, date1904: boolean): string {
  const [seconds, nanos] = secondsOf(serial);
  const day = Math.floor(seconds / SECONDS_PER_DAY);
  const isDateOnly = !hasClock && seconds % SECONDS_PER_DAY === 0 && nanos === 0;
  // Excel counts two days that never were. They stay the text that it shows, which no date column takes.
  if (!date1904 && (day === 0 || day === 60)) {
    const clock = isDateOnly ? '' : `T${clockText(seconds % SECONDS_PER_DAY, nanos)}`;
    return (day === 0 ? '1900-01-00' : '1900-02-29') + clock;
  }
  const epoch = date1904 ? EPOCH_1904 : EPOCH_1900 - (day > 0 && day < 60 ? 1 : 0);
  return isDateOnly ? dateText(day - epoch) : timestampText(seconds - epoch * SECONDS_PER_DAY, nanos);
}
