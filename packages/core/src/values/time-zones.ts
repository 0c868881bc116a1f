import { SECONDS_PER_DAY } from './calendar.ts';
import { misfit } from './raw-value.ts';

const formats = new Map<string, Intl.DateTimeFormat>();

export function isUtc(zone: string): boolean {
  return zone === 'UTC' || /^(etc\/)?(utc|gmt|uct|zulu|universal)$/i.test(zone);
}

/** Seconds east of Greenwich in `zone` at an instant, given in seconds since 1970. */
export function offsetAt(instant: number, zone: string): number {
  if (isUtc(zone)) return 0;
  let name: string;
  try {
    const format = formats.get(zone) ?? new Intl.DateTimeFormat('en', { timeZone: zone, timeZoneName: 'longOffset' });
    formats.set(zone, format);
    name = format.format(instant * 1000);
  } catch {
    return misfit('is in a time zone that is not known for that date. Write its offset');
  }
  const [, sign, hours = 0, minutes = 0, seconds = 0] = /GMT(\D)(\d\d):(\d\d)(?::(\d\d))?/.exec(name) ?? [];
  return (sign === '+' ? 1 : -1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

/** The one instant at which clocks in `zone` show `local`. Both are in seconds since 1970. */
export function instantOf(local: number, zone: string): number {
  if (isUtc(zone)) return local;
  const offsets = new Set([offsetAt(local - SECONDS_PER_DAY, zone), offsetAt(local + SECONDS_PER_DAY, zone)]);
  const [offset, another] = [...offsets].filter((candidate) => offsetAt(local - candidate, zone) === candidate);
  if (offset === undefined) return misfit('is skipped when the clocks of its time zone go forward');
  if (another !== undefined) return misfit('happens twice when the clocks of its time zone go back. Write its offset');
  return local - offset;
}
