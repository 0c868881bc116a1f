const TERSE = { ms: 'ms', s: 's', min: 'm' };

/** `12ms`, `1.5s`, `2m 5s`. */
export function formatDuration(milliseconds: number, units = TERSE): string {
  if (milliseconds < 999.5) return `${Math.round(milliseconds)}${units.ms}`;
  if (milliseconds < 59_950) return `${(milliseconds / 1000).toFixed(1)}${units.s}`;
  const seconds = Math.round(milliseconds / 1000);
  return `${Math.floor(seconds / 60)}${units.min}${seconds % 60 ? ` ${seconds % 60}${units.s}` : ''}`;
}
