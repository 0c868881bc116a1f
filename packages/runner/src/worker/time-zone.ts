import { UsageError } from '@datatest/system';
import { enterScope } from './process-state.ts';

/** The scope of the `TZ` that the option `timeZone` sets. It ends with each test and hook, also in a serial group. */
export const TIME_ZONE_SCOPE = {};

const canonicalNames = new Map<string, string>();

/** Makes `Date` and `Intl` work in `timeZone` until {@link TIME_ZONE_SCOPE} ends. */
export function applyTimeZone(timeZone: string): void {
  const name = canonicalNames.get(timeZone) ?? canonicalName(timeZone);
  canonicalNames.set(timeZone, name);
  const leave = enterScope(TIME_ZONE_SCOPE);
  process.env.TZ = name;
  leave();
}

/** SQL takes a name in any case. `TZ` does not, and falls back to UTC in silence. */
function canonicalName(timeZone: string): string {
  try {
    const known = new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone;
    // Intl gives some zones their old names, such as Asia/Calcutta, which the system of a child program may lack.
    return known.toLowerCase() !== timeZone.toLowerCase() && /^[A-Z]\w+\/[A-Z]/.test(timeZone) ? timeZone : known;
  } catch {
    throw new UsageError(`The option timeZone: '${timeZone}' is no time zone. Give a name such as 'Europe/Paris'.`);
  }
}
