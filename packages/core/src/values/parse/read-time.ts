import { clockText, dateText, daysFromCivil, offsetText, SECONDS_PER_DAY, timestampText } from '../calendar.ts';
import { misfit, type Notation, RawNumber } from '../raw-value.ts';
import { instantOf, isUtc, offsetAt } from '../time-zones.ts';
import { type Clock, type DateTime, parseClock, parseDateTime } from './date-time.ts';

export type TimestampName = keyof typeof FRACTION_DIGITS;

const FRACTION_DIGITS = {
  TIMESTAMP_S: 0,
  TIMESTAMP_MS: 3,
  TIMESTAMP: 6,
  TIMESTAMPTZ: 6,
  TIMESTAMP_NS: 9,
  TIMESTAMPTZ_NS: 9,
};
const LAST_DAY = 2 ** 31 - 2;
/** The first whole second, and the last instant as seconds and nanoseconds. */
const MICRO_RANGE = [daysFromCivil(-290_308, 12, 22) * SECONDS_PER_DAY, 9_223_372_036_854, 775_806_000] as const;
const NANO_RANGE = [daysFromCivil(1677, 9, 22) * SECONDS_PER_DAY, 9_223_372_036, 854_775_806] as const;
const YEAR_10000 = daysFromCivil(10_000, 1, 1) * SECONDS_PER_DAY;

export function readDate(raw: unknown, notation: Notation): string {
  const endless = infinityText(raw);
  if (endless) return endless;
  // `new Date('2024-01-08')` is midnight in UTC, whatever the test's zone.
  const { days, clock } = raw instanceof Date ? dateTimeAt(raw, 'UTC') : dateTimeOf(raw, 'date', notation);
  if (clock && (clock.seconds > 0 || clock.fraction !== '')) misfit('has a time of day');
  if (clock) refuseOffset(clock, notation);
  return Math.abs(days) <= LAST_DAY ? dateText(days) : misfit('is out of range');
}

export function readTimestamp(raw: unknown, kind: TimestampName, notation: Notation): string {
  const endless = infinityText(raw);
  if (endless) return endless;
  const zoned = kind.startsWith('TIMESTAMPTZ');
  const { days, clock = { seconds: 0, fraction: '' } } = timestampParts(raw, zoned, notation);
  const nanos = nanosOf(clock, FRACTION_DIGITS[kind]);
  let seconds = days * SECONDS_PER_DAY + clock.seconds;
  if (!zoned) refuseOffset(clock, notation);
  else if (typeof clock.zone === 'number') seconds -= clock.zone;
  else seconds = instantOf(seconds, clock.zone ?? notation.timeZone);
  const [first, last, lastNanos] = kind.endsWith('_NS') ? NANO_RANGE : MICRO_RANGE;
  if (seconds < first || seconds > last || (seconds === last && nanos > lastNanos)) misfit('is out of range');
  return timestampText(seconds, nanos) + (zoned ? 'Z' : '');
}

export function readTime(raw: unknown, kind: 'TIME' | 'TIME_NS' | 'TIMETZ', notation: Notation): string {
  const clock = (typeof raw === 'string' && parseClock(raw.trim())) || misfit('is not a time of day');
  const text = clockText(clock.seconds, nanosOf(clock, kind === 'TIME_NS' ? 9 : 6));
  if (kind !== 'TIMETZ') {
    refuseOffset(clock, notation);
    return text;
  }
  const offset = clock.zone ?? (isUtc(notation.timeZone) ? 0 : undefined);
  if (typeof offset !== 'number') return misfit('has no offset');
  return Math.abs(offset) < 16 * 3600 ? text + offsetText(offset) : misfit('has an offset of 16 hours or more');
}

function timestampParts(raw: unknown, zoned: boolean, notation: Notation): DateTime {
  if (raw instanceof Date) return dateTimeAt(raw, zoned ? undefined : notation.timeZone);
  if (zoned && notation.syntax === 'json' && notation.types === 'declared' && raw instanceof RawNumber) {
    // Spark reads a whole JSON number as seconds since 1970. Milliseconds would land tens of millennia away.
    const seconds = /^-?\d+$/.test(raw.text) ? Number(raw.text) : Number.NaN;
    if (Math.abs(seconds) < YEAR_10000) return dateTimeAt(new Date(seconds * 1000), undefined);
    misfit('is not a timestamp, nor whole seconds since 1970');
  }
  return dateTimeOf(raw, 'timestamp', notation);
}

function dateTimeOf(raw: unknown, what: string, notation: Notation): DateTime {
  const dateTime = typeof raw === 'string' ? parseDateTime(raw.trim(), notation) : undefined;
  const format = notation.dateFormat === undefined ? '' : ` in the format ${notation.dateFormat}`;
  return dateTime ?? misfit(`is not a ${what}${format}`);
}

/** A `Date` as clocks in `zone` show it, or as an instant. */
function dateTimeAt(date: Date, zone: string | undefined): DateTime {
  if (Number.isNaN(date.getTime())) misfit('is not a date');
  const instant = Math.floor(date.getTime() / 1000);
  const seconds = instant + (zone === undefined ? 0 : offsetAt(instant, zone));
  const days = Math.floor(seconds / SECONDS_PER_DAY);
  const fraction = String(date.getUTCMilliseconds()).padStart(3, '0').replace(/0+$/, '');
  return { days, clock: { seconds: seconds - days * SECONDS_PER_DAY, fraction, zone: zone ? undefined : 0 } };
}

/** Refuses an offset, except `Z` in a session whose time zone is UTC, where dropping it loses nothing. */
function refuseOffset({ zone }: Clock, { timeZone }: Notation): void {
  if (zone !== undefined && (zone !== 0 || !isUtc(timeZone))) misfit('has an offset, which that type would drop');
}

function nanosOf({ fraction }: Clock, digits: number): number {
  if (fraction.length > digits) misfit(digits ? `has more than ${digits} digits after the point` : 'has a fraction');
  return fraction === '' ? 0 : Number(fraction.padEnd(9, '0'));
}

function infinityText(raw: unknown): string | undefined {
  return typeof raw === 'string' && /^-?infinity$/i.test(raw) ? raw.toLowerCase() : undefined;
}
