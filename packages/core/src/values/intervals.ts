import { clockText, splitTicks } from './calendar.ts';
import { parseExact, scaled } from './numbers.ts';

export interface Interval {
  months: number;
  days: number;
  micros: bigint;
}

/** As DuckDB prints it: `1 year 2 months 3 days 04:05:06`. */
export function intervalText({ months, days, micros }: Interval): string {
  const counts = { year: Math.trunc(months / 12), month: months % 12, day: days };
  const parts = Object.entries(counts).flatMap(([unit, count]) =>
    count === 0 ? [] : `${count} ${unit}${Math.abs(count) === 1 ? '' : 's'}`,
  );
  if (micros !== 0n || parts.length === 0) {
    parts.push(`${micros < 0n ? '-' : ''}${clockText(...splitTicks(micros < 0n ? -micros : micros, 1_000_000n))}`);
  }
  return parts.join(' ');
}

type Amount = [amount: string, unit: string];

const UNITS: [names: RegExp, part: keyof Interval, size: bigint][] = [
  [/^(y|yrs?|years?)$/, 'months', 12n],
  [/^(mons?|months?)$/, 'months', 1n],
  [/^(w|weeks?)$/, 'days', 7n],
  [/^(d|days?)$/, 'days', 1n],
  [/^(h|hrs?|hours?)$/, 'micros', 3_600_000_000n],
  [/^(m|mins?|minutes?)$/, 'micros', 60_000_000n],
  [/^(s|secs?|seconds?)$/, 'micros', 1_000_000n],
  [/^(ms|milliseconds?)$/, 'micros', 1000n],
  [/^(us|microseconds?)$/, 'micros', 1n],
];

/** Reads an interval as DuckDB, PostgreSQL, Spark or ISO 8601 spell it, unless it would be rounded. */
export function parseInterval(raw: string): Interval | undefined {
  const text = raw.trim().toLowerCase();
  const amounts = text.length > 200 ? undefined : (isoAmounts(text) ?? sparkAmounts(text) ?? wordAmounts(text));
  if (!amounts?.length) return undefined;
  const total = { months: 0n, days: 0n, micros: 0n };
  for (const [amount, unit] of amounts) {
    const [, part, size] = UNITS.find(([names]) => names.test(unit)) ?? [];
    const exact = parseExact(amount);
    const billionths = exact && scaled(exact, 9);
    if (!part || !size || billionths === undefined || (billionths * size) % 10n ** 9n !== 0n) return undefined;
    total[part] += (billionths * size) / 10n ** 9n;
  }
  const { months, days, micros } = total;
  const fits = BigInt.asIntN(32, months) === months && BigInt.asIntN(32, days) === days;
  if (!fits || micros >= 2n ** 63n || -micros >= 2n ** 63n) return undefined;
  return { months: Number(months), days: Number(days), micros };
}

/** `P1Y2M3DT4H5M6S` */
function isoAmounts(text: string): Amount[] | undefined {
  const match = /^(-?)p((?:-?[\d.]+[ymwd])*)(?:t((?:-?[\d.]+[hms])+))?$/.exec(text);
  if (!match) return undefined;
  const [, sign, date = '', time = ''] = match;
  const parts = (run: string): Amount[] => [...run.matchAll(/(-?[\d.]+)([a-z]+)/g)].map(amountOf);
  return signed([...parts(date.replaceAll('m', 'mon')), ...parts(time)], sign);
}

/** `INTERVAL '1 02:03:04' DAY TO SECOND` */
function sparkAmounts(text: string): Amount[] | undefined {
  const [, sign, body = '', from = '', to = from] =
    /^interval '([+-]?)([\d. :-]+)' (\w+)(?: to (\w+))?$/.exec(text) ?? [];
  const order = ['year', 'month', 'day', 'hour', 'minute', 'second'];
  const units = order.slice(order.indexOf(from), order.indexOf(to) + 1);
  const counts = body.split(/[ :-]/);
  if (!order.includes(from) || counts.length !== units.length) return undefined;
  return signed(
    counts.map((count, index) => [count, units[index] as string]),
    sign,
  );
}

/** `1 day 02:00:00`, `90 minutes` */
function wordAmounts(text: string): Amount[] | undefined {
  const words = /([+-]?[\d.]+) ?([a-z]+),? */gy;
  const body = text.replace(/^interval /, '');
  const amounts = [...body.matchAll(words)].map(amountOf);
  const rest = body.replace(words, '');
  if (rest === '') return amounts;
  const [, sign, hours, minutes = '', seconds = '0'] =
    /^([+-]?)(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?$/.exec(rest) ?? [];
  if (hours === undefined) return undefined;
  // biome-ignore format: one clock
  return [...amounts, ...signed([[hours, 'h'], [minutes, 'm'], [seconds, 's']], sign)];
}

function amountOf(match: RegExpMatchArray): Amount {
  return [match[1] as string, match[2] as string];
}

function signed(amounts: Amount[], sign: string | undefined): Amount[] {
  return sign === '-' ? amounts.map(([amount, unit]) => [`-${amount}`.replace('--', ''), unit]) : amounts;
}
