import { formatDuration as formatWithUnits } from '../../durations.ts';

/** Puts a space before the unit, and has a form for steps shorter than a millisecond. */
export function formatDuration(ms: number): string {
  return ms > 0 && ms < 1 ? '<1 ms' : formatWithUnits(ms, { ms: ' ms', s: ' s', min: ' min' });
}

/** Never rounds a share above 0 to 0%, nor a share below 1 to 100%. */
export function formatShare(part: number, whole: number): string {
  const percent = whole > 0 ? (100 * part) / whole : 0;
  if (percent > 0 && percent < 0.1) return '<0.1%';
  if (percent < 100 && percent > 99.9) return '>99.9%';
  return `${Number(percent.toFixed(percent < 10 || percent > 99 ? 1 : 0))}%`;
}

export function formatSize(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

export function formatMoment(epochMs: number): string {
  return new Date(epochMs).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}

/** A CSS length for a share of the parent. */
export function percentOf(part: number, whole: number): string {
  return `${whole > 0 ? (100 * part) / whole : 0}%`;
}

export function classes(...names: (string | false | undefined)[]): string {
  return names.filter(Boolean).join(' ');
}
