import { quoteText } from '@datatest/core/sql';

/**
 * Spark 2, and later ones in their LEGACY rebase mode, count days before 15 October 1582 in the Julian calendar.
 * Read as they are, such dates would be up to ten days off. A file's footer tells which kind it is.
 */
export interface Calendar {
  julianDates: boolean;
  julianInt96: boolean;
  /** The writer's time zone, if it noted one. */
  timeZone?: string;
}

const FIRST_GREGORIAN_DAY = -141427;
/** Days from 1 March 4801 BC, where the Julian count of years starts, to 1970. */
const JULIAN_EPOCH = 2472670;
const MICROS_A_DAY = 86_400_000_000;
/** Before 1900, Spark's two calendars also differ on the offsets of time zones. */
const YEAR_1900_MICROS = -2_208_988_800_000_000;
const UTC = /^(Etc\/)?(UTC|GMT|UCT|Z|Zulu|Universal|[+-]00:00)$/;

/** `notes` is the key-value metadata of a file. */
export function calendarOf(notes: ReadonlyMap<string, string>): Calendar {
  const [major, minor = 0] = notes.get('org.apache.spark.version')?.split('.').map(Number) ?? [];
  const isBefore3 = (point: number): boolean => major !== undefined && (major < 3 || (major === 3 && minor < point));
  return {
    julianDates: isBefore3(0) || notes.has('org.apache.spark.legacyDateTime'),
    julianInt96: isBefore3(1) || notes.has('org.apache.spark.legacyINT96'),
    timeZone: notes.get('org.apache.spark.timeZone'),
  };
}

export function fromJulianDate(date: string): string {
  return `(${date} + CAST(${daysToAdd(`CAST(${date} - DATE '1970-01-01' AS BIGINT)`)} AS INTEGER))`;
}

/** `micros` is SQL for microseconds since 1970. `place` names the column for an error. */
export function fromJulianMicros(micros: string, { timeZone }: Calendar, place: string): string {
  if (UTC.test(timeZone ?? '')) {
    // The division cuts towards zero, and only times before 1970 matter.
    return `(${micros} + ${MICROS_A_DAY} * ${daysToAdd(`((${micros} + 1) // ${MICROS_A_DAY} - 1)`)})`;
  }
  const refusal =
    `${place} has a timestamp before 1900 in Spark's legacy calendar, written in ${timeZone ?? 'an unknown time zone'}. ` +
    'Write it again with spark.sql.parquet.datetimeRebaseModeInWrite and int96RebaseModeInWrite set to CORRECTED.';
  return `CASE WHEN ${micros} < ${YEAR_1900_MICROS} THEN error(${quoteText(refusal)}) ELSE ${micros} END`;
}

/** What turns a Julian date into the Gregorian one that is spelled the same: the leap days that only one has. */
function daysToAdd(day: string): string {
  const year = `((4 * (${day} + ${JULIAN_EPOCH}) + 3) // 1461)`;
  return `CASE WHEN ${day} < ${FIRST_GREGORIAN_DAY} THEN 38 - ${year} // 100 + ${year} // 400 ELSE 0 END`;
}
