import { replaceProperty, type Undo } from './replace.ts';

/** Makes `Date`, `Temporal.Now` and `Intl.DateTimeFormat` tell the time that `now` gives. Dates made before and after are of one class. */
export function freezeDate(now: () => number): Undo[] {
  const frozen = new Proxy(Date, {
    construct: (real, args, subclass) => Reflect.construct(real, args.length > 0 ? args : [now()], subclass),
    apply: (real) => new real(now()).toString(),
  });
  return [
    replaceProperty(Date, 'now', now),
    replaceProperty(Date.prototype, 'constructor', frozen),
    replaceProperty(globalThis, 'Date', frozen),
    ...freezeTemporal(now),
    ...freezeFormats(now),
  ].filter((undo) => undo !== undefined);
}

/** As much of `Temporal` as is used here. Node has it from version 26, and a polyfill may put it there before. */
interface Temporal {
  Now: object;
  Instant: { fromEpochMilliseconds(ms: number): { toZonedDateTimeISO(zone: unknown): ZonedDateTime } };
}

type ZonedDateTime = Record<'toPlainDateTime' | 'toPlainDate' | 'toPlainTime', () => unknown>;

function freezeTemporal(now: () => number): (Undo | undefined)[] {
  const { Temporal: temporal } = globalThis as unknown as { Temporal?: Temporal };
  if (!temporal) return [];
  const systemZone = (): string => new Intl.DateTimeFormat().resolvedOptions().timeZone;
  const instant = () => temporal.Instant.fromEpochMilliseconds(now());
  const zoned = (zone: unknown = systemZone()): ZonedDateTime => instant().toZonedDateTimeISO(zone);
  const frozen = {
    instant,
    zonedDateTimeISO: zoned,
    plainDateTimeISO: (zone?: unknown) => zoned(zone).toPlainDateTime(),
    plainDateISO: (zone?: unknown) => zoned(zone).toPlainDate(),
    plainTimeISO: (zone?: unknown) => zoned(zone).toPlainTime(),
  };
  return Object.entries(frozen).map(([name, method]) => replaceProperty(temporal.Now, name, method));
}

/** Given no date, a format reads the system's clock without asking `Date`. */
function freezeFormats(now: () => number): (Undo | undefined)[] {
  const { prototype } = Intl.DateTimeFormat;
  const { formatToParts } = prototype;
  const format = Object.getOwnPropertyDescriptor(prototype, 'format') as PropertyDescriptor;
  Object.defineProperty(prototype, 'format', {
    get(this: Intl.DateTimeFormat) {
      const real = format.get?.call(this);
      return (date: unknown = Date.now()) => real(date);
    },
  });
  return [
    () => void Object.defineProperty(prototype, 'format', format),
    replaceProperty(prototype, 'formatToParts', function (this: Intl.DateTimeFormat, date: Date | number = now()) {
      return formatToParts.call(this, date);
    }),
  ];
}
